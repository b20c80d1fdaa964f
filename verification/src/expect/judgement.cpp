#include "expect/judgement.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cmath>

#include "apem/solver/errors.hpp"
#include "expect/error_report.hpp"
#include "expect/expectation.hpp"
#include "expect/measures.hpp"

namespace apem::verification {
namespace {

/// Evaluates expressions in the measures' names.
class Scope {
 public:
  Scope(Sweeps& sweeps, std::set<const Run*>& watched) : study_(sweeps.study) {
    const Settings& study = sweeps.study;
    for (const auto& [name, text] : study.entries("measure")) {
      const std::string key = "measure." + name;
      if (words_of(text).empty() || study.has("constants." + name)) {
        study.reject(key, "a measure needs a description, and a name that no constant has");
      }
      const double value = measure(sweeps, key, watched);
      if (!std::isfinite(value)) {
        missing_.insert(name);
      }
      study_.define(name, std::isfinite(value) ? value : 1);
    }
  }

  /// NaN if it names a measure that is, which `max` or a comparison would hide.
  [[nodiscard]] double value(const std::string& key, std::string expression) const {
    const auto evaluate = Settings(study_).set(key, expression).function(key, "no_variable");
    std::ranges::replace_if(
        expression, [](unsigned char c) { return std::isalnum(c) == 0 && c != '_'; }, ' ');
    const auto is_missing = [&](const std::string& name) { return missing_.contains(name); };
    try {
      return std::ranges::any_of(words_of(expression), is_missing) ? not_measured : evaluate(0);
    } catch (const InputError&) {
      return not_measured;  // It parsed, so it divided by a measure that is zero, or the like.
    }
  }

  [[nodiscard]] double value(const std::string& key) const { return value(key, study_.text(key)); }

  /// The key's text, with each {expression} replaced by its value.
  [[nodiscard]] std::string sentence(const std::string& key) const {
    std::string text = study_.text(key);
    for (auto open = text.find('{'); open != std::string::npos; open = text.find('{', open)) {
      const auto close = text.find('}', open);
      if (close == std::string::npos) {
        study_.reject(key, "a { is never closed");
      }
      const double found = value(key, text.substr(open + 1, close - open - 1));
      text.replace(open, close - open + 1, shown(found));
    }
    return text;
  }

 private:
  Settings study_;
  std::set<std::string> missing_;
};

std::string figure_named(const Settings& study, const std::string& section,
                         const reports::StudyResult& result) {
  const Words names = mapped(result.figures, &reports::Figure::name);
  const std::string key = section + ".figure";
  if (study.has(key)) {
    return study.choice(key, names);
  }
  return names.size() == 1 || (!names.empty() && names.front() == error_figure) ? names.front()
                                                                                : "";
}

reports::Check check_of(const Settings& study, const Scope& scope, const std::string& section,
                        const std::string& figure) {
  const std::string name = study.text(section + ".name", section.substr(section.find('.') + 1));
  const double value = scope.value(section + ".value");
  const std::string reason = study.text(section + ".reason", "");
  const std::optional<double> min = optional_number(study, section + ".min");
  const std::optional<double> max = optional_number(study, section + ".max");
  if (min && max) {
    return reports::within(name, value, *min, *max, reason, figure);
  }
  if (min) {
    return reports::at_least(name, value, *min, reason, figure);
  }
  if (!max) {
    study.reject(section + ".max", "a check needs a min, a max or both");
  }
  return reports::at_most(name, value, *max, reason, figure);
}

reports::Verdict verdict_of(const Settings& study, const Scope& scope, const std::string& section) {
  const double whole = scope.value(section + ".holds");
  const double part =
      study.has(section + ".holds_in_part") ? scope.value(section + ".holds_in_part") : 0;
  return verdict_from({whole, whole > 0 ? 0 : part}, whole > 0, part > 0);
}

}  // namespace

std::set<const Run*> judge(Sweeps& sweeps, reports::StudyResult& result) {
  const Settings& study = sweeps.study;
  std::set<const Run*> watched;
  const Scope scope(sweeps, watched);
  for (const std::string& name : study.subsections("check")) {
    const std::string section = "check." + name;
    result.checks.push_back(check_of(study, scope, section, figure_named(study, section, result)));
  }
  for (const std::string& name : study.subsections("claim")) {
    const std::string section = "claim." + name;
    result.claims.push_back({study.text(section + ".source"), study.text(section + ".statement"),
                             scope.sentence(section + ".measured"),
                             verdict_of(study, scope, section),
                             figure_named(study, section, result)});
  }
  auto place = result.notes.begin();
  for (const auto& [name, text] : study.entries("notes")) {
    place = result.notes.insert(place, scope.sentence("notes." + name)) + 1;
  }
  return watched;
}

}  // namespace apem::verification
