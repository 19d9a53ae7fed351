// pwnn._core. Nothing in the library calls back into Python, so no thread ever waits for the GIL while it holds a lock.
#include "conversions.hpp"
#include "folder.hpp"
#include "io/plugin/installation.hpp"
#include "job.hpp"
#include "log_queue.hpp"
#include "pwnn/error.hpp"

#include <nanobind/ndarray.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

namespace nb = nanobind;
using namespace pwnn;
using namespace pwnn::python;

namespace {

namespace fs = std::filesystem;
using Texts = std::vector<std::string>;
using WithoutGil = nb::call_guard<nb::gil_scoped_release>;

void translate(const std::exception_ptr& thrown, void* input_error) {
  try {
    std::rethrow_exception(thrown);
  } catch (const InputError& error) {
    PyErr_SetObject(static_cast<PyObject*>(input_error), lenient_text(error.what()).ptr());
  } catch (const std::system_error& error) {
    PyErr_SetObject(PyExc_OSError, nb::make_tuple(error.code().value(), lenient_text(error.what())).ptr());
  }
}

void bind_log(nb::module_& module) {
  queue_log();
  module.def("set_log_level", [](int level) { set_log_level(static_cast<LogLevel>(level)); });
  module.def("take_log", [] {
    nb::list messages;
    for (const auto& [level, text] : take_log()) {
      messages.append(nb::make_tuple(static_cast<int>(level), lenient_text(text)));
    }
    return messages;
  });
}

void bind_job(nb::module_& module) {
  nb::class_<SolveJob>(module, "Job")
      .def(
          "__init__",
          [](SolveJob* job, const fs::path& recipe, const std::optional<std::string>& text, const Texts& assignments,
             const Texts& methods, const std::vector<std::uint64_t>& seeds, const fs::path& out, bool resume,
             bool overwrite, const std::vector<fs::path>& plugins, const Texts& command) {
            const Earlier earlier = resume ? Earlier::Resume : overwrite ? Earlier::Overwrite : Earlier::Refuse;
            new (job) SolveJob({recipe, {assignments, methods, seeds}, out, earlier, Split::Automatic, command, text},
                               plugins);
          },
          nb::arg("recipe"), nb::arg("text").none(), nb::arg("assignments"), nb::arg("methods"), nb::arg("seeds"),
          nb::arg("out"), nb::arg("resume"), nb::arg("overwrite"), nb::arg("plugins"), nb::arg("command"))
      .def("run", &SolveJob::run, WithoutGil())
      .def("stop", &SolveJob::stop)
      .def("progress", &SolveJob::progress);
}

void bind_folder(nb::module_& module) {
  nb::class_<Folder>(module, "Folder")
      .def(nb::init<const fs::path&, const std::vector<fs::path>&>())
      .def("root", &Folder::root)
      .def("result", &Folder::result)
      .def("table", &Folder::table)
      .def("write_report", &Folder::write_report, WithoutGil());
  nb::class_<OutputFolder>(module, "HeldFolder")
      .def("__init__",
           [](OutputFolder* held, const fs::path& path, bool overwrite) {
             new (held) OutputFolder(path, overwrite ? Earlier::Overwrite : Earlier::Refuse);
           })
      .def("clear", &OutputFolder::clear);
}

void bind_model(nb::module_& module) {
  nb::class_<SavedModel>(module, "Model")
      .def(nb::init<Folder&, std::size_t>(), nb::keep_alive<1, 2>(), WithoutGil())
      .def("marched_times", &SavedModel::marched_times)
      .def("names",
           [](const SavedModel& model) {
             return std::tuple(model.names().axes, model.names().fields, model.names().scalars);
           })
      .def(
          "evaluate",
          [](const SavedModel& model, const std::optional<std::string>& expression, const PointArray& points) {
            return without_gil([&] { return model.evaluate(expression, to_points(points)); });
          },
          nb::arg("expression").none(), nb::arg("points"))
      .def("inside",
           [](SavedModel& model, const PointArray& points) {
             return without_gil([&] { return model.inside(to_points(points)); });
           })
      .def("program", [](const SavedModel& model) {
        nb::list steps;
        for (interchange::Graph::Step& step : model.program()) {
          steps.append(nb::make_tuple(step.operation, step.inputs, step.axis, to_array(std::move(step.constant.values)),
                                      step.constant.shape));
        }
        return steps;
      });
}

} // namespace

NB_MODULE(_core, module) {
  // A solve that is still winding down at exit holds its objects, which is no leak.
  nb::set_leak_warnings(false);
  nb::object input_error = nb::module_::import_("pwnn._errors").attr("InputError");
  nb::register_exception_translator(translate, input_error.release().ptr());
  module.def("version", installation::version);
  module.def("library", installation::library);
  bind_log(module);
  bind_job(module);
  bind_folder(module);
  bind_model(module);
}
