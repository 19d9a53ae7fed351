#pragma once

#include "io/report/groups.hpp"
#include "io/report/page.hpp"
#include "io/report/report.hpp"
#include "io/report/slice.hpp"

namespace pwnn::report {

// A method has the same colour in every figure: its place among the groups of one sweep point.

/// One run of a method, and its model.
struct Shown {
  const RunRecord* run = nullptr;
  int colour = 0;
  Model model;
};

/// The place of the one with the least error.
std::size_t best_method(const std::vector<Shown>& shown);

/// Error and loss against time and steps.
void draw_training(Page& page, const RunFolder& folder, const std::vector<Group>& groups);

/// Solution, error and residual on each slice, with the five below.
void draw_fields(Page& page, const Variant& variant, const std::vector<Shown>& shown);
/// Streamlines over the speed, on a plane in space. `components` are the unknowns along each axis.
void draw_flow(Page& page, const std::vector<Shown>& shown, const std::vector<int>& components, const Slice& slice);
/// The cells with their degrees, and their estimated errors, for those models that have patches.
void draw_patches(Page& page, const std::vector<Shown>& shown, const Slice& slice);

/// Each field at many times, on a plane in space.
void draw_time_slider(Page& page, const Shown& shown, const Slice& slice);
/// Each unknown against each other, for a system of two or three ODEs.
void draw_phases(Page& page, const Problem& problem, const std::vector<Shown>& shown, const Slice& slice);
/// For those models that were marched.
void draw_slab_lengths(Page& page, const Domain& domain, const std::vector<Shown>& shown);

/// Several times in each slab of a marched model, in order. They crowd where it changes quickly.
std::vector<double> times_that_resolve(const std::vector<Shown>& shown);

/// The quantities against time, for those runs that left a table of them.
void draw_series(Page& page, const RunFolder& folder, const Problem& problem, const std::vector<Shown>& shown);

/// The inferred scalars with their standard errors.
void draw_inferred(Page& page, const Variant& variant, const std::vector<Group>& groups);
/// Each model against each set of measurements.
void draw_sensor_fits(Page& page, const Variant& variant, const std::vector<Shown>& shown);

void draw_sweep(Page& page, const RunResult& result);

/// At most `count` of the points that `keep` accepts, with their values.
std::pair<Points, std::vector<double>> thinned(const Points& points, const std::vector<double>& values,
                                               std::size_t count, const std::function<bool(const double*)>& keep);

} // namespace pwnn::report
