#include "base/files.hpp"
#include "io/report/report.hpp"
#include "io/report/series_table.hpp"
#include "pwnn/shapes.hpp"
#include "report/fixtures.hpp"
#include "report/readers.hpp"
#include "support/scratch.hpp"
#include "support/slabs.hpp"
#include "support/trees.hpp"

#include <cmath>
#include <complex>
#include <numbers>
#include <set>

using namespace pwnn;
using namespace pwnn::test;
using Files = std::set<std::string>;

namespace {

/// Two methods with two seeds each, whose models are near the reference u = x.
struct Sample {
  explicit Sample(const Domain& domain) {
    variant.problem.domain = domain;
    variant.problem.unknowns = {"u"};
    variant.problem.equations = {{diff(field(0, domain.frame()), 0) - 1, "dx(u) = 1"}};
    variant.reference.set("u", coordinate(0));
    result.title = awkward_name;
    result.runs = {run_of("pinn", 0, 1e-3), run_of("pinn", 1, 2e-3), run_of(awkward_name, 0, 0.1),
                   run_of(awkward_name, 1, 0.2)};
    result.runs[3].reason = awkward_name;
  }

  /// Returns the figures' names.
  Files write() {
    const RunFolder folder{scratch.path()};
    write_file(folder.recipe(), "# " + awkward_name);
    for (const RunRecord& run : result.runs) {
      std::filesystem::create_directory(folder.run(run.id));
      const History history{{"u"},
                            {{1, 0.1, "adam", 1, {1}},
                             {2, 0.2, "adam", NAN, {NAN}},
                             {9, 2, "adam", 1e-4, {run.errors.at("u").relative_l2}}}};
      write_file(folder.history(run.id), encode_history(history));
    }
    write_report(folder, result, {[&](int) { return variant; }, model});
    html = read_file(folder.report(), std::size_t{1} << 24U);
    Files names;
    for (const auto& entry : std::filesystem::directory_iterator(folder.figures())) {
      names.insert(entry.path().stem());
    }
    return names;
  }

  ScratchFolder scratch;
  Variant variant;
  RunResult result;
  std::function<Model(const RunRecord&)> model = [this](const RunRecord& run) {
    return simple_model(variant.problem.domain, 1 + run.errors.at("u").relative_l2);
  };
  std::string html;
};

Domain cube(std::size_t dimension) {
  return Domain(std::vector<Interval>(dimension, {0, 1}));
}

/// Cells of at most that size. Below x = 1 they have degree 2 and an error of 1e-6, and above it 4 and 1e-3.
Model patch_model(const Domain& domain, double size) {
  const Frame frame = domain.frame();
  PatchTree tree;
  const auto splits = [&](const std::vector<Interval>& box) {
    return std::ranges::max(box, {}, &Interval::length).length() > size;
  };
  grow(tree, {domain.bounds().begin(), domain.bounds().begin() + frame.space}, splits, [](const auto& box) {
    const bool is_left = box[0].middle() < 1;
    return std::vector<PatchCell>{
        {box, is_left ? 2 : 4, std::vector<double>(box.size()), {}, {}, is_left ? 1e-6 : 1e-3}};
  });
  const Ansatz ansatz{frame, {}, 0, {output(0) + coordinate(0, frame)}, {}, std::make_shared<const PatchTree>(tree)};
  return {{domain.axis_names(), {"u"}}, {{0, ansatz, std::vector<double>(ansatz.parameter_count(), 1e-3)}}};
}

/// u = cos(2πt) and v = sin(2πt), in straight lines between `count` times that are a sixteenth of a cycle apart.
Model circling_model(int count) {
  SlabLog log({}, 0, {});
  const auto tree = even_tree(0, 1, 0, 2);
  for (int i = 0; i < count; ++i) {
    const std::complex<double> from = std::polar(0.5, i * std::numbers::pi / 8);
    const std::complex<double> to = std::polar(0.5, (i + 1) * std::numbers::pi / 8);
    log.append(
        {{i / 16.0, (i + 1) / 16.0}, tree, {real(to + from), imag(to + from), real(to - from), imag(to - from)}});
  }
  Model model = marched_model(log.slabs(), 0, count / 16.0);
  model.windows[0].ansatz.fields = {output(0), output(1)};
  return model;
}

} // namespace

