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
  int skipped = 0;

  /// `outcome` is empty for a pass.
  void add(const StudyResult& study, std::string_view name, std::string_view outcome) {
    ++count;
    failures += outcome.starts_with("<failure") ? 1 : 0;
    skipped += outcome.starts_with("<skipped") ? 1 : 0;
    xml += fmt::format(R"(    <testcase classname="{}.{}" name="{}")", escaped(study.kind),
                       escaped(study.name), escaped(name));
    xml += outcome.empty() ? "/>\n" : fmt::format(">{}</testcase>\n", outcome);
  }

  [[nodiscard]] std::string totals() const {
    return fmt::format(R"(tests="{}" failures="{}" skipped="{}")", count, failures, skipped);
  }
};

/// Some viewers show only the message and others only the body, so each says it all.
std::string outcome_element(std::string_view tag, std::string_view message, std::string_view body) {
  std::string lines;
  for (std::size_t start = 0; start < body.size();) {
    const std::size_t end = std::min(body.find('\n', start), body.size());
    lines += escaped(body.substr(start, end - start)) + '\n';
    start = end + 1;
  }
  return fmt::format(R"(<{0} message="{1}">{2}</{0}>)", tag, escaped(message), lines);
}

std::string outcome_of(const StudyResult& study, const Check& check) {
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
  return check.passed ? outcome_element("skipped", "known defect: " + message, body)
                      : outcome_element("failure", message, body);
}

Tests tests_of(const StudyResult& study) {
  Tests tests;
  for (const Check& check : study.checks) {
    tests.add(study, check.name, check.passed && !check.known ? "" : outcome_of(study, check));
  }
  if (study.checks.empty()) {
    constexpr std::string_view cause = "the study checked nothing";
    tests.add(study, "has checks", outcome_element("failure", cause, cause));
  }
  return tests;
}

}  // namespace

std::string junit_xml(const Report& report) {
  Tests all;
  for (const StudyResult& study : report.studies) {
    const Tests tests = tests_of(study);
    all.xml += fmt::format("  <testsuite name=\"{}\" {}>\n{}  </testsuite>\n", escaped(study.name),
                           tests.totals(), tests.xml);
    all.skipped += tests.skipped;
    all.count += tests.count;
    all.failures += tests.failures;
  }
  return fmt::format(
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
      "<testsuites name=\"apem\" {}>\n{}</testsuites>\n",
      all.totals(), all.xml);
}

}  // namespace apem::reports
