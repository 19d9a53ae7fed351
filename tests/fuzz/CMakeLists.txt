# scripts/fuzz configures this folder alone, with Clang, so that only the readers are built.
cmake_minimum_required(VERSION 3.25)
set(readers expression mesh model slabs stl table workbook)

# Within the whole project the targets are only compiled, so that they keep up with it.
if(TARGET pwnn)
  list(TRANSFORM readers APPEND .cpp)
  add_library(pwnn_fuzz_targets OBJECT ${readers})
  target_include_directories(pwnn_fuzz_targets PRIVATE ..)
  target_compile_options(pwnn_fuzz_targets PRIVATE -O0)
  target_link_libraries(pwnn_fuzz_targets PRIVATE pwnn_private)
  return()
endif()

project(pwnn_fuzz LANGUAGES CXX)
find_package(Boost 1.74 REQUIRED)
find_package(EXPAT REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(ZLIB REQUIRED)
find_library(ZIP_LIBRARY zip REQUIRED)

set(CMAKE_CXX_STANDARD 20)
set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
add_compile_options(-O1 -gline-tables-only -D_GLIBCXX_ASSERTIONS -fsanitize=fuzzer-no-link ${sanitizers})
add_link_options(-fsanitize=fuzzer ${sanitizers})

set(patterns base/* model/expr/* model/table/* model/sampling/* model/geometry/* space/store/checksum
             space/store/safetensors space/store/model_reader space/store/slab_f* space/store/tree_format
             space/network/layers space/network/patch_tree space/network/sine_layer space/network/slab_times)
list(TRANSFORM patterns REPLACE "(.+)" "${PROJECT_SOURCE_DIR}/../../core/\\1.cpp")
file(GLOB sources CONFIGURE_DEPENDS ${patterns})
list(FILTER sources EXCLUDE REGEX "base/log\\.cpp$") # The readers do not log.
add_library(pwnn_readers STATIC ${sources})
target_include_directories(pwnn_readers PUBLIC .. ../../core ../../core/include)
target_link_libraries(pwnn_readers PUBLIC Boost::headers EXPAT::EXPAT nlohmann_json::nlohmann_json ZLIB::ZLIB
                                          ${ZIP_LIBRARY})

foreach(reader IN LISTS readers)
  add_executable(fuzz_${reader} ${reader}.cpp)
  target_link_libraries(fuzz_${reader} PRIVATE pwnn_readers)
endforeach()
