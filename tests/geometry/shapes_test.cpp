#include "geometry/checks.hpp"
#include "model/geometry/formula_grid.hpp"

using namespace pwnn;
using namespace pwnn::test;

namespace {

using Vertices = std::vector<std::array<double, 2>>;

const std::map<std::string, SharedShape>& shapes() {
  static const std::map<std::string, SharedShape> all = {
      {"square", make_box("square", {{-1, 1}, {-1, 1}})},
      {"notch", make_box("notch", {{0, 1}, {-1, 0}})},
      {"left", make_box("left", {{-1, 0}, {-1, 1}})},
      {"upper", make_box("upper", {{0, 1}, {0, 1}})},
      {"disc", make_ball("disc", {0, 0}, 1)},
      {"hole", make_ball("hole", {0, 0}, 0.5)},
      {"other", make_ball("other", {1, 0}, 1)},
      {"cube", make_box("cube", {{-1, 1}, {-1, 1}, {-1, 1}})},
      {"octant", make_box("octant", {{0, 1}, {0, 1}, {0, 1}})},
      {"annex", make_box("annex", {{1, 2}, {0, 1}, {0, 1}})},
      {"cavity", make_ball("cavity", {0, 0, 0}, 0.5)},
      {"dimple", make_ball("dimple", {1, 0.3, 0}, 0.01)},
  };
  return all;
}

Domain domain_of(const std::string& text) {
  return Domain(parse_shape(text, shapes()));
}

/// The square less its lower right quarter.
void check_l_shape(const Domain& domain) {
  CHECK(domain.volume() == near(3));
  CHECK(measure(domain) == near(8));
  CHECK(clearance(domain, {0, 0.4}) == near(0.4));
  CHECK(clearance(domain, {-0.3, 0.4}) == near(0.5));
  CHECK(clearance(domain, {0.6, -1}) == near(-0.6));
  const auto corners = domain.reentrant_corners();
  REQUIRE(corners.size() == 1);
  CHECK(std::hypot(corners[0].x, corners[0].y) < 1e-12);
  CHECK(corners[0].first_edge == near(0));
  CHECK(corners[0].angle == near(1.5 * pi));
  check_consistent(domain);
}

} // namespace

TEST_CASE("an L is the same as a difference, as a union of abutting boxes and as a polygon") {
  const Domain cut = domain_of("square - notch");
  check_l_shape(cut);
  CHECK(cut.parts().size() == 6);
  CHECK(measure(cut, "square.x_max") == near(1));
  CHECK(measure(cut, "notch") == near(2));
  CHECK(measure(cut, "notch.x_max") + measure(cut, "x_min") == 0);
  const Domain joined = domain_of("left + upper");
  check_l_shape(joined);
  CHECK(measure(joined, "left.x_max") == near(1));
  CHECK(measure(joined, "upper.x_min") == 0);
  Vertices outline = {{0, 0}, {1, 0}, {1, 1}, {0, 1}, {-1, 1}, {-1, -1}, {0, -1}, {0, 0}};
  for (int turn = 0; turn < 2; ++turn) {
    const Domain polygon(make_polygon("l", outline));
    check_l_shape(polygon);
    CHECK(measure(polygon, "l.edge5") == near(turn == 0 ? 2 : 1));
    CHECK(measure(polygon, "l") == near(8));
    CHECK(integral(polygon, 1000, [](const double* x) { return std::exp(x[0]); }) ==
          near(std::exp(1) + 1 - 2 / std::exp(1)));
    std::ranges::reverse(outline);
  }
}

TEST_CASE("seams vanish, also between cuts and across rounding errors") {
  const Domain half = domain_of("square - notch - upper");
  CHECK(half.bounds()[0].high == 0);
  CHECK(clearance(half, {0.5, 0}) == near(-0.5));
  CHECK(measure(domain_of("square + left + square"), "left") == 0);
  const Domain rounded(make_union(make_box("a", {{0, 0.3}, {0, 1}}), make_box("b", {{0.1 + 0.2, 1}, {0, 1}})));
  CHECK(measure(rounded) == near(4));
  CHECK(clearance(rounded, {0.3, 0.5}) == near(0.3));
  CHECK(rounded.reentrant_corners().empty());
  const Domain line(
      make_difference(make_union(make_box("a", {{0, 1}}), make_box("b", {{1, 3}})), make_ball("c", {2}, 0.5)));
  CHECK(line.parts().size() == 4);
  check_consistent(line);
}

