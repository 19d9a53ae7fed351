#include "base/files.hpp"
#include "base/limits.hpp"
#include "model/geometry/gmsh.hpp"
#include "model/geometry/stl.hpp"
#include "pwnn/log.hpp"

namespace pwnn {
namespace {

using Reader = SharedShape (*)(const std::string&, const std::filesystem::path&, ShapeNotes&);

SharedShape read_and_log(Reader reader, const std::string& name, const std::filesystem::path& path) {
  ShapeNotes notes;
  SharedShape shape = reader(name, path, notes);
  for (const std::string& warning : notes.warnings) {
    log_message(LogLevel::Warning, warning);
  }
  return shape;
}

} // namespace

SharedShape read_mesh(const std::string& name, const std::filesystem::path& path, ShapeNotes& notes) {
  return parse_mesh(read_file(path, limits::data_bytes), path.string(), name, &notes);
}

SharedShape read_mesh(const std::string& name, const std::filesystem::path& path) {
  return read_and_log(read_mesh, name, path);
}

SharedShape read_stl(const std::string& name, const std::filesystem::path& path, ShapeNotes& notes) {
  return parse_stl(read_file(path, limits::data_bytes), path.string(), name, &notes);
}

SharedShape read_stl(const std::string& name, const std::filesystem::path& path) {
  return read_and_log(read_stl, name, path);
}

} // namespace pwnn
