if(APEM_BUILD_TESTS)
  add_subdirectory(micro)
  add_subdirectory(tools)
endif()
