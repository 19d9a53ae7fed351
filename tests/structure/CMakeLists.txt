find_program(structure_python python3 NO_CACHE)
find_program(structure_clang NAMES clang++ clang++-14 NO_CACHE)

get_directory_property(layers DIRECTORY "${PROJECT_SOURCE_DIR}/core" DEFINITION layers)
add_test(NAME structure_includes COMMAND "${structure_python}" "${CMAKE_CURRENT_SOURCE_DIR}/includes.py"
                                         "${PROJECT_SOURCE_DIR}" ${layers} torch)

if(NOT structure_clang)
  pwnn_add_skipped(structure_exports "there is no clang++ to read the headers")
  return()
endif()
set(modules "")
foreach(module torch python)
  set(file unbuilt)
  if(TARGET pwnn_${module})
    set(file $<TARGET_FILE:pwnn_${module}>)
  endif()
  string(TOUPPER PWNN_${module}_ENTRIES entries)
  list(APPEND modules --module ${file} ${${entries}})
endforeach()
add_test(NAME structure_exports
         COMMAND "${structure_python}" "${CMAKE_CURRENT_SOURCE_DIR}/exports.py" --clang "${structure_clang}" --include
                 "${PROJECT_SOURCE_DIR}/core/include" --library $<TARGET_FILE:pwnn> ${modules})
