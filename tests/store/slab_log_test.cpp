#include "base/files.hpp"
#include "space/store/slab_log.hpp"
#include "support/refusal.hpp"
#include "support/scratch.hpp"
#include "support/slabs.hpp"
#include "support/text.hpp"

#include <doctest/doctest.h>

using namespace pwnn;
using namespace pwnn::test;

namespace {

void append_samples(SlabLog& log, int end) {
  for (auto index = static_cast<int>(log.size()); index < end; ++index) {
    log.append(sample_slab(2, index));
  }
}

void check_are_samples(const Slabs& slabs, int count) {
  REQUIRE(slabs.size() == count);
  CHECK(slabs.time().high == count * count / 16.0);
  for (int index = count - 1; index >= 0; --index) {
    const Slab slab = slabs.load(index);
    const Slab sample = sample_slab(2, index);
    CHECK((slab.time.low == sample.time.low && slab.time.high == sample.time.high));
    CHECK(slab.coefficients == sample.coefficients);
    CHECK(slab.tree->parameter_count() == sample.tree->parameter_count());
  }
}

} // namespace

TEST_CASE("slabs come back from the log, and outlive it and its file") {
  const ScratchFolder folder;
  for (const std::filesystem::path& file : {folder / "log", std::filesystem::path()}) {
    std::shared_ptr<const Slabs> early;
    std::shared_ptr<const Slabs> all;
    {
      SlabLog log(file, 2, {});
      append_samples(log, 5);
      early = log.slabs();
      append_samples(log, 300); // More than wait in memory.
      all = log.slabs();
    }
    const SlabLog successor(file, 2, {});
    check_are_samples(*early, 5);
    check_are_samples(*all, 300);
    CHECK(all->load(3).tree == all->load(5).tree);
    CHECK(all->load(5).tree != all->load(6).tree);
    CHECK(std::vector{early->find(-1), early->find(0.25), early->find(0.26), early->find(9)} ==
          std::vector<std::size_t>{0, 1, 2, 4});
  }
}

TEST_CASE("a log that goes on from a checkpoint writes the same file as one that never stopped") {
  const ScratchFolder folder;
  SlabLog straight(folder / "straight", 2, {});
  append_samples(straight, 7);
  const Archive expected = straight.save();
  for (const std::filesystem::path& first_file : {folder / "resumed", std::filesystem::path()}) {
    SlabLog first(first_file, 2, {});
    append_samples(first, 4);
    const Archive saved = first.save();
    append_samples(first, 12);
    CHECK(first.save().texts != saved.texts);
    SlabLog second(folder / "resumed", 2, {}, saved);
    append_samples(second, 7);
    CHECK(second.save().texts == expected.texts);
    CHECK(read_file(folder / "resumed", 1 << 20) == read_file(folder / "straight", 1 << 20));
  }
}

TEST_CASE("a log does not go on in a file that is missing or damaged") {
  const ScratchFolder folder;
  SlabLog log(folder / "log", 2, {});
  append_samples(log, 4);
  const Archive saved = log.save();
  const std::string bytes = read_file(folder / "log", 1 << 20);
  const auto resume_in = [&](const std::string& content) {
    write_file(folder / "copy", content);
    return refusal([&] { SlabLog(folder / "copy", 2, {}, saved); });
  };
  CHECK(resume_in(bytes + "half a record") == "accepted");
  CHECK_SAYS(resume_in(bytes.substr(0, bytes.size() - 8)), "truncated");
  CHECK_SAYS(resume_in(bytes.substr(0, bytes.size() - 1) + "!"), "does not match its checksum");
  CHECK_SAYS(refusal([&] { SlabLog(folder / "none", 2, {}, saved); }), "no such file");
}

TEST_CASE("a log refuses a slab that leaves a gap or does not fit its tree") {
  SlabLog log({}, 2, {});
  append_samples(log, 2);
  CHECK_THROWS_AS(log.append(sample_slab(2, 3)), std::invalid_argument);
  Slab longer = sample_slab(2, 2);
  longer.coefficients.push_back(1);
  CHECK_THROWS_AS(log.append(longer), std::invalid_argument);
  append_samples(log, 4);
  check_are_samples(*log.slabs(), 4);
}
