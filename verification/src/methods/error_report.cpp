#include "methods/error_report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/algorithm/string/join.hpp>
#include <cmath>

#include "methods/study_keys.hpp"

namespace apem::verification {
namespace {

std::string joined(std::vector<std::string> parts) {
  std::erase(parts, "");
  return boost::join(parts, ", ");
}

std::string with_order(double error, double order) {
  return std::isnan(order) ? shown(error) : fmt::format("{:.2e} ({:.2f})", error, order);
}

bool is_successive(const Convergence& found, const ErrorLayout& layout) {
  return found.h.size() < layout.levels.size();
}

reports::Figure figure_of(const std::vector<ErrorCurve>& curves, const ErrorLayout& layout) {
  reports::Figure figure{error_figure, layout.caption};
  for (const ErrorCurve& curve : curves) {
    const Convergence& found = curve.convergence;
    if (found.exact) {
      continue;
    }
    const std::string title = joined({curve.problem, curve.column});
    auto panel = std::ranges::find(figure.panels, title, &reports::Panel::title);
    if (panel == figure.panels.end()) {
      const bool successive = is_successive(found, layout);
      const std::string label = fmt::format("relative {} {}", norm_name(found.norm),
                                            successive ? "difference from the next" : "error");
      panel = figure.panels.insert(panel, {.title = title,
                                           .x = {layout.spacing, true},
                                           .y = {label, true},
                                           .slopes = layout.slopes});
    }
    const bool any = std::ranges::any_of(found.errors().values, [](double e) { return e >= 0; });
    panel->series.push_back({any ? curve.solver : curve.solver + " (breaks down)", found.h,
                             found.errors().values, reports::Style::line_and_points, curve.solver});
  }
  return figure;
}

reports::Table errors_table(const std::vector<ErrorCurve>& curves, const ErrorLayout& layout) {
  const Convergence& first = curves.front().convergence;
  const bool successive = is_successive(first, layout);
  reports::Table table{
      fmt::format("Relative {} {}, with the observed order in brackets", norm_name(first.norm),
                  successive ? "difference from the next finer solution" : "error"),
      {"quantity"}};
  table.header.insert(table.header.end(), layout.levels.begin(),
                      layout.levels.begin() + std::ssize(first.h));
  for (const ErrorCurve& curve : curves) {
    const Errors& errors = curve.convergence.errors();
    std::vector<std::string>& row = table.rows.emplace_back(1, curve.name());
    for (std::size_t i = 0; i < errors.values.size(); ++i) {
      row.push_back(with_order(errors.values[i], i > 0 ? errors.orders[i - 1] : not_measured));
    }
  }
  return table;
}

reports::Table summary_table(const std::vector<ErrorCurve>& curves) {
  reports::Table table{
      "The last error in each norm (order fitted to the whole sweep), then Richardson's estimates "
      "for the finest solution",
      {"quantity", "L1", "L2", "max", "estimated error (order)", "GCI", "error if extrapolated"}};
  for (const ErrorCurve& curve : curves) {
    std::vector<std::string>& row = table.rows.emplace_back(1, curve.name());
    for (const Errors& errors : curve.convergence.by_norm) {
      row.push_back(with_order(errors.finest(), errors.fitted_order));
    }
    const Richardson& richardson = curve.convergence.richardson;
    row.push_back(std::isnan(richardson.error) ? shown(richardson.error)
                                               : with_order(richardson.error, richardson.order));
    row.push_back(shown(richardson.gci));
    row.push_back(shown(richardson.extrapolated_error));
  }
  return table;
}

void note_where(const std::vector<ErrorCurve>& curves, bool Convergence::* flag,
                std::string_view text, reports::StudyResult& result) {
  std::vector<std::string> names;
  for (const ErrorCurve& curve : curves) {
    if (curve.convergence.*flag) {
      names.push_back(curve.name());
    }
  }
  if (!names.empty()) {
    result.notes.push_back(fmt::format("{}: {}.", text, boost::join(names, "; ")));
  }
}

}  // namespace

std::string ErrorCurve::name() const { return joined({problem, solver, column}); }

void report_errors(const std::vector<ErrorCurve>& curves, const ErrorLayout& layout,
                   reports::StudyResult& result) {
  if (reports::Figure figure = figure_of(curves, layout); !figure.panels.empty()) {
    result.figures.push_back(std::move(figure));
  }
  // A column that the reference lacks has differences where the others have errors.
  for (const bool successive : {false, true}) {
    std::vector<ErrorCurve> alike = curves;
    std::erase_if(alike, [&](const ErrorCurve& curve) {
      return is_successive(curve.convergence, layout) != successive;
    });
    if (!alike.empty()) {
      result.tables.push_back(errors_table(alike, layout));
    }
  }
  result.tables.push_back(summary_table(curves));
  note_where(curves, &Convergence::exact, "Equal to round-off at every level, so of no order",
             result);
  note_where(curves, &Convergence::not_asymptotic,
             "Warning: the sweep is not yet asymptotic (the order has not settled) for", result);
  note_where(
      curves, &Convergence::reference_too_coarse,
      "Warning: unless it is exact, the reference is too coarse to measure the last error of",
      result);
  note_where(curves, &Convergence::too_few_digits,
             "Warning: the numbers are printed with too few digits to measure the last error, and "
             "so the order, of",
             result);
}

Expectation read_expectation(const Settings& study, std::optional<double> declared_order) {
  Expectation expected;
  if (declared_order && study.text("expect.order", "") == "declared") {
    expected.order = declared_order;
  } else {
    expected.order = optional_number(study, "expect.order");
  }
  expected.tolerance = study.number("expect.tolerance", expected.tolerance);
  expected.tolerance_above = study.number("expect.tolerance_above", expected.tolerance);
  expected.min_order = optional_number(study, "expect.min_order");
  expected.error = optional_number(study, "expect.error");
  expected.remaining = optional_number(study, "expect.remaining");
  expected.reason = study.text("expect.reason", "");
  return expected;
}

std::vector<std::string> with_expectation_keys(std::vector<std::string> patterns) {
  patterns.insert(patterns.end(),
                  {"expect.order", "expect.tolerance", "expect.tolerance_above", "expect.min_order",
                   "expect.error", "expect.remaining", "expect.reason"});
  return patterns;
}

void check_errors(const ErrorCurve& curve, const Expectation& expected,
                  reports::StudyResult& result) {
  const Errors& errors = curve.convergence.errors();
  const bool exact = curve.convergence.exact;
  const std::string figure = exact ? "" : error_figure;
  const std::string order = curve.name() + ": observed order";
  if (expected.order && !exact) {
    result.checks.push_back(
        reports::within(order, errors.finest_order(), *expected.order - expected.tolerance,
                        *expected.order + expected.tolerance_above, expected.reason, figure));
  }
  if (expected.min_order && !exact) {
    result.checks.push_back(reports::at_least(order, errors.finest_order(), *expected.min_order,
                                              expected.reason, figure));
  }
  if (expected.remaining && !exact) {
    const double beyond = std::max(errors.finest() - 2 * curve.convergence.reference_error, 0.0);
    result.checks.push_back(reports::at_most(
        curve.name() + ": share of the first error that is left", beyond / errors.values.front(),
        *expected.remaining, expected.reason, figure));
  }
  if (expected.error) {
    result.checks.push_back(reports::at_most(curve.name() + ": last error", errors.finest(),
                                             *expected.error, expected.reason, figure));
  }
}

void check_any_change(const std::vector<ErrorCurve>& curves, reports::StudyResult& result) {
  const auto changes = [](const ErrorCurve& curve) { return !curve.convergence.exact; };
  result.checks.push_back(
      reports::at_least("quantities that change under refinement",
                        static_cast<double>(std::ranges::count_if(curves, changes)), 1,
                        "One that does not has no order to check."));
}

void check_all_measured(const std::vector<std::string>& unmeasurable, std::string_view option,
                        reports::StudyResult& result) {
  if (!unmeasurable.empty()) {
    result.checks.push_back(reports::at_most(
        "columns that cannot be measured", static_cast<double>(unmeasurable.size()), 0,
        fmt::format("{}. To judge only the others, name them with {}.",
                    boost::join(unmeasurable, ", "), option)));
  }
}

std::vector<std::string> cell_levels(const std::vector<double>& cells) {
  std::vector<std::string> levels(cells.size());
  std::ranges::transform(cells, levels.begin(),
                         [](double n) { return fmt::format("{:.0f} cells", n); });
  return levels;
}

Values read_values(const Settings& study, std::string_view key, Values fallback) {
  if (!study.has(key)) {
    return fallback;
  }
  return study.choice(key, {"points", "averages"}) == "points" ? Values::points : Values::averages;
}

TableOptions read_table_options(const Settings& study, const std::string& key) {
  return {.position = study.text(key, ""), .position_option = key};
}

Norm read_norm(const Settings& study, std::string_view key) {
  const std::vector<std::string>& names = norm_names();
  return static_cast<Norm>(std::ranges::find(names, study.choice(key, names, "L1")) -
                           names.begin());
}

}  // namespace apem::verification
