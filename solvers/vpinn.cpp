// VPINN: the weak residual against products of Legendre test functions P_{k+1} - P_{k-1} on box-shaped cells.
#include <pwnn/method.hpp>
#include <pwnn/plugin.hpp>
#include <pwnn/quadrature.hpp>

#include <algorithm>
#include <cmath>

namespace {

using namespace pwnn;

using Degrees = std::vector<int>; // k for each axis, from 1

double legendre(int degree, double s) {
  double before = 0;
  double value = 1;
  for (int n = 0; n < degree; ++n) {
    before = std::exchange(value, ((2 * n + 1) * s * value - n * before) / (n + 1));
  }
  return value;
}

/// The first `count` products, by total degree.
std::vector<Degrees> lowest_degrees(int axes, std::size_t count) {
  std::vector<Degrees> all{Degrees(axes, 1)};
  for (std::size_t next = 0; all.size() < count; ++next) {
    // Raising only from the last raised axis on reaches each product once.
    int axis = axes - 1;
    while (axis > 0 && all[next][axis] == 1) {
      --axis;
    }
    for (; axis < axes && all.size() < count; ++axis) {
      all.push_back(Degrees(all[next]));
      ++all.back()[axis];
    }
  }
  return all;
}

class Vpinn : public Method {
public:
  explicit Vpinn(Options options) : options_(std::move(options)) {}

  Coverage prepare(const Task& task) override {
    task_ = &task;
    axes_ = task.weak_axes;
    const Domain& domain = task.problem.domain;
    if (options_.has("cells") && !domain.is_box() && domain.frame().space > 0) {
      throw Unsupported("'cells' divides a box. Leave it out, and VPINN scatters its cells over any shape");
    }
    tests_ = lowest_degrees(axes_, options_.integer_or("test_functions", axes_ == 1 ? 4 : axes_ <= 3 ? axes_ + 1 : 1));
    int degree = 1;
    for (const Degrees& test : tests_) {
      degree = std::max(degree, std::ranges::max(test));
    }
    nodes_per_axis_ = options_.integer_or("nodes", degree + (axes_ == 1 ? 4 : axes_ <= 3 ? 2 : 1));
    if (std::pow(nodes_per_axis_, axes_) * static_cast<double>(tests_.size()) * axes_ > 2e7) {
      throw Unsupported("a cell's Gauss rule would take " + std::to_string(nodes_per_axis_) + "^" +
                        std::to_string(axes_) + " nodes");
    }
    // Cells shrink as the rule gets poorer, so that its error stays below what training reaches.
    const double share = task.single_precision || axes_ == 1 ? 0.3 : axes_ <= 3 ? 0.02 : 2e-3;
    cell_size_ = options_.number_or("cell_size", share * task.length);
    sampler_ = task.registry.create<Sampler>(options_.component("sampler"));
    build_form();
    return {};
  }

  [[nodiscard]] Options choices() const override {
    Options chosen;
    chosen.set("test_functions", static_cast<double>(tests_.size())).set("nodes", static_cast<double>(nodes_per_axis_));
    return options_.has("cells") ? chosen : chosen.set("cell_size", cell_size_);
  }

  [[nodiscard]] Blocks draw(Draw& request) const override {
    Points nodes{task_->problem.domain.frame().axes() + axes_};
    if (options_.has("cells")) {
      partition(request, nodes);
    } else {
      scatter(request, nodes);
    }
    return {mean_block(form_, {std::move(nodes)})};
  }

private:
  void build_form() {
    const LineRule line = gauss_legendre(nodes_per_axis_);
    const auto count = static_cast<int>(std::lround(std::pow(nodes_per_axis_, axes_)));
    offsets_ = {axes_};
    std::vector<double> volume(count, 1.0);
    for (int node = 0; node < count; ++node) {
      for (int axis = 0, rest = node; axis < axes_; ++axis, rest /= nodes_per_axis_) {
        offsets_.values.push_back(line.nodes[rest % nodes_per_axis_]);
        volume[node] *= line.weights[rest % nodes_per_axis_] / 2;
      }
    }
    NodeSet set{count};
    int row = 0;
    for (const ScaledEquation& equation : task_->equations) {
      set.integrands.push_back({equation.weak.source, row, weights(volume, -1)});
      for (int axis = 0; axis < axes_; ++axis) {
        set.integrands.push_back({equation.weak.flux[axis] * column(axis), row, weights(volume, axis)});
      }
      row += static_cast<int>(tests_.size());
    }
    form_ = std::make_shared<Form>(Form{"equations", row, {set}});
  }

