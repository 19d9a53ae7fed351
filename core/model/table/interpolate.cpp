#include "model/table/interpolant.hpp"
#include "pwnn/table.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <mutex>
#include <numeric>
#include <sstream>

namespace pwnn {
namespace {

using namespace tabular;

constexpr std::string_view saved_type = "table";

/// The distinct values along an axis. Values that differ only by rounding become one, in `points` too.
std::vector<double> snap(Points& points, int axis) {
  std::vector<std::pair<double, std::size_t>> sorted;
  for (std::size_t i = 0; i < points.size(); ++i) {
    sorted.emplace_back(points[i][axis], i);
  }
  std::ranges::sort(sorted);
  const double range = sorted.back().first - sorted.front().first;
  std::vector<double> levels;
  for (const auto& [x, index] : sorted) {
    if (levels.empty() || x - levels.back() > 1e-14 * std::abs(x) + 1e-15 * range) {
      levels.push_back(x);
    }
    points[index][axis] = levels.back();
  }
  return levels;
}

/// The data and its interpolant, which a function shares with its derivatives.
class TableData {
public:
  TableData(std::string name, const Points& points, const std::vector<double>& values)
      : name_(std::move(name)), points_{points.columns} {
    keep_measured(points, values);
    std::vector<std::vector<double>> levels;
    for (int axis = 0; axis < points_.columns; ++axis) {
      std::vector<double> distinct = snap(points_, axis);
      if (distinct.size() > 1) {
        axes_.push_back({axis, distinct.front(), distinct.back() - distinct.front()});
        levels.push_back(std::move(distinct));
      }
    }
    merge_duplicates();
    fit(std::move(levels));
  }

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] int arity() const { return points_.columns; }
  [[nodiscard]] bool varies_along(int argument) const {
    return std::ranges::count(axes_, argument, &Axis::argument) > 0;
  }

  /// The same derivative in terms of the axes that vary.
  [[nodiscard]] Derivative along_axes(Derivative derivative) const {
    for (int& axis : derivative) {
      axis = static_cast<int>(std::ranges::find(axes_, axis, &Axis::argument) - axes_.begin());
    }
    return derivative;
  }

  /// Constant along an axis beyond the margin.
  [[nodiscard]] double value(std::span<const double> arguments, const Derivative& derivative) const {
    std::array<double, most_arguments> x = {};
    double factor = 1;
    for (std::size_t i = 0; i < axes_.size(); ++i) {
      const double unit = axes_[i].to_unit(arguments[axes_[i].argument]);
      if (std::isnan(unit)) {
        return unit;
      }
      x[i] = std::clamp(unit, -margin, 1 + margin);
      for (auto order = std::ranges::count(derivative, static_cast<int>(i)); order > 0; --order) {
        factor *= x[i] == unit ? 1 / axes_[i].length : 0;
      }
    }
    return factor * interpolant_->value(x.data(), derivative);
  }

  [[nodiscard]] Archive archive() const {
    Archive archive;
    archive.texts["name"] = name_;
    archive.arrays["points"] = points_.values;
    archive.arrays["values"] = values_;
    return archive;
  }

  /// One object for each derivative, so that expressions can share it.
  template <class Make> std::shared_ptr<const ExternalFunction> cached(const Derivative& derivative, Make make) const {
    const std::lock_guard lock(mutex_);
    std::shared_ptr<const ExternalFunction> function = derivatives_[derivative].lock();
    if (!function) {
      derivatives_[derivative] = function = make();
    }
    return function;
  }

  [[noreturn]] void refuse(const std::string& cause) const {
    throw InputError("the table for '" + name_ + "' " + cause);
  }

private:
  struct Axis {
    int argument = 0;
    double low = 0;
    double length = 1;

    [[nodiscard]] double to_unit(double x) const { return (x - low) / length; }
  };

  void keep_measured(const Points& points, const std::vector<double>& values) {
    if (points.columns < 1 || points.columns > most_arguments) {
      refuse("must have 1 to " + std::to_string(most_arguments) + " arguments");
    }
    if (points.values.size() != values.size() * points.columns) {
      refuse("must have one value for each point");
    }
    const auto is_moderate = [](double x) { return std::abs(x) < 1e150; };
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (std::isnan(values[i])) {
        continue;
      }
      if (!is_moderate(values[i]) || !std::all_of(points[i], points[i] + points.columns, is_moderate)) {
        refuse("holds a number that is not finite, or too large, in row " + std::to_string(i + 1));
      }
      points_.values.insert(points_.values.end(), points[i], points[i] + points.columns);
      values_.push_back(values[i]);
    }
    if (values_.empty()) {
      refuse("has no values");
    }
  }