TEST_CASE("a browser shows the report, with holes left empty and names as text" * doctest::test_suite("chromium")) {
  Sample sample(Domain(make_difference(make_box("plate", {{0, 2}, {0, 1}}), make_ball("hole", {0.5, 0.7}, 0.2))));
  CHECK(sample.write() == Files{"Solution-u", "Error-of-u", "Residual", "Error-of-u-against-time",
                                "Error-of-u-against-steps", "Loss-against-time", "Loss-against-steps"});
  read_back("report", sample.scratch.path(), awkward_name);
}

TEST_CASE("every kind of domain has its slices") {
  const std::vector<std::pair<Domain, Files>> cases = {
      {Domain().with_time({0, 1}), {"Solution-u"}},
      {cube(1).with_time({0, 2}), {"Solution-u", "Solution-u-at-t-2"}},
      {cube(1).with_parameter("nu", {1, 3}), {"Solution-u", "Solution-u-at-nu-2"}},
      {cube(2).with_time({0, 2}), {"Solution-u-at-t-1", "Solution-u-at-t-2"}},
      {cube(3), {"Solution-u-at-x-0-7", "Solution-u-at-y-0-7", "Solution-u-at-z-0-7"}},
      {cube(10), {"Solution-u-at-x3-0-7-x4-x10-0-7", "Solution-u-at-x1-0-7-x4-x10-0-7"}},
  };
  for (const auto& [domain, expected] : cases) {
    Sample sample(domain);
    Files names = sample.write();
    std::erase_if(names, [](const std::string& name) { return !name.starts_with("Solution"); });
    CHECK(names == expected);
    CHECK_FALSE(mentions(sample.html, "Not drawn"));
  }
}

TEST_CASE("patches are outlined and shaded, with holes left empty" * doctest::test_suite("readers")) {
  const Domain plate(make_difference(make_box("plate", {{0, 2}, {0, 1}}), make_ball("hole", {0.5, 0.7}, 0.2)));
  Sample sample(plate);
  sample.model = [&](const RunRecord& run) {
    return run.method == "pinn" ? simple_model(plate, 1) : patch_model(plate, 0.25);
  };
  sample.write();
  read_back("patches", sample.scratch.path(), awkward_name);
}

