#define DOCTEST_CONFIG_IMPLEMENT
#include "support/skip.hpp"

#include <iostream>

namespace {

constexpr int skip_code = 77; // as in CMakeLists.txt
bool ran_nothing = false;

/// Notices the two ways in which doctest passes what it has not run.
struct Counters final : doctest::IReporter {
  explicit Counters(const doctest::ContextOptions& /*options*/) {}

  void test_run_end(const doctest::TestRunStats& stats) override {
    ran_nothing = stats.numTestCasesPassingFilters == 0;
  }
  void test_case_skipped(const doctest::TestCaseData& data) override { pwnn::test::has_skipped |= data.m_skip; }

  void report_query(const doctest::QueryData& /*data*/) override {}
  void test_run_start() override {}
  void test_case_start(const doctest::TestCaseData& /*data*/) override {}
  void test_case_reenter(const doctest::TestCaseData& /*data*/) override {}
  void test_case_end(const doctest::CurrentTestCaseStats& /*stats*/) override {}
  void test_case_exception(const doctest::TestCaseException& /*exception*/) override {}
  void subcase_start(const doctest::SubcaseSignature& /*subcase*/) override {}
  void subcase_end() override {}
  void log_assert(const doctest::AssertData& /*data*/) override {}
  void log_message(const doctest::MessageData& /*data*/) override {}
};

} // namespace

REGISTER_LISTENER("tally", 0, Counters);

int main(int count, char** words) {
  if (const int failure = doctest::Context(count, words).run(); failure != 0) {
    return failure;
  }
  if (pwnn::test::has_skipped) {
    return skip_code;
  }
  if (ran_nothing) {
    std::cerr << "no test case matches the filters\n";
    return 1;
  }
  return 0;
}
