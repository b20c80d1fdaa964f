# A source file spends most of its compile time on headers and on templates that its neighbours
# instantiate too, so the files of one folder are compiled as one unit. Names that are private to a
# file must therefore differ within its folder.

# apem_add_units(TARGET ROOT FILES file... [OPTIMISE folder=flag...]) compiles these files, whose
# paths start from the folder ROOT. OPTIMISE gives a folder a lower level than a release's -O2; the
# files directly in ROOT are the folder "top".
function(apem_add_units target root)
  cmake_parse_arguments(PARSE_ARGV 2 arg "" "" "FILES;OPTIMISE")
  set(folders "")
  foreach(file IN LISTS arg_FILES)
    set(folder top)
    if(file MATCHES "^([^/]+)/")
      set(folder ${CMAKE_MATCH_1})
    endif()
    list(APPEND folders ${folder})
    # Highway includes a kernel's file again for each instruction set.
    file(STRINGS ${root}/${file} kernel REGEX "^#define HWY_TARGET_INCLUDE")
    if(APEM_JOIN_SOURCES AND NOT kernel)
      list(APPEND joined_${folder} ${file})
    else()
      list(APPEND units_${folder} ${root}/${file})
    endif()
  endforeach()

  list(REMOVE_DUPLICATES folders)
  foreach(folder IN LISTS folders)
    if(joined_${folder})
      list(TRANSFORM joined_${folder} REPLACE ".+" "#include \"\\0\"\n")
      list(JOIN joined_${folder} "" includes)
      set(unit ${CMAKE_CURRENT_BINARY_DIR}/units/${target}/${folder}.cpp)
      file(CONFIGURE OUTPUT ${unit} CONTENT "${includes}")
      list(APPEND units_${folder} ${unit})
    endif()
    target_sources(${target} PRIVATE ${units_${folder}})
    if(";${arg_OPTIMISE}" MATCHES ";${folder}=([^;]+)")
      set_property(SOURCE ${units_${folder}} PROPERTY
                   COMPILE_OPTIONS $<$<CONFIG:Release,>:${CMAKE_MATCH_1}>)
    endif()
  endforeach()
  target_include_directories(${target} PRIVATE ${root})
  # GCC takes an included source for a header, and warns of its private types.
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
endfunction()
