# What `cmake --install` adds for find_package(apem), and the Debian package that `cpack` makes.

include(CMakePackageConfigHelpers)

# The libraries are shared and their headers need only the standard library, so the exported
# targets are the whole of the package's configuration.
install(EXPORT apem-targets NAMESPACE apem:: FILE apem-config.cmake DESTINATION lib/cmake/apem)
write_basic_package_version_file(${PROJECT_BINARY_DIR}/apem-config-version.cmake
                                 COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/apem-config-version.cmake DESTINATION lib/cmake/apem)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs DESTINATION share/doc/apem)
install(FILES ${PROJECT_SOURCE_DIR}/README.md DESTINATION share/doc/apem OPTIONAL)

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The apem project")
  set(CPACK_PACKAGE_DESCRIPTION
      "The apem program, its C++ libraries and headers, and the shipped cases and studies.")
  set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR})
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS "gnuplot-nox | gnuplot")
  set(CPACK_DEBIAN_PACKAGE_SUGGESTS openmpi-bin)
  include(CPack)
endif()
