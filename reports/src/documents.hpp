#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "apem/reports/render.hpp"

namespace apem::reports {

/// Everything that a report's documents are made from.
struct Report {
  const std::vector<StudyResult>& studies;
  const Provenance& provenance;
  /// The figures that could not be drawn, each with the reason.
  std::map<const Figure*, std::string> undrawn;
};

std::string html_page(const Report& report);
/// The part of that page with a row for each scheme. Empty if no study has a score.
std::string scorecard(const Report& report);
std::string results_json(const Report& report);
std::string junit_xml(const Report& report);

/// "holds", "holds in part", "does not hold" or "not measured".
std::string_view verdict_words(Verdict verdict);
std::string_view aspect_words(Aspect aspect);

/// To six digits, or more if that would hide its distance from a whole number.
std::string measured_text(const Check& check);

}  // namespace apem::reports
