#include "expect/expectation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "expect/error_report.hpp"
#include "measure/history.hpp"

namespace apem::verification {

using namespace reports;

Expectation read_expectation(const Settings& study, const SchemeInfo* scheme) {
  const auto bound = [&](const char* key) -> std::optional<double> {
    if (scheme == nullptr || !study.has(key)) {
      return optional_number(study, key);
    }
    const std::vector<double> by_order = study.numbers(key);
    return by_order[std::clamp<std::size_t>(static_cast<std::size_t>(scheme->order), 1,
                                            by_order.size()) -
                    1];
  };
  const bool declared = scheme != nullptr && study.text("expect.order", "") == "declared";
  const double tolerance = bound("expect.tolerance").value_or(Expectation().tolerance);
  return {declared ? scheme->order : bound("expect.order"),
          tolerance,
          bound("expect.tolerance_above").value_or(tolerance),
          bound("expect.min_order"),
          bound("expect.error"),
          bound("expect.remaining"),
          study.text("expect.reason", "")};
}

void check_errors(const ErrorCurve& curve, const Expectation& expected, StudyResult& result) {
  const Errors& errors = curve.errors();
  const bool exact = curve.convergence.exact;
  const auto named = [&](const char* what) { return curve.name() + ": " + what; };
  // The sizes of error that the checks tell apart.
  std::vector<double> resolved;
  const auto add = [&](Check check, double size) {
    check.reason = expected.reason;
    check.figure = exact ? "" : error_figure;
    result.checks.push_back(std::move(check));
    resolved.push_back(size);
  };
  if (expected.order && !exact) {
    add(within(named("observed order"), errors.finest_order(), *expected.order - expected.tolerance,
               *expected.order + expected.tolerance_above, ""),
        errors.finest());
  }
  if (expected.min_order && !exact) {
    add(at_least(named("observed order"), errors.finest_order(), *expected.min_order, ""),
        errors.finest());
  }
  if (expected.remaining && !exact) {
    add(at_most(named("share of the first error that is left"),
                errors.finest() / errors.values.front(), *expected.remaining, ""),
        std::max(errors.finest(), *expected.remaining * errors.values.front()));
  }
  if (expected.error) {
    add(at_most(named("last error"), errors.finest(), *expected.error, ""),
        std::max(errors.finest(), *expected.error));
  }
  // An error against a reference means the same on any grids; an order or a difference does not.
  const bool needs_spread =
      std::ssize(resolved) > (expected.error && !curve.convergence.successive ? 1 : 0);
  if (const std::vector<double>& levels = curve.levels; needs_spread && levels.size() > 1) {
    const std::vector last_pair(levels.end() - 2, levels.end());
    const double last = largest(last_pair) / smallest(last_pair);
    const double least_last = expected.error && curve.convergence.successive ? 1.5 : 1.1;
    if (largest(levels) / smallest(levels) < 1.5 || last < least_last) {
      result.checks.push_back(
          at_least(named("factor by which the last grid refines"), last, 1.5,
                   "Between grids so alike, anything may pass for convergence."));
    }
  }
  if (const double share = curve.convergence.reference_error / smallest(resolved);
      share > tolerable_reference) {
    result.checks.push_back(at_most(named("the reference's error over what it must resolve"), share,
                                    tolerable_reference,
                                    "The reference is too coarse to judge by. Refine it or, if it "
                                    "is better than it seems, state its error."));
  }
}

void check_any_change(const std::vector<ErrorCurve>& curves, StudyResult& result) {
  const auto changes = [](const ErrorCurve& curve) { return !curve.convergence.exact; };
  result.checks.push_back(at_least("quantities that change under refinement",
                                   static_cast<double>(std::ranges::count_if(curves, changes)), 1,
                                   "One that does not has no order to check."));
}

void check_all_measured(const Words& unmeasurable, std::string_view option, StudyResult& result) {
  if (!unmeasurable.empty()) {
    result.checks.push_back(at_most("columns that cannot be measured",
                                    static_cast<double>(unmeasurable.size()), 0,
                                    fmt::format("{}. To judge only the others, name them with {}.",
                                                joined(unmeasurable), option)));
  }
}

Check expected(const Settings& study, const std::string& key, std::string name, double value,
               std::string figure) {
  const std::vector<double> bounds = sizes(study, "expect." + key, true);
  if (bounds.size() > 2 || bounds.front() > bounds.back()) {
    study.reject("expect." + key, "needs the most that passes, or the least and the most");
  }
  const std::string reason =
      study.text("expect." + key + "_reason", study.text("expect.reason", ""));
  return bounds.size() == 1
             ? at_most(std::move(name), value, bounds[0], reason, std::move(figure))
             : within(std::move(name), value, bounds[0], bounds[1], reason, std::move(figure));
}

void check_breakdowns(const std::string& name, const std::vector<const Run*>& runs,
                      StudyResult& result) {
  std::vector<const Run*> broken = runs;
  std::erase_if(broken, std::mem_fn(&Run::finished));
  std::string first;
  if (!broken.empty()) {
    first = fmt::format("The first, on {} cells: {}", cells_in_words(broken[0]->setup.model.grid),
                        broken[0]->breakdown);
    result.notes.push_back(
        fmt::format("{}: {} of its runs broke down. {}", name, broken.size(), first));
  }
  result.checks.push_back(at_most(name + ": runs that broke down",
                                  runs.empty() ? not_measured : static_cast<double>(broken.size()),
                                  0, first));
}

bool has_divergence(const Run& run) {
  const Model& model = run.setup.model;
  return model.grid.is_plane() && model.three_components && !model.electrostatic;
}

bool judges_divergence(const Settings& study, const std::vector<const Run*>& runs) {
  const bool any = std::ranges::any_of(runs, [](const Run* run) { return has_divergence(*run); });
  if (!any && study.has("expect.divergence")) {
    study.reject("expect.divergence",
                 "needs a plane with three components and Maxwell's equations");
  }
  return any;
}

void warn_if_unchecked(const Settings& study, StudyResult& result) {
  const auto has = [&](const char* key) { return study.has(std::string("expect.") + key); };
  if (std::ranges::none_of(std::array{"order", "min_order", "error", "remaining"}, has) &&
      study.subsections("check").empty()) {
    result.notes.insert(result.notes.begin(),
                        "Warning: this study checks no error, only that its runs finish. Say what "
                        "must come out under [expect] or [check.NAME].");
  }
}

Verdict verdict_from(const std::vector<double>& numbers, bool holds, bool in_part) {
  if (std::isnan(largest(numbers))) {
    return Verdict::not_measured;
  }
  const Verdict short_of_it = in_part ? Verdict::holds_in_part : Verdict::does_not_hold;
  return holds ? Verdict::holds : short_of_it;
}

}  // namespace apem::verification
