# CaDiCaL comes without a CMake package.
if(NOT TARGET mtcheck::cadical)
  find_path(CADICAL_INCLUDE_DIR cadical.hpp REQUIRED)
  find_library(CADICAL_LIBRARY cadical REQUIRED)
  add_library(mtcheck::cadical UNKNOWN IMPORTED GLOBAL)
  set_target_properties(mtcheck::cadical PROPERTIES IMPORTED_LOCATION ${CADICAL_LIBRARY}
                                                    INTERFACE_INCLUDE_DIRECTORIES ${CADICAL_INCLUDE_DIR})
endif()
