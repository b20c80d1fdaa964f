#include "apem/verification/order.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "apem/solver/errors.hpp"
#include "expect/error_report.hpp"
#include "expect/expectation.hpp"
#include "sweep/table_sweep.hpp"

namespace apem::verification {
namespace {

TableSweep read_sweep(const OrderOptions& options) {
  const auto read = [&](const std::filesystem::path& file, bool is_reference) {
    return read_solution(file, {options.position, is_reference, "--position", true});
  };
  std::optional<SolutionTable> reference;
  if (!options.reference.empty()) {
    reference = read(options.reference, true);
  }
  std::vector<SolutionTable> tables;
  for (const std::filesystem::path& file : options.files) {
    // A shell pattern may well take in the reference.
    if (std::error_code missing; !std::filesystem::equivalent(file, options.reference, missing)) {
      tables.push_back(read(file, false));
    }
  }
  if (tables.size() < (reference ? 2 : 3)) {
    throw InputError(
        fmt::format("an order needs three grids, or two and a reference; the number given is {}",
                    tables.size()));
  }
  return {std::move(tables), std::move(reference), options.reference_error};
}

ErrorLayout layout_of(const OrderOptions& options, const std::vector<ErrorCurve>& curves,
                      bool plane) {
  ErrorLayout layout{.level = plane ? "{:.0f} along x" : "{:.0f} rows"};
  layout.caption = options.reference.empty()
                       ? "Differences between successive grids."
                       : fmt::format("Errors against {}.", options.reference.string());
  layout.caption += options.expected ? "" : " No order is expected, so no error is checked.";
  const double slope =
      options.expected.value_or(std::round(curves.front().convergence.errors().fitted_order));
  if (slope > 0) {
    layout.slopes = {slope};
  }
  return layout;
}

}  // namespace

OrderResult measure_order(const OrderOptions& options) {
  if (!std::isfinite(options.expected.value_or(0) + options.tolerance) || options.tolerance < 0) {
    throw InputError(
        "the expected order must be finite, and its tolerance finite and not negative");
  }
  const Norm norm =
      read_norm(Settings::parse("", "the options").set("order.norm", options.norm), "order.norm");
  const TableSweep sweep = read_sweep(options);
  const Values kind = options.averages ? Values::averages : Values::points;

  OrderResult result;
  std::vector<ErrorCurve> curves;
  const ColumnChoice columns = sweep.choose_columns(options.columns, "--columns");
  result.reading = sweep.describe(columns);
  result.left_out = columns.unmeasurable;
  std::ranges::copy(columns.skipped, std::back_inserter(result.left_out));
  for (const SolutionTable& table : sweep.tables()) {
    result.files.emplace_back(table.origin);
    result.positions.push_back(joined({table.file.position.name, table.file.position_y.name}, ","));
  }
  for (const std::string& name : columns.measured) {
    const Convergence found = measure_convergence(sweep.sweep(name, kind), norm);
    const Errors& errors = found.errors();
    const std::vector<double> none(errors.orders.size(), not_measured);
    result.columns.push_back({name, errors.values, found.exact ? none : errors.orders,
                              found.exact ? not_measured : errors.fitted_order,
                              found.richardson.gci, found.exact});
    curves.push_back({"", "", name, found, mapped(sweep.tables(), [](auto& table) {
                        return static_cast<double>(table.x().size());
                      })});
  }

  reports::StudyResult& study = result.study;
  study.name = "order";
  study.kind = "convergence";
  study.title = "Observed order";
  study.question = fmt::format("How fast do these {} converge as the grid is refined?",
                               options.averages ? "cell averages" : "point values");
  study.notes = result.reading;
  report_errors(curves, layout_of(options, curves, sweep.tables().front().file.is_plane()), study);
  check_any_change(curves, study);
  if (options.expected) {
    check_all_measured(columns.unmeasurable, "--columns", study);
  }
  for (const ErrorCurve& curve : curves) {
    check_errors(curve,
                 {.order = options.expected,
                  .tolerance = options.tolerance,
                  .tolerance_above = 3 * options.tolerance},
                 study);
  }
  return result;
}

}  // namespace apem::verification
