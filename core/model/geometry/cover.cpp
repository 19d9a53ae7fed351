#include "model/geometry/cover.hpp"

#include "pwnn/error.hpp"

#include <algorithm>

namespace pwnn {

Cover cover_of_boxes(const std::vector<Bounds>& boxes) {
  Chooser chooser;
  std::vector<CubeMap> maps;
  for (const Bounds& box : boxes) {
    chooser.add(volume_of(box));
    maps.push_back(box_map(box));
  }
  const auto place = [chooser, maps](double* u, double* x, double* normal) {
    return maps[chooser.choose(u[0])].place(u, x, normal);
  };
  return {{maps[0].freedom, 1, place}, chooser.total()};
}

Cover refined_cover(const Solid& shape, const Bounds& extent, double goal) {
  constexpr std::size_t most_boxes = 8192;
  std::vector<Bounds> boxes = {extent};
  double filled = volume_of(extent);
  for (int level = 0; level < 60 && filled > goal && boxes.size() < most_boxes; ++level) {
    std::vector<Bounds> halves;
    for (const Bounds& box : boxes) {
      const auto axis = std::ranges::max_element(box, {}, &Interval::length) - box.begin();
      const Interval side = box[axis];
      for (const Interval part : {Interval{side.low, side.middle()}, Interval{side.middle(), side.high}}) {
        Bounds half = box;
        half[axis] = part;
        if (shape.reaches(center_of(half).data(), diagonal(half) / 2)) {
          halves.push_back(std::move(half));
        }
      }
    }
    if (halves.empty()) {
      refuse_empty();
    }
    boxes = std::move(halves);
    filled = static_cast<double>(boxes.size()) * volume_of(boxes[0]);
  }
  return cover_of_boxes(boxes);
}

void refuse_empty() {
  throw InputError("the shape is empty, or too thin to be found: nothing is left after its differences and "
                   "intersections");
}

} // namespace pwnn
