#include <fmt/format.h>

#include "documents.hpp"
#include "text.hpp"

namespace apem::reports {
namespace {

struct Tests {
  std::string xml;
  int count = 0;
  int failures = 0;

  /// An empty `failure` is a pass.
  void add(const StudyResult& study, std::string_view name, std::string_view failure) {
    ++count;
    xml += fmt::format(R"(    <testcase classname="{}.{}" name="{}")", escaped(study.kind),
                       escaped(study.name), escaped(name));
    if (failure.empty()) {
      xml += "/>\n";
    } else {
      ++failures;
      xml += fmt::format("><failure message=\"{}\"/></testcase>\n", escaped(failure));
    }
  }
};

std::string failure_of(const StudyResult& study, const Check& check) {
  return fmt::format(
      "measured {}, expected {}{}", measured_text(check), check.expected,
      check.figure.empty() ? "" : "; see " + figure_file(study, check.figure).string());
}

Tests tests_of(const StudyResult& study) {
  Tests tests;
  for (const Check& check : study.checks) {
    tests.add(study, check.name, check.passed ? "" : failure_of(study, check));
  }
  if (study.checks.empty()) {
    tests.add(study, "has checks", "the study checked nothing");
  }
  return tests;
}

}  // namespace

std::string junit_xml(const Report& report) {
  Tests all;
  for (const StudyResult& study : report.studies) {
    const Tests tests = tests_of(study);
    all.xml +=
        fmt::format("  <testsuite name=\"{}\" tests=\"{}\" failures=\"{}\">\n{}  </testsuite>\n",
                    escaped(study.name), tests.count, tests.failures, tests.xml);
    all.count += tests.count;
    all.failures += tests.failures;
  }
  return fmt::format(
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
      "<testsuites name=\"apem\" tests=\"{}\" failures=\"{}\">\n{}</testsuites>\n",
      all.count, all.failures, all.xml);
}

}  // namespace apem::reports