TEST_CASE("circles are cut exactly") {
  struct Case {
    std::string text;
    double area, length;
    std::size_t corners;
  };
  const double lens = 2 * pi / 3 - std::sqrt(3) / 2;
  for (const Case& c : {Case{"disc - hole", 0.75 * pi, 3 * pi, 0}, Case{"square - disc", 4 - pi, 8 + 2 * pi, 0},
                        Case{"disc & other", lens, 4 * pi / 3, 0}, Case{"disc + other", 2 * pi - lens, 8 * pi / 3, 2},
                        Case{"disc − other", pi - lens, 2 * pi, 0}, Case{"disc - notch", 0.75 * pi, 1.5 * pi + 2, 1},
                        Case{"square - (disc - hole) & upper", 4 - 3 * pi / 16, 9 + 0.75 * pi, 2}}) {
    CAPTURE(c.text);
    const Domain domain = domain_of(c.text);
    CHECK(domain.volume() == near(c.area));
    CHECK(measure(domain) == near(c.length));
    CHECK(domain.reentrant_corners().size() == c.corners);
    check_consistent(domain, 0.02);
  }
}

TEST_CASE("a hole has a distance, and leaves the box its plain names and periodicity") {
  const Domain plate = domain_of("square - hole");
  CHECK_FALSE(plate.is_box());
  CHECK(measure(plate, "x_min") == near(2));
  CHECK(std::ranges::all_of(plate.parts(), [](const BoundaryPart& part) { return part.distance.has_value(); }));
  CHECK(plate.with_periodic(0).with_periodic(1).parts().size() == 1);
  check_consistent(plate);
  CHECK(mean(inside(plate, 500, 0.2), [](const double* x) { return std::hypot(x[0], x[1]) >= 0.7; }) == 1);
  Random random(0);
  const Points grid = plate.sample(777, 0, *built_in<Sampler>("grid", Options().set("shift", false)), random);
  CHECK(grid.size() == 777);
  CHECK(std::abs(mean(grid, [](const double* x) { return x[0]; })) < 0.02);
}

TEST_CASE("solids are cut in three dimensions and more") {
  const Domain hollow = domain_of("cube - cavity");
  CHECK(hollow.volume() == near(8 - pi / 6));
  CHECK(measure(hollow, "cavity") == near(pi));
  check_consistent(hollow);
  const Domain stepped = domain_of("cube + annex - octant");
  CHECK(stepped.volume() == near(8));
  CHECK(measure(stepped) == near(30));
  check_consistent(stepped);
  CHECK(clearance(domain_of("cube + annex"), {1, 0.5, 0.5}) == near(0.5));
  const Domain wedge = domain_of("cavity & octant");
  CHECK(wedge.volume() == near(pi / 48, 0.01));
  CHECK(measure(wedge, "octant.z_min") == near(pi / 16, 0.01));
  CHECK(wedge.parts().size() == 4);
  check_consistent(wedge, 0.02);
  const Domain dimpled = domain_of("cube - dimple");
  CHECK(4 - measure(dimpled, "x_max") == near(1e-4 * pi, 0.01));
  CHECK(measure(dimpled, "dimple") == near(2e-4 * pi, 0.01));
  const std::vector<double> origin(40, 0.0);
  const Domain shell(make_difference(make_ball("a", origin, 1), make_ball("b", origin, 0.98)));
  CHECK(shell.volume() == near(std::pow(pi, 20) / std::tgamma(21) * (1 - std::pow(0.98, 40))));
  CHECK(mean(inside(shell, 200), [&](const double* x) { return shell.clearance(x) > 0; }) == 1);
}

TEST_CASE("thin parts get their share of points") {
  const Domain ring(make_difference(shapes().at("disc"), make_ball("core", {0, 0}, 0.9999)));
  CHECK(mean(inside(ring, 1000, 1e-5), [](const double* x) { return x[0] > 0 && x[1] > 0; }) == near(0.25, 0.1));
  const Domain finned(make_union(shapes().at("square"), make_box("fin", {{1, 101}, {0, 0.01}})));
  CHECK(mean(inside(finned, 2000, 1e-4), [](const double* x) { return x[0] > 1; }) == near(0.2, 0.05));
}