TEST_CASE("patches are drawn on every slice, and a large tree makes no large figure") {
  const std::vector<std::tuple<Domain, double, Files>> cases = {
      {cube(1), 1.0 / 8192, {"Patches"}},
      {cube(1).with_time({0, 2}), 0.25, {"Patches", "Patches-at-t-2"}},
      {cube(2), 1.0 / 64, {"Patches"}},
      {cube(3), 0.5, {"Patches-at-x-0-7", "Patches-at-y-0-7", "Patches-at-z-0-7"}}};
  for (const auto& [domain, size, expected] : cases) {
    Sample sample(domain);
    sample.result.runs.resize(1);
    sample.model = [model = patch_model(domain, size)](const RunRecord&) { return model; };
    Files names = sample.write();
    CHECK(names.contains(replaced(*expected.begin(), "Patches", "Estimated-error")));
    std::erase_if(names, [](const std::string& name) { return !name.starts_with("Patches"); });
    REQUIRE(names == expected);
    CHECK(std::filesystem::file_size(sample.scratch / "figures" / (*names.begin() + ".svg")) < 100'000);
  }
}

TEST_CASE("a browser runs the time slider, whose frames share one scale" * doctest::test_suite("chromium")) {
  const Domain plate(make_difference(make_box("plate", {{0, 2}, {0, 1}}), make_ball("hole", {0.5, 0.7}, 0.2)));
  Sample sample(plate.with_time({0, 2}));
  sample.model = [&](const RunRecord&) { return simple_model(sample.variant.problem.domain, 1, coordinate(2)); };
  sample.write();
  read_back("slider", sample.scratch.path(), awkward_name);
}

TEST_CASE("a thousand cycles of an ODE keep their height in small figures, with their orbit and quantities" *
          doctest::test_suite("readers")) {
  Sample sample(Domain().with_time({0, 1000}));
  sample.result.runs.resize(1);
  sample.variant.reference = {};
  sample.variant.problem.unknowns = {"u", "v"};
  sample.variant.problem.quantities = {{awkward_name}, {"gap"}};
  sample.model = [](const RunRecord&) { return circling_model(16'000); };
  const RunFolder folder{sample.scratch.path()};
  std::filesystem::create_directory(folder.run(sample.result.runs[0].id));
  write_file(folder.series(sample.result.runs[0].id),
             encode_series({{0, 250, 500, 750, 1000}, {2, {1, 1, 2, 2, 3, NAN, 4, 4, 5, 5}}},
                           sample.variant.problem.quantities));
  sample.write();
  read_back("cycles", sample.scratch.path(), awkward_name);
}

TEST_CASE("a march that ended early is drawn up to there, with its slabs and patches") {
  for (const int space : {1, 2}) {
    Sample sample(cube(space).with_time({0, 5}));
    sample.result.runs.resize(1);
    sample.result.runs[0].reached = 4;
    sample.model = [&](const RunRecord&) { return sample_marched_model(space); };
    const Files names = sample.write();
    for (const char* name : {"Solution-u-at-t-4", "Patches-at-t-4", "Length-of-the-slabs-of-time"}) {
      CHECK_MESSAGE(names.contains(name), name);
    }
    CHECK(mentions(sample.html, "<th>stopped at t</th>"));
    CHECK(mentions(sample.html, "pinn stopped at t = 4."));
    CHECK_FALSE(mentions(sample.html, "Not drawn"));
  }
}

TEST_CASE("a flow is drawn with arrows along it" * doctest::test_suite("readers")) {
  const Domain channel(make_difference(make_box("plate", {{0, 2}, {0, 1}}), make_ball("hole", {0.5, 0.7}, 0.2)));
  const Frame frame = channel.frame();
  Sample sample(channel);
  sample.result.runs.resize(1);
  sample.variant.problem.unknowns = {"u", awkward_name};
  sample.variant.problem.equations = {{dx(field(1, frame)) + dy(field(0, frame)), "continuity"}};
  sample.model = [&](const RunRecord&) {
    Model model = simple_model(channel, 0);
    model.names.fields = sample.variant.problem.unknowns;
    model.windows[0].ansatz.fields = {output(0) + 1, 2};
    return model;
  };
  sample.write();
  read_back("flow", sample.scratch.path(), awkward_name);
}

TEST_CASE("sensors, inferred values, a tabulated reference and a sweep are drawn") {
  Sample sample(cube(1));
  sample.variant.problem.inferred_scalars = {{"k"}};
  sample.variant.problem.data = {{"probes", 0, {1, {0.2, 0.8}}, {0.21, 0.79}}};
  sample.variant.reference.set(ReferenceValues{{1, {0, 0.5, 1}}, {"u"}, {{0, NAN, 1}}});
  for (RunRecord& run : sample.result.runs) {
    run.inferred["k"] = 2;
    run.point = static_cast<int>(run.seed);
    run.sweep = {{"network.width", std::to_string(10 + run.point)}};
  }
  const Files names = sample.write();
  for (const char* name :
       {"Error-of-u", "Inferred-k", "Misfit-at-the-sensors-of-u", "Sweep-relative-L2-against-width"}) {
    CHECK_MESSAGE(names.contains(name), name);
  }
  CHECK(mentions(sample.html, ">sensors</text>"));
  CHECK(mentions(sample.html, "the point with the least error: width = 10"));
}

TEST_CASE("a model that is lost or not finite costs only its own figures") {
  Sample sample(cube(1));
  sample.model = [](const RunRecord& run) {
    return run.method == "pinn" ? throw std::runtime_error("its file is gone") : simple_model(cube(1), NAN);
  };
  CHECK(sample.write().contains("Loss-against-time"));
  CHECK(mentions(sample.html, "pinn is not drawn: its file is gone"));
  CHECK_FALSE(mentions(sample.html, "nan"));
}
