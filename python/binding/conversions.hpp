#pragma once

#include "pwnn/tape.hpp"

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <string_view>

namespace pwnn::python {

using PointArray = nanobind::ndarray<const double, nanobind::ndim<2>, nanobind::c_contig, nanobind::device::cpu>;
using FlatArray = nanobind::ndarray<nanobind::numpy, double, nanobind::ndim<1>>;

/// Messages quote users' files, which need not be UTF-8.
inline nanobind::str lenient_text(std::string_view text) {
  return nanobind::steal<nanobind::str>(PyUnicode_DecodeUTF8(text.data(), std::ssize(text), "replace"));
}

inline Points to_points(const PointArray& array) {
  return {static_cast<int>(array.shape(1)), {array.data(), array.data() + array.size()}};
}

/// The array takes over the vector's memory.
inline FlatArray to_array(std::vector<double> values) {
  auto* kept = new std::vector<double>(std::move(values));
  const nanobind::capsule owner(kept, [](void* vector) noexcept { delete static_cast<std::vector<double>*>(vector); });
  return FlatArray(kept->data(), {kept->size()}, owner);
}

/// Runs `compute` while other Python threads go on. Gives its points as one flat array, and their number of columns.
template <class Compute> nanobind::tuple without_gil(const Compute& compute) {
  Points result;
  {
    const nanobind::gil_scoped_release released;
    result = compute();
  }
  return nanobind::make_tuple(to_array(std::move(result.values)), result.columns);
}

} // namespace pwnn::python
