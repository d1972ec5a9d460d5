# Compiles the page's files into the library, so that an installed mtcheck needs no other file.
block()
  set(definitions "")
  foreach(asset diagram.css page.css page.html page.js)
    set(path ${CMAKE_CURRENT_LIST_DIR}/${asset})
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${path})
    file(READ ${path} content)
    string(MAKE_C_IDENTIFIER ${asset} name)
    string(APPEND definitions "const std::string_view ${name} = R\"asset(${content})asset\";\n")
  endforeach()

  set(source ${PROJECT_BINARY_DIR}/page_assets.cpp)
  file(CONFIGURE OUTPUT ${source} @ONLY CONTENT [[
#include <mtcheck/checker/report/page/assets.hpp>
namespace mtcheck::detail {
@definitions@
}
]])
  target_sources(mtcheck_checker PRIVATE ${source})
endblock()

# Pictures are no hot path, and -O2 would add half again to the time that they take to compile.
set_source_files_properties(${PROJECT_BINARY_DIR}/CMakeFiles/mtcheck_checker.dir/Unity/unity_page_cxx.cxx
                            PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O1>)
