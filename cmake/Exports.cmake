# Which symbols leave libpwnn.so. The names are read from the public headers, so a new declaration there needs nothing
# here. tests/structure checks the result against a compiler's reading of the same headers.

# The only exceptions: what the project's own modules call. They are always built with the library, and no one else
# may rely on these. A name that ends in :: stands for all members of a class.
set(PWNN_TORCH_ENTRIES
    EvaluationPlan::find ThreadPool:: check_block interchange::PatchTables::PatchTables interchange::RegionTables::of
    interchange::SlabTables::gather keep_freed_memory latest_time plan_evaluation post_order slabs_of CACHE INTERNAL "")
set(PWNN_PYTHON_ENTRIES
    Comparison::Comparison Comparison::run OutputFolder::OutputFolder OutputFolder::~OutputFolder OutputFolder::clear
    SavedDomain::SavedDomain SavedDomain::contains SavedRuns::SavedRuns SavedRuns::model SavedRuns::write_report
    available_cores column_of divert_log encode_result installation::library installation::version
    interchange::model_program model_quantities require_reached slabs_of summary_tables CACHE INTERNAL "")

# Links `target` with a version script that hides all else.
function(pwnn_limit_exports target)
  file(GLOB headers CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/core/include/pwnn/*.hpp")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${headers})
  set(names ${PWNN_TORCH_ENTRIES} ${PWNN_PYTHON_ENTRIES})
  set(patterns "")
  foreach(header IN LISTS headers)
    file(READ "${header}" text)
    # Only declarations in the namespace itself start in the first column.
    string(REGEX MATCHALL "\n(class|struct) [A-Za-z0-9]+ " types "${text}")
    list(TRANSFORM types REPLACE "\n[a-z]+ (.+) " "\\1")
    foreach(type IN LISTS types)
      list(APPEND names ${type}::)
      list(APPEND patterns typeinfo?for?pwnn::${type} typeinfo?name?for?pwnn::${type} vtable?for?pwnn::${type})
    endforeach()
    string(REGEX MATCHALL "\n[[A-Za-z][^(\n]* ([a-z0-9_]+|operator[^(\n]+)\\(" functions "${text}")
    list(TRANSFORM functions REPLACE ".* ([^ ]+)\\(" "\\1")
    list(APPEND names ${functions})
  endforeach()

  # The linker takes few characters in a pattern, so ? stands for the others. Nested types start with a capital.
  foreach(name IN LISTS names)
    string(REGEX REPLACE "[^A-Za-z0-9_:]" "?" name "${name}")
    if(name MATCHES "([A-Za-z0-9]+)::$")
      list(APPEND patterns "pwnn::${name}[!A-Z]*" "pwnn::${name}${CMAKE_MATCH_1}*")
    else()
      list(APPEND patterns "pwnn::${name}[!a-z0-9_]*")
    endif()
  endforeach()
  list(REMOVE_DUPLICATES patterns)
  list(JOIN patterns ";\n" patterns)

  set(script "${CMAKE_CURRENT_BINARY_DIR}/exports.map")
  file(CONFIGURE OUTPUT "${script}" CONTENT "{\nglobal: extern \"C++\" {\n@patterns@;\n};\nlocal: *;\n};\n" @ONLY)
  target_link_options(${target} PRIVATE "LINKER:--version-script=${script}")
  set_target_properties(${target} PROPERTIES LINK_DEPENDS "${script}")
endfunction()
