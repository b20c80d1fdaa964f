#include "expect/exceptions.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace apem::verification {
namespace {

/// A battery, or the command line, may have left the scheme that the words name out of the study.
bool names_absent_scheme(const Settings& study, const Words& words) {
  return study.has("study.schemes") &&
         std::ranges::any_of(schemes(), [&](const SchemeInfo* scheme) {
           return std::ranges::count(words, scheme->name) > 0 &&
                  std::ranges::count(study_schemes(study), scheme) == 0;
         });
}

void mark_known(reports::Check& check, double worst, const std::string& section,
                const std::string& reason) {
  if (check.passed) {
    check.expected = "a known defect, outside " + check.expected;
    check.reason = fmt::format("The defect is gone: take it out of [{}].", section);
    check.passed = false;
    return;
  }
  const bool too_high = check.high && check.measured > *check.high && check.measured <= worst;
  const bool too_low = check.low && check.measured < *check.low && check.measured >= worst;
  check.passed = check.known = too_high || too_low;
  check.reason = fmt::format(
      "{} {:g}. {}",
      check.known ? "A known defect, no worse than" : "A known defect has got worse than", worst,
      reason);
}

}  // namespace

void drop_excepted(const Sweeps& sweeps, reports::StudyResult& result) {
  constexpr const char* key = "expect.except";
  const Settings& study = sweeps.study;
  for (const std::string& item : study.has(key) ? study.words(key) : Words{}) {
    const Words words = words_of(item);
    std::size_t failing = 0;
    const auto dropped = std::erase_if(result.checks, [&](const reports::Check& check) {
      const bool named = mentions(check.name, words);
      failing += named && !check.passed ? 1 : 0;
      return named;
    });
    for (reports::Score& score : result.scores) {
      score.sound = score.sound && (failing == 0 || !mentions(item, {score.scheme}));
    }
    const auto is_named = [&](const ErrorCurve& curve) { return mentions(curve.name(), words); };
    if (dropped > 0) {
      result.notes.push_back(
          fmt::format("{}expect.except = {} leaves out {} checks, of which {} would fail.",
                      failing > 0 ? "Warning: " : "", item, dropped, failing));
    } else if (std::ranges::none_of(sweeps.curves, is_named) &&
               !names_absent_scheme(study, words)) {
      study.reject(key, fmt::format("'{}' names no scheme, column or case of this study", item));
    }
  }
}

void mark_known_defects(const Settings& study, reports::StudyResult& result) {
  std::vector<bool> marked(result.checks.size());
  for (const std::string& name : study.subsections("known")) {
    const std::string section = "known." + name;
    const std::string reason = study.text(section + ".reason");
    if (study.text(section + ".checks") == "none") {
      continue;
    }
    const Words items = study.words(section + ".checks");
    const std::vector<double> worst = study.numbers(section + ".worst");
    if (worst.size() != 1 && worst.size() != items.size()) {
      study.reject(section + ".worst", "needs one value, or one for each of the checks");
    }
    for (std::size_t i = 0; i < items.size(); ++i) {
      const Words words = words_of(items[i]);
      bool found = names_absent_scheme(study, words);
      for (std::size_t k = 0; k < marked.size(); ++k) {
        if (!marked[k] && mentions(result.checks[k].name, words)) {
          mark_known(result.checks[k], worst[i % worst.size()], section, reason);
          found = marked[k] = true;
        }
      }
      if (!found) {
        result.checks.push_back(reports::at_least(
            fmt::format("checks that [{}] names by '{}'", section, items[i]), 0, 1,
            "A known defect stays in sight: restore what measured it, or mend these words."));
      }
    }
  }
}

}  // namespace apem::verification
