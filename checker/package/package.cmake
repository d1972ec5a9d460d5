# cmake --install, find_package(mtcheck), and the .deb.
include(CMakePackageConfigHelpers)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/mtcheck)

set_target_properties(mtcheck_checker PROPERTIES EXPORT_NAME mtcheck)
install(TARGETS mtcheck_src mtcheck_properties mtcheck_generators mtcheck_checker EXPORT mtcheck)
install(EXPORT mtcheck NAMESPACE mtcheck:: FILE mtcheckTargets.cmake DESTINATION ${package_folder})
write_basic_package_version_file(mtcheckConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${CMAKE_CURRENT_LIST_DIR}/mtcheckConfig.cmake ${CMAKE_CURRENT_LIST_DIR}/cadical.cmake
              ${PROJECT_BINARY_DIR}/mtcheckConfigVersion.cmake DESTINATION ${package_folder})
install(FILES ${mtcheck_public_headers} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/mtcheck)
install(DIRECTORY ${mtcheck_layers} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/mtcheck FILES_MATCHING PATTERN *.hpp
        PATTERN main EXCLUDE PATTERN package EXCLUDE PATTERN public EXCLUDE)

install(TARGETS mtcheck)
if(TARGET mtcheck-mpi)
  install(TARGETS mtcheck-mpi)
endif()
add_custom_command(OUTPUT mtcheck.1 mtcheck.bash COMMAND mtcheck man > mtcheck.1
                   COMMAND mtcheck completion bash > mtcheck.bash DEPENDS mtcheck)
add_custom_target(mtcheck_manual ALL DEPENDS mtcheck.1 mtcheck.bash)
install(FILES ${PROJECT_BINARY_DIR}/mtcheck.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${PROJECT_BINARY_DIR}/mtcheck.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions
        RENAME mtcheck)
install(FILES README.md LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(DIRECTORY docs examples DESTINATION ${CMAKE_INSTALL_DOCDIR} PATTERN build EXCLUDE)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The mtcheck authors")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(boost_release ${Boost_VERSION_MAJOR}.${Boost_VERSION_MINOR})
set(CPACK_DEBIAN_PACKAGE_DEPENDS
    "libboost${boost_release}-dev, libboost-json${boost_release}-dev, libfmt-dev, libtomlplusplus-dev, librapidcheck-dev, \
libcadical-dev, zlib1g-dev")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "libgmock-dev, openmpi-bin")
include(CPack)
