# A source file spends most of its compile time on headers and on templates that its neighbours
# instantiate too, so files are compiled together as units. Names that are private to a file must
# therefore differ within its unit.

# apem_add_units(TARGET ROOT FILES file... [UNITS unit...]) compiles these files, whose paths start
# from the folder ROOT. Each folder is a unit, and the files directly in ROOT are the folder "top".
# A unit such as top+plot=-O1 joins folders, and may give a lower level than a release's -O2.
function(apem_add_units target root)
  cmake_parse_arguments(PARSE_ARGV 2 arg "" "" "FILES;UNITS")
  foreach(unit IN LISTS arg_UNITS)
    string(REGEX MATCH "^([^=]+)=?(.*)" unit "${unit}")
    set(level "${CMAKE_MATCH_2}")
    string(REPLACE "+" ";" folders "${CMAKE_MATCH_1}")
    list(GET folders 0 name)
    set(level_${name} "${level}")
    foreach(folder IN LISTS folders)
      set(unit_of_${folder} ${name})
    endforeach()
  endforeach()

  set(names "")
  foreach(file IN LISTS arg_FILES)
    set(name top)
    if(file MATCHES "^([^/]+)/")
      set(name ${CMAKE_MATCH_1})
    endif()
    if(DEFINED unit_of_${name})
      set(name ${unit_of_${name}})
    endif()
    list(APPEND names ${name})
    # Highway includes a kernel's file again for each instruction set.
    file(STRINGS ${root}/${file} kernel REGEX "^#define HWY_TARGET_INCLUDE")
    if(APEM_JOIN_SOURCES AND NOT kernel)
      string(APPEND includes_${name} "#include \"${file}\"\n")
    else()
      list(APPEND sources_${name} ${root}/${file})
    endif()
  endforeach()

  list(REMOVE_DUPLICATES names)
  foreach(name IN LISTS names)
    if(DEFINED includes_${name})
      set(joined ${CMAKE_CURRENT_BINARY_DIR}/units/${target}/${name}.cpp)
      file(CONFIGURE OUTPUT ${joined} CONTENT "${includes_${name}}")
      list(APPEND sources_${name} ${joined})
    endif()
    target_sources(${target} PRIVATE ${sources_${name}})
    set_property(SOURCE ${sources_${name}} PROPERTY
                 COMPILE_OPTIONS $<$<CONFIG:Release,>:${level_${name}}>)
  endforeach()
  target_include_directories(${target} PRIVATE ${root})
  # GCC takes an included source for a header, and warns of its private types.
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
endfunction()
