# How a folder becomes a library, its tests and its shipped files.

# apem_library(NAME [PUBLIC lib...] [PRIVATE lib...] [UNITS unit...]) builds src/ as
# apem::NAME and tests/ as the unit test "unit.NAME". Libraries are shared, so that users need none
# of the private dependencies' headers and the shipped files can be found from the library's own
# location.
function(apem_library name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "PUBLIC;PRIVATE;UNITS")
  set(here ${CMAKE_CURRENT_SOURCE_DIR})
  file(GLOB_RECURSE sources RELATIVE ${here}/src CONFIGURE_DEPENDS src/*.cpp)
  add_library(apem_${name} SHARED)
  apem_add_units(apem_${name} ${here}/src FILES ${sources} UNITS ${arg_UNITS})
  add_library(apem::${name} ALIAS apem_${name})
  set_target_properties(apem_${name} PROPERTIES EXPORT_NAME ${name})
  target_compile_features(apem_${name} PUBLIC cxx_std_20)
  target_compile_options(apem_${name} PRIVATE -fno-semantic-interposition)
  target_link_options(apem_${name} PRIVATE LINKER:--no-undefined)
  target_include_directories(apem_${name}
    PUBLIC $<BUILD_INTERFACE:${here}/include> $<INSTALL_INTERFACE:include>)
  target_link_libraries(apem_${name} PUBLIC ${arg_PUBLIC} PRIVATE ${arg_PRIVATE})
  install(TARGETS apem_${name} EXPORT apem-targets LIBRARY DESTINATION lib)
  install(DIRECTORY include/ DESTINATION include)

  file(GLOB tests RELATIVE ${here}/tests CONFIGURE_DEPENDS tests/*_test.cpp)
  if(APEM_BUILD_TESTS AND tests)
    add_executable(${name}_tests)
    apem_add_units(${name}_tests ${here}/tests FILES ${tests})
    set_target_properties(${name}_tests PROPERTIES
                          RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
    target_include_directories(${name}_tests PRIVATE src)
    # Tests spend their time in the libraries, and compile several times faster unoptimised.
    target_compile_options(${name}_tests PRIVATE -O0)
    target_link_libraries(${name}_tests PRIVATE apem_${name} ${arg_PRIVATE} apem_test_main)
    add_test(NAME unit.${name} COMMAND ${name}_tests)
    set_tests_properties(unit.${name} PROPERTIES LABELS unit)
    add_dependencies(unit_tests ${name}_tests)
  endif()
endfunction()

# apem_test_main() declares the tests' shared main, and `unit_tests`, which builds them all.
function(apem_test_main)
  add_custom_target(unit_tests)
  set(source ${PROJECT_BINARY_DIR}/test_main.cpp)
  file(CONFIGURE OUTPUT ${source}
       CONTENT "#define BOOST_TEST_MODULE apem\n#include <boost/test/unit_test.hpp>\n")
  add_library(apem_test_main OBJECT ${source})
  target_link_libraries(apem_test_main PUBLIC Boost::unit_test_framework)
endfunction()

# apem_ship(FOLDER DESTINATION) makes FOLDER available as share/apem/DESTINATION.
function(apem_ship folder destination)
  set(link ${PROJECT_BINARY_DIR}/share/apem/${destination})
  cmake_path(GET link PARENT_PATH parent)
  file(MAKE_DIRECTORY ${parent})
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${folder} ${link} SYMBOLIC)
  install(DIRECTORY ${folder}/ DESTINATION share/apem/${destination})
endfunction()

# apem_studies() ships studies/ and makes each INI file in it the test "study.NAME", labelled with
# its kind.
function(apem_studies)
  cmake_path(GET CMAKE_CURRENT_SOURCE_DIR FILENAME folder)
  apem_ship(studies studies/${folder})
  if(NOT APEM_BUILD_TESTS)
    return()
  endif()
  file(GLOB studies CONFIGURE_DEPENDS studies/*.ini)
  foreach(study IN LISTS studies)
    cmake_path(GET study STEM name)
    file(STRINGS ${study} kind REGEX "^kind *=" LIMIT_COUNT 1 ENCODING UTF-8)
    string(REGEX REPLACE "^kind *= *([a-z-]+).*" "\\1" kind "${kind}")
    add_test(NAME study.${name}
             COMMAND apem study ${study} --out ${PROJECT_BINARY_DIR}/studies/${name})
    set_tests_properties(study.${name} PROPERTIES LABELS "study;${kind}"
                         ENVIRONMENT APEM_CACHE=${PROJECT_BINARY_DIR}/run-cache)
  endforeach()
endfunction()
