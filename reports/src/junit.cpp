#include <fmt/format.h>

#include <algorithm>

#include "documents.hpp"
#include "text.hpp"

namespace apem::reports {
namespace {

struct Tests {
  std::string xml;
  int count = 0;
  int failures = 0;

  /// `failure` is empty for a pass.
  void add(const StudyResult& study, std::string_view name, std::string_view failure) {
    ++count;
    failures += failure.empty() ? 0 : 1;
    xml += fmt::format(R"(    <testcase classname="{}.{}" name="{}")", escaped(study.kind),
                       escaped(study.name), escaped(name));
    xml += failure.empty() ? "/>\n" : fmt::format(">{}</testcase>\n", failure);
  }
};

/// Some viewers show only the message and others only the body, so each says it all.
std::string failure_element(std::string_view message, std::string_view body) {
  std::string lines;
  for (std::size_t start = 0; start < body.size();) {
    const std::size_t end = std::min(body.find('\n', start), body.size());
    lines += escaped(body.substr(start, end - start)) + '\n';
    start = end + 1;
  }
  return fmt::format(R"(<failure message="{}">{}</failure>)", escaped(message), lines);
}

std::string failure_of(const StudyResult& study, const Check& check) {
  std::string message =
      fmt::format("measured {}, expected {}", measured_text(check), check.expected);
  std::string body = fmt::format("study: {}\ncheck: {}\nmeasured: {}\nexpected: {}\n", study.name,
                                 check.name, measured_text(check), check.expected);
  if (!check.figure.empty()) {
    const std::string file = figure_file(study, check.figure).string();
    message += "; see " + file;
    body += "figure: " + file + '\n';
  }
  if (!check.reason.empty()) {
    message += "; reason: " + check.reason;
    body += "reason: " + check.reason;
  }
  return failure_element(message, body);
}

Tests tests_of(const StudyResult& study) {
  Tests tests;
  for (const Check& check : study.checks) {
    tests.add(study, check.name, check.passed ? "" : failure_of(study, check));
  }
  if (study.checks.empty()) {
    constexpr std::string_view cause = "the study checked nothing";
    tests.add(study, "has checks", failure_element(cause, cause));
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
