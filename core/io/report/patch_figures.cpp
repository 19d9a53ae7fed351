#include "io/report/figures.hpp"
#include "io/report/maps.hpp"
#include "io/report/plot.hpp"
#include "io/report/raster.hpp"
#include "space/network/slab_times.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn::report {
namespace {

using Cells = std::vector<const PatchCell*>;
using CellValue = double (*)(const PatchCell& cell);

double degree_of(const PatchCell& cell) {
  return cell.degree;
}

double error_of(const PatchCell& cell) {
  return cell.error;
}

/// The trees of a model at any time. They live as long as this does.
class TreeFinder {
public:
  explicit TreeFinder(const Model& model)
      : model_(model), slabs_(slabs_of(model)), latest_(slabs_ != nullptr ? latest_time(*slabs_) : HUGE_VAL) {}

  [[nodiscard]] const Frame& frame() const { return model_.windows.front().ansatz.frame; }

  /// Null where the model has no patches.
  const PatchTree* at(const double* point) {
    const double time = frame().time ? point[frame().time_axis()] : -HUGE_VAL;
    if (slabs_ == nullptr) {
      const auto serves = [&](const Model::Window& window) { return time <= window.end; };
      return std::find_if(model_.windows.begin(), model_.windows.end() - 1, serves)->ansatz.patches.get();
    }
    if (time > latest_) {
      return nullptr;
    }
    const auto [known, is_new] = of_slab_.try_emplace(slabs_->find(time));
    if (is_new) {
      known->second = slabs_->load(known->first).tree;
    }
    return known->second.get();
  }

private:
  const Model& model_;
  const Slabs* slabs_;
  double latest_;
  std::map<std::size_t, std::shared_ptr<const PatchTree>> of_slab_;
};

/// Fills in the cells of these pixels.
void locate(TreeFinder& trees, const Raster& raster, const std::vector<std::size_t>& pixels, Cells& cells) {
  std::map<const PatchTree*, std::pair<Points, std::vector<std::size_t>>> by_tree;
  Points centre{trees.frame().axes()};
  for (const std::size_t pixel : pixels) {
    centre.values.clear();
    raster.append_centre(pixel, centre);
    auto& [points, own] = by_tree[trees.at(centre[0])];
    points.columns = centre.columns;
    points.values.insert(points.values.end(), centre.values.begin(), centre.values.end());
    own.push_back(pixel);
  }
  by_tree.erase(nullptr);
  for (const auto& [tree, members] : by_tree) {
    const std::vector<int> found = tree->locate(members.first);
    for (std::size_t i = 0; i < found.size(); ++i) {
      cells[members.second[i]] = &tree->cells[found[i]];
    }
  }
}

/// Null outside the domain. It bisects along the rows, and takes a pixel between two of one cell to be in that cell.
Cells cells_of_pixels(TreeFinder& trees, const Raster& raster) {
  constexpr std::size_t first_stride = 8;
  Cells cells(raster.inside.size());
  for (std::size_t stride = first_stride; stride > 0; stride /= 2) {
    const bool is_first = stride == first_stride;
    std::vector<std::size_t> open;
    for (std::size_t start = 0; start < cells.size(); start += raster.width) {
      for (std::size_t column = is_first ? 0 : stride; column < raster.width; column += (is_first ? 1 : 2) * stride) {
        const std::size_t pixel = start + column;
        const PatchCell* before = is_first ? nullptr : cells[pixel - stride];
        if (!raster.inside[pixel]) {
          continue;
        }
        if (before != nullptr && column + stride < raster.width && before == cells[pixel + stride]) {
          cells[pixel] = before;
        } else {
          open.push_back(pixel);
        }
      }
    }
    locate(trees, raster, open, cells);
  }
  return cells;
}

/// One entry for each run of pixels in the same cell.
Cells runs_of(Cells cells) {
  cells.erase(std::unique(cells.begin(), cells.end()), cells.end());
  std::erase(cells, nullptr);
  return cells;
}

Scale degree_scale(const std::vector<Cells>& methods) {
  Scale scale{"degree"};
  scale.is_whole = true;
  for (const Cells& cells : methods) {
    for (const PatchCell* cell : runs_of(cells)) {
      scale.include(cell->degree - 0.5);
      scale.include(cell->degree + 0.5);
    }
  }
  return scale;
}

Scale error_scale(const std::vector<Cells>& methods) {
  Plot plot{"", {"relative error"}};
  for (const Cells& cells : methods) {
    std::ranges::transform(runs_of(cells), std::back_inserter(plot.samples.emplace_back().values),
                           [](const PatchCell* cell) { return cell->error; });
  }
  share_logarithmic_scale(plot);
  return plot.scale;
}

std::vector<float> shades_of(const Cells& cells, CellValue value, const Scale& scale) {
  std::vector<float> shades(cells.size(), NAN);
  for (std::size_t i = 0; i < cells.size(); ++i) {
    if (i > 0 && cells[i] == cells[i - 1]) {
      shades[i] = shades[i - 1];
    } else if (cells[i] != nullptr) {
      shades[i] = static_cast<float>(scale.fraction(std::clamp(value(*cells[i]), scale.range.low, scale.range.high)));
    }
  }
  return shades;
}

/// A cell that the next tree in time keeps is not cut off from itself.
bool lie_apart(const PatchCell* a, const PatchCell* b) {
  if (a == b || a == nullptr || b == nullptr) {
    return a != b;
  }
  const auto ends = [](Interval side) { return std::pair(side.low, side.high); };
  return !std::ranges::equal(a->box, b->box, {}, ends, ends) || a->material != b->material || a->side != b->side;
}

void add_outlines(const Cells& cells, std::size_t width, std::vector<float>& shades) {
  for (std::size_t i = 0; i < cells.size(); ++i) {
    if ((i % width > 0 && lie_apart(cells[i], cells[i - 1])) || (i >= width && lie_apart(cells[i], cells[i - width]))) {
      shades[i] = ink;
    }
  }
}

/// As pixels rather than paths: they follow holes and materials, and their size does not grow with the tree.
void draw_planes(Page& page, const std::vector<const Shown*>& shown, std::vector<TreeFinder>& trees,
                 const Slice& slice) {
  Maps degrees{"Patches" + slice.where(), {}, Palette::Pale, {}, true};
  std::ranges::transform(shown, std::back_inserter(degrees.names), [](const Shown* one) { return one->run->method; });
  // For dense screens, and thin outlines. A browser drops some of those unless it shrinks the picture to below half.
  const Raster raster(slice, 2.05 * degrees.width(slice));
  std::vector<Cells> cells;
  std::ranges::transform(trees, std::back_inserter(cells),
                         [&](TreeFinder& own) { return cells_of_pixels(own, raster); });
  degrees.scale = degree_scale(cells);
  const Maps errors{"Estimated error" + slice.where(), error_scale(cells), Palette::Errors, degrees.names, true};
  const auto add = [&](const Maps& maps, CellValue value, bool outlined) {
    const auto paint = [&](Svg& svg, const Rectangle& box, std::size_t index) {
      std::vector<float> shades = shades_of(cells[index], value, maps.scale);
      if (outlined) {
        add_outlines(cells[index], raster.width, shades);
      }
      svg.image(box, encode_png(shades, raster.width, maps.palette));
    };
    page.figure(maps.title, maps.scale.is_empty() ? "" : draw(maps, slice, paint));
  };
  add(degrees, degree_of, true);
  add(errors, error_of, false);
}

/// A bar along each cell. Of cells that share a pixel, the one with the largest value stands for all.
Series bars_of(const Shown& one, const Cells& cells, CellValue value, const Scale& across, const Scale& up) {
  constexpr double pixels_across = 480;
  std::map<double, const PatchCell*> kept;
  for (const PatchCell* cell : cells) {
    const PatchCell*& rival = kept[std::floor(pixels_across * across.fraction(cell->box[0].middle()))];
    rival = rival == nullptr || value(*cell) > value(*rival) ? cell : rival;
  }
  Series series{one.run->method, one.colour, Series::Mark::JoinedDots};
  for (const auto& [pixel, cell] : kept) {
    const double height = std::clamp(value(*cell), up.range.low, up.range.high);
    series.x.insert(series.x.end(), {cell->box[0].low, cell->box[0].high, NAN});
    series.y.insert(series.y.end(), {height, height, NAN});
  }
  return series;
}

void draw_lines(Page& page, const std::vector<const Shown*>& shown, std::vector<TreeFinder>& trees,
                const Slice& slice) {
  std::vector<Cells> cells(shown.size());
  for (std::size_t i = 0; i < shown.size(); ++i) {
    if (const PatchTree* tree = trees[i].at(slice.grid()[0])) {
      std::ranges::transform(tree->cells, std::back_inserter(cells[i]), [](const PatchCell& cell) { return &cell; });
    }
  }
  const auto add = [&](const std::string& title, CellValue value, const Scale& up) {
    Chart chart{title + slice.where(), slice.scale(0), up};
    for (std::size_t i = 0; i < shown.size() && !up.is_empty(); ++i) {
      chart.series.push_back(bars_of(*shown[i], cells[i], value, chart.across, up));
    }
    page.figure(chart.title, draw(chart));
  };
  add("Patches", degree_of, degree_scale(cells));
  add("Estimated error", error_of, error_scale(cells));
}

} // namespace

void draw_patches(Page& page, const std::vector<Shown>& shown, const Slice& slice) {
  std::vector<const Shown*> with_patches;
  std::vector<TreeFinder> trees;
  const auto has_patches = [](const Model::Window& window) { return window.ansatz.patches || window.ansatz.slabs; };
  for (const Shown& one : shown) {
    if (std::ranges::any_of(one.model.windows, has_patches)) {
      with_patches.push_back(&one);
      trees.emplace_back(one.model);
    }
  }
  const auto has_boxes = [](const Shown* one) { return one->model.windows.front().ansatz.patches != nullptr; };
  if (with_patches.empty() || (slice.domain().frame().space == 0 && !std::ranges::all_of(with_patches, has_boxes))) {
    return;
  }
  (slice.is_line() ? draw_lines : draw_planes)(page, with_patches, trees, slice);
}

} // namespace pwnn::report
