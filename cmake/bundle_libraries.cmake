# Run while installing: copies those libraries that `library` needs and a bare system lacks, with their licences.
set(CMAKE_GET_RUNTIME_DEPENDENCIES_PLATFORM linux+elf)
file(GET_RUNTIME_DEPENDENCIES LIBRARIES "${library}" RESOLVED_DEPENDENCIES_VAR bundled
     PRE_INCLUDE_REGEXES "^lib(bz2|crypto|expat|fmt|hwy|spdlog|tomlplusplus|zip)\\." PRE_EXCLUDE_REGEXES ".")
set(prefix "$ENV{DESTDIR}${CMAKE_INSTALL_PREFIX}")
file(MAKE_DIRECTORY "${prefix}/lib" "${prefix}/share/licenses")
foreach(path IN LISTS bundled)
  # A wheel holds no symbolic links, so the file itself takes the name that the loader seeks.
  cmake_path(GET path FILENAME name)
  file(COPY_FILE "${path}" "${prefix}/lib/${name}")
endforeach()

foreach(package libboost-dev libbz2-1.0 libcli11-dev libeigen3-dev libexpat1 libfmt-dev libhwy-dev libspdlog-dev libssl3
                libtomlplusplus-dev libzip-dev nlohmann-json3-dev)
  if(EXISTS "/usr/share/doc/${package}/copyright")
    file(COPY_FILE "/usr/share/doc/${package}/copyright" "${prefix}/share/licenses/${package}")
  endif()
endforeach()
