#include "expect/error_report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace apem::verification {
namespace {

std::string with_order(double error, double order) {
  return std::isnan(order) ? shown(error) : fmt::format("{:.2e} ({:.2f})", error, order);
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
      const std::string label =
          fmt::format("relative {} {}", norm_name(found.norm),
                      found.successive ? "difference from the next" : "error");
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
    result.notes.push_back(fmt::format("{}: {}.", text, joined(names, "; ")));
  }
}

}  // namespace

reports::Table errors_table(const std::vector<ErrorCurve>& curves, const std::string& level) {
  const ErrorCurve& longest =
      *std::ranges::max_element(curves, {}, [](auto& c) { return c.levels.size(); });
  reports::Table table{
      fmt::format(
          "Relative {} {}, with the observed order in brackets",
          norm_name(longest.convergence.norm),
          longest.convergence.successive ? "difference from the next finer solution" : "error"),
      {"quantity"}};
  for (const double value : std::span(longest.levels).first(longest.convergence.h.size())) {
    table.header.push_back(fmt::format(fmt::runtime(level), value));
  }
  for (const ErrorCurve& curve : curves) {
    const Errors& errors = curve.errors();
    Words& row = table.rows.emplace_back(1, curve.name());
    for (std::size_t i = 0; i < errors.values.size(); ++i) {
      row.push_back(with_order(errors.values[i], i > 0 ? errors.orders[i - 1] : not_measured));
    }
    row.resize(table.header.size(), "not run");
  }
  return table;
}

void report_errors(const std::vector<ErrorCurve>& curves, const ErrorLayout& layout,
                   reports::StudyResult& result) {
  if (reports::Figure figure = figure_of(curves, layout); !figure.panels.empty()) {
    result.figures.push_back(std::move(figure));
  }
  // A column that the reference lacks has differences where the others have errors.
  for (const bool successive : {false, true}) {
    std::vector<ErrorCurve> alike = curves;
    std::erase_if(
        alike, [&](const ErrorCurve& curve) { return curve.convergence.successive != successive; });
    if (!alike.empty()) {
      result.tables.push_back(errors_table(alike, layout.level));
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

}  // namespace apem::verification
