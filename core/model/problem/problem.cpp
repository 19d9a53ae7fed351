#include "pwnn/problem.hpp"

namespace pwnn {

Names Problem::names() const {
  Names result{domain.axis_names(), unknowns, {}};
  for (const Inferred& quantity : inferred_fields) {
    result.fields.push_back(quantity.name);
  }
  for (const Inferred& quantity : inferred_scalars) {
    result.scalars.push_back(quantity.name);
  }
  return result;
}

} // namespace pwnn