  /// Sorts the points, the last axis fastest, and takes the mean where one is repeated with nearly the same value.
  void merge_duplicates() {
    const int columns = points_.columns;
    const auto before = [&](std::size_t a, std::size_t b) {
      return std::lexicographical_compare(points_[a], points_[a] + columns, points_[b], points_[b] + columns);
    };
    std::vector<std::size_t> order(values_.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, before);
    const auto [least, most] = std::ranges::minmax(values_);
    const double tolerance = 0.01 * (most - least) + 1e-12 * std::abs(most);
    Points points{columns};
    std::vector<double> values;
    for (std::size_t start = 0, end = 0; start < order.size(); start = end) {
      const std::size_t first = order[start];
      double excess = 0;
      for (; end < order.size() && !before(first, order[end]); ++end) {
        if (std::abs(values_[order[end]] - values_[first]) > tolerance) {
          refuse_conflict(first, order[end]);
        }
        excess += values_[order[end]] - values_[first];
      }
      points.values.insert(points.values.end(), points_[first], points_[first] + columns);
      values.push_back(values_[first] + excess / static_cast<double>(end - start));
    }
    points_ = std::move(points);
    values_ = std::move(values);
  }

  [[noreturn]] void refuse_conflict(std::size_t a, std::size_t b) const {
    std::ostringstream text;
    text << "has two values, " << values_[a] << " and " << values_[b] << ", at (";
    for (int axis = 0; axis < points_.columns; ++axis) {
      text << (axis > 0 ? ", " : "") << points_[a][axis];
    }
    refuse(text.str() + "); remove one, or use where(...) for a jump");
  }

  void fit(std::vector<std::vector<double>> levels) {
    double grid_size = 1;
    for (std::size_t i = 0; i < axes_.size(); ++i) {
      grid_size *= static_cast<double>(levels[i].size());
      std::ranges::transform(levels[i], levels[i].begin(), [&](double x) { return axes_[i].to_unit(x); });
    }
    if (grid_size == static_cast<double>(values_.size())) {
      interpolant_ = make_spline(levels, values_);
      return;
    }
    Points unit{static_cast<int>(axes_.size())};
    for (std::size_t i = 0; i < values_.size(); ++i) {
      for (const Axis& axis : axes_) {
        unit.values.push_back(axis.to_unit(points_[i][axis.argument]));
      }
    }
    interpolant_ = make_spline_blend(std::move(unit), values_);
  }

  std::string name_;
  Points points_;
  std::vector<double> values_;
  std::vector<Axis> axes_; ///< Those along which the points differ.
  std::unique_ptr<Interpolant> interpolant_;
  mutable std::mutex mutex_;
  mutable std::map<Derivative, std::weak_ptr<const ExternalFunction>> derivatives_;
};

class TableFunction final : public ExternalFunction {
public:
  TableFunction(std::shared_ptr<const TableData> data, Derivative derivative)
      : data_(std::move(data)), derivative_(std::move(derivative)), along_axes_(data_->along_axes(derivative_)) {}

  [[nodiscard]] double value(std::span<const double> arguments) const override {
    return data_->value(arguments, along_axes_);
  }

  [[nodiscard]] std::shared_ptr<const ExternalFunction> derivative(int argument) const override {
    if (!data_->varies_along(argument)) {
      return nullptr;
    }
    if (derivative_.size() == highest_order) {
      data_->refuse("has derivatives up to order " + std::to_string(highest_order) + " only");
    }
    Derivative next = derivative_;
    next.insert(std::ranges::upper_bound(next, argument), argument);
    return data_->cached(next, [&] { return std::make_shared<TableFunction>(data_, next); });
  }

  /// "k_d1_d2" is k's derivative by its first two arguments.
  [[nodiscard]] std::string name() const override {
    std::string name = data_->name();
    for (const int argument : derivative_) {
      name += "_d" + std::to_string(argument + 1);
    }
    return name;
  }

  [[nodiscard]] int arity() const override { return data_->arity(); }

  [[nodiscard]] SavedFunction save() const override {
    SavedFunction saved{std::string(saved_type), data_->archive()};
    saved.data.arrays["derivative"].assign(derivative_.begin(), derivative_.end());
    return saved;
  }

private:
  std::shared_ptr<const TableData> data_;
  Derivative derivative_;
  Derivative along_axes_;
};

} // namespace

std::shared_ptr<const ExternalFunction> interpolate(const std::string& name, const Points& points,
                                                    const std::vector<double>& values) {
  return std::make_shared<TableFunction>(std::make_shared<TableData>(name, points, values), Derivative{});
}

std::shared_ptr<const ExternalFunction> load_table_function(const SavedFunction& saved) {
  if (saved.type != saved_type) {
    return nullptr;
  }
  const std::vector<double>& coordinates = saved.data.array("points");
  const std::vector<double>& values = saved.data.array("values");
  const int arity = static_cast<int>(coordinates.size() / std::max<std::size_t>(values.size(), 1));
  auto function = interpolate(saved.data.text("name"), {arity, coordinates}, values);
  for (const double argument : saved.data.array("derivative")) {
    const bool valid = argument >= 0 && argument < arity && argument == std::floor(argument);
    function = valid ? function->derivative(static_cast<int>(argument)) : nullptr;
    if (!function) {
      throw InputError("a saved table has a derivative by an argument on which it does not depend");
    }
  }
  return function;
}

} // namespace pwnn
