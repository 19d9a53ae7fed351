// Writes an output folder for each awkward model, with points.csv beside it, into the folder that it is given.
#include "base/files.hpp"
#include "io/report/export.hpp"
#include "io/results/run_result.hpp"
#include "pwnn/store.hpp"
#include "support/awkward_models.hpp"
#include "support/slabs.hpp"

using namespace pwnn;
using namespace pwnn::test;

namespace {

void write(const std::filesystem::path& root, const Model& model, const Points& points) {
  const RunFolder folder{root};
  const RunRecord run{.id = "sample-seed0", .method = "sample", .status = "converged", .has_model = true};
  std::filesystem::create_directories(folder.run(run.id));
  save_model(folder.model(run.id), model);
  for (const std::filesystem::path& file : {folder.result(), folder.record(run.id)}) {
    write_file(file, encode_result({.runs = {run}}));
  }
  write_file(root / "points.csv", to_csv(model, {}, points));
}

/// Half of the coordinates are multiples of an eighth. The last axis has their squares, times `end`.
Points cube_points(int axes, double end) {
  Random random(7);
  Points points{axes};
  while (points.size() < 600) {
    const double share = random.below(2) == 0 ? static_cast<double>(random.below(9)) / 8 : random.uniform();
    points.values.push_back(std::ssize(points.values) % axes + 1 < axes ? share : end * share * share);
  }
  return points;
}

/// Each function is a field of its own, so that none can hide behind a larger one.
Model function_model() {
  const Frame plane{2};
  const Expr x = coordinate(0, plane);
  const Expr y = coordinate(1, plane);
  Model model{{{"x", "y"}}, {{0, {plane, {mlp({x}, {2}, 1, Layer::Type::Tanh)}}}}};
  Ansatz& ansatz = model.windows[0].ansatz;
  model.windows[0].parameters.resize(ansatz.parameter_count());
  ansatz.fields = {atan2(y, x), x * (1 + 1e-9), (x * x + 1e-60) * y};
  for (int op = static_cast<int>(Op::Sin); op <= static_cast<int>(Op::Floor); ++op) {
    ansatz.fields.push_back(apply(static_cast<Op>(op), {x}));
  }
  for (std::size_t i = 0; i < ansatz.fields.size(); ++i) {
    model.names.fields.push_back("f" + std::to_string(i));
  }
  return model;
}

} // namespace

int main(int /*count*/, char** words) {
  const std::filesystem::path root = words[1];
  write(root / "functions", function_model(), cube_points(2, 1));
  Points off_the_pole = cube_points(2, 1); // The model divides by x.
  for (std::size_t i = 0; i < off_the_pole.size(); ++i) {
    off_the_pole[i][0] = 1.9 * off_the_pole[i][0] - 0.9;
  }
  write(root / "dense", dense_model(), off_the_pole);
  for (const int space : {0, 1, 2, 3}) {
    const std::string suffix = std::to_string(space);
    const Model patches = patch_model(space, space == 1 ? 1.0 / 32 : 1.0 / 8);
    write(root / ("patches" + suffix), patches, awkward_points(patches));
    write(root / ("slabs" + suffix), sample_marched_model(space), cube_points(space + 1, 4));
    if (space >= 2) {
      Points points{space + 1};
      Random random(8);
      std::generate_n(std::back_inserter(points.values), 500 * points.columns, [&] { return random.uniform(); });
      write(root / ("mesh" + suffix), mesh_model(space), points);
    }
  }
}