  /// Each test function at the nodes, differentiated along one axis, or along none for -1.
  [[nodiscard]] std::vector<double> weights(const std::vector<double>& volume, int differentiated) const {
    std::vector<double> result;
    for (const Degrees& test : tests_) {
      for (std::size_t node = 0; node < volume.size(); ++node) {
        double product = volume[node];
        for (int axis = 0; axis < axes_; ++axis) {
          const int k = test[axis];
          const double s = offsets_[node][axis];
          product *= axis == differentiated ? (2 * k + 1) * legendre(k, s) : legendre(k + 1, s) - legendre(k - 1, s);
        }
        result.push_back(product);
      }
    }
    return result;
  }

  /// Each node carries the inverse half-widths in its extra columns.
  void add_cell(const double* centre, const std::vector<double>& half_widths, Points& nodes) const {
    for (std::size_t node = 0; node < offsets_.size(); ++node) {
      for (int axis = 0; axis < nodes.columns - axes_; ++axis) {
        nodes.values.push_back(centre[axis] + (axis < axes_ ? half_widths[axis] * offsets_[node][axis] : 0));
      }
      for (const double half_width : half_widths) {
        nodes.values.push_back(1 / half_width);
      }
    }
  }

  /// Fresh cells at every step. They shrink where the boundary or another material is near.
  void scatter(Draw& request, Points& nodes) const {
    const double smallest = cell_size_ * (task_->single_precision ? 0.1 : 1e-2);
    const Points centres = request.interior(request.rows / form_->rows + 1, smallest * std::sqrt(axes_), *sampler_);
    for (std::size_t cell = 0; cell < centres.size(); ++cell) {
      std::vector<double> half_widths(axes_, cell_size_ / 2);
      while (half_widths[0] > smallest && !request.holds_box(centres[cell], half_widths)) {
        half_widths.assign(axes_, std::max(half_widths[0] / 2, smallest));
      }
      add_cell(centres[cell], half_widths, nodes);
    }
  }

  /// Equal cells that fill the box, at sampled times and parameter values.
  void partition(Draw& request, Points& nodes) const {
    const std::vector<Interval>& bounds = task_->problem.domain.bounds();
    const int cells = options_.integer("cells");
    const double total = std::pow(cells, axes_);
    const int wanted = static_cast<int>(static_cast<double>(request.rows) / (total * form_->rows)) + 1;
    const int slices = static_cast<int>(bounds.size()) > axes_ ? options_.integer_or("time_slices", wanted) : 1;
    if (total * slices * static_cast<double>(offsets_.size()) > 2e7) {
      throw InputError("[method.vpinn]: 'cells', 'nodes' and 'time_slices' ask for more than 20 million nodes");
    }
    Points centres = request.interior(slices, 0, *sampler_);
    std::vector<double> half_widths(axes_);
    for (int slice = 0; slice < slices; ++slice) {
      for (int cell = 0; cell < total; ++cell) {
        for (int axis = 0, rest = cell; axis < axes_; ++axis, rest /= cells) {
          half_widths[axis] = bounds[axis].length() / cells / 2;
          centres[slice][axis] = bounds[axis].low + (2 * (rest % cells) + 1) * half_widths[axis];
        }
        add_cell(centres[slice], half_widths, nodes);
      }
    }
  }

  Options options_;
  const Task* task_ = nullptr;
  int axes_ = 0;
  int nodes_per_axis_ = 0;
  double cell_size_ = 0;
  std::vector<Degrees> tests_;
  Points offsets_;
  std::shared_ptr<const Form> form_;
  std::unique_ptr<Sampler> sampler_;
};

} // namespace

PWNN_PLUGIN(registry) {
  registry.add<Vpinn>(
      "vpinn", "The weak residual against Legendre test functions, cell by cell",
      {
          Option::integer("cells", "Divide a box into this many cells per axis; 1 is the original VPINN. By default "
                                   "fresh cells are scattered over the domain at every step")
              .range(1, 1e6)
              .dense_only(),
          Option::number("cell_size", "The edge of a scattered cell").range(1e-300, 1e300),
          Option::integer("test_functions", "Test functions per cell, those of lowest total degree").range(1, 5000),
          Option::integer("nodes", "Gauss nodes per cell and axis").range(1, 5000),
          Option::integer("time_slices", "With `cells`: times, or parameter values, per step")
              .range(1, 1e6)
              .dense_only(),
          Option::component("sampler", Kind::Sampler, "Draws the cells and times").preset("sobol"),
      });
}
