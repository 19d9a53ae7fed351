#include "algebra/kernels/instruction_set.hpp"

#include "algebra/kernels/targets.hpp"
#include "pwnn/error.hpp"

#include <hwy/targets.h>

#include <algorithm>

namespace pwnn {
namespace {

std::int64_t chosen_target = 0;

const std::vector<std::int64_t>& targets() {
  static const std::vector<std::int64_t> all = hwy::SupportedAndGeneratedTargets();
  return all;
}

} // namespace

std::vector<std::string> instruction_sets() {
  std::vector<std::string> names;
  for (const std::int64_t target : targets()) {
    names.emplace_back(hwy::TargetName(target));
  }
  return names;
}

std::string instruction_set() {
  return hwy::TargetName(chosen_target != 0 ? chosen_target : targets().front());
}

void use_instruction_set(const std::string& name) {
  const std::vector<std::string> names = instruction_sets();
  const auto found = std::find(names.begin(), names.end(), name);
  if (!name.empty() && found == names.end()) {
    throw InputError("this processor does not run the instruction set '" + name + "'" + suggestion(name, names));
  }
  chosen_target = name.empty() ? 0 : targets()[found - names.begin()];
  hwy::SetSupportedTargetsForTest(chosen_target);
}

} // namespace pwnn