TEST_CASE("random formulas of boxes and discs on a coarse lattice agree with counting") {
  Random random(7);
  const auto tenths = [&](std::size_t count) { return 0.1 * static_cast<double>(1 + random.below(count)); };
  for (int trial = 0; trial < 150; ++trial) {
    const int d = trial % 3 == 0 ? 3 : 2;
    std::map<std::string, SharedShape> parts;
    for (const std::string name : {"a", "b", "c", "d"}) {
      std::vector<Interval> box(d);
      std::vector<double> center(d);
      for (int axis = 0; axis < d; ++axis) {
        center[axis] = tenths(3);
        box[axis] = {center[axis], center[axis] + tenths(3)};
      }
      parts[name] = d == 2 && random.below(2) == 0 ? make_ball(name, center, tenths(2)) : make_box(name, box);
    }
    const SharedShape shape = parse_shape(trial % 2 == 0 ? "a + b - c & d" : "a - b - c + d", parts);
    const Points probes = inside(Domain(std::vector<Interval>(d, {-0.1, 0.6})), 8192);
    const double share = mean(probes, [&](const double* x) {
      const auto in = [&](const char* name) { return parts[name]->clearance(x) > 0; };
      return trial % 2 == 0 ? (in("a") || in("b")) && !(in("c") && in("d"))
                            : (in("a") && !in("b") && !in("c")) || in("d");
    });
    CAPTURE(trial);
    CHECK(std::abs(Domain(shape).volume() / std::pow(0.7, d) - share) < 2e-3);
  }
}

TEST_CASE("polygons with many vertices are triangulated, and slight bends are no corners") {
  Vertices star;
  Vertices circle;
  for (int k = 0; k < 400; ++k) {
    const double radius = k % 2 == 0 ? 1 : 0.5;
    star.push_back({radius * std::cos(k * pi / 200), radius * std::sin(k * pi / 200)});
    circle.push_back({0.5 * std::cos(k * pi / 200), 0.5 * std::sin(k * pi / 200)});
  }
  const Domain spiky(make_polygon("star", star));
  CHECK(spiky.volume() == near(100 * std::sin(pi / 200)));
  CHECK(spiky.reentrant_corners().size() == 200);
  CHECK(Domain(make_difference(shapes().at("square"), make_polygon("hole", circle))).reentrant_corners().empty());
}

TEST_CASE("wrong shapes are refused with their cause") {
  const auto polygon = [](const Vertices& vertices) { return refusal([&] { make_polygon("p", vertices); }); };
  CHECK(polygon({{0, 0}, {1, 1}, {1, 0}, {0, 1}}) ==
        "the polygon 'p' crosses or touches itself: edge 1 meets edge 3; list the vertices in order around it");
  CHECK(polygon({{0, 0}, {1, 0}, {2, 0}}).starts_with("the polygon 'p' crosses or touches itself"));
  CHECK(polygon({{0, 0}, {1, 0}, {1, 0}, {0, 1}}) == "the polygon 'p' has the same point as vertices 2 and 3");
  CHECK(polygon({{0, 0}, {1, 0}, {0, 0}}) == "the polygon 'p' has 2 vertices, but must have 3 to 10000");
  const auto formula = [](const std::string& text) { return refusal([&] { domain_of(text); }); };
  for (const std::string text : {"hole - disc", "left & notch", "disc - disc", "cavity - cube"}) {
    CHECK(formula(text).starts_with("the shape is empty"));
  }
  CHECK(formula("(hole - disc) + left") == "accepted");
  CHECK(formula("sqare - hole") == "unknown shape 'sqare'; did you mean 'square'?");
  CHECK(formula("square - cube") == "shapes of 2 and 3 dimensions cannot be combined");
  CHECK(formula("square -") == "in the shape, expected the name of a shape at the end");
  CHECK(formula("(square") == "in the shape, expected ')' at the end");
  CHECK(formula("square | hole") ==
        "in the shape, expected + (union), - (difference) or & (intersection) before '| hole'");
  CHECK(formula(std::string(100'000, '(')) == "the shape's parentheses are nested too deeply");
}

TEST_CASE("a grid of shortened formulas holds the same points as the whole formula") {
  Random random(2);
  Formula formula;
  std::size_t whole = formula.add(as_solid(make_box("plate", {{0, 1}, {0, 1}})));
  for (int k = 0; k < 40; ++k) {
    const SharedShape disc = make_ball("disc", {random.uniform(), random.uniform()}, random.uniform(0.01, 0.15));
    whole = formula.add(k % 3 == 0 ? Formula::Operation::Union : Formula::Operation::Difference, whole,
                        formula.add(as_solid(disc)));
  }
  const FormulaGrid grid(formula);
  int inside = 0;
  for (int k = 0; k < 2000; ++k) {
    const std::array<double, 2> x = {random.uniform(-0.3, 1.3), random.uniform(-0.3, 1.3)};
    CHECK(grid.holds(x.data()) == formula.holds(x.data()));
    inside += formula.holds(x.data()) ? 1 : 0;
  }
  CHECK(inside > 200);
}
