#include "apem/verification/order.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/algorithm/string/join.hpp>
#include <boost/algorithm/string/predicate.hpp>
#include <cmath>

#include "apem/solver/errors.hpp"
#include "measure/table_sweep.hpp"
#include "methods/error_report.hpp"

namespace apem::verification {
namespace {

Norm norm_named(const std::string& name) {
  const std::vector<std::string>& names = norm_names();
  const auto found =
      std::ranges::find_if(names, [&](const std::string& n) { return boost::iequals(n, name); });
  if (found == names.end()) {
    throw InputError(fmt::format("the norm '{}' is not one of {}", name, boost::join(names, ", ")));
  }
  return static_cast<Norm>(found - names.begin());
}

TableSweep read_sweep(const OrderOptions& options) {
  const auto read = [&](const std::filesystem::path& file, bool is_reference) {
    return read_solution(file, {options.position, is_reference, "--position"});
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
  return {std::move(tables), std::move(reference)};
}

ErrorLayout layout_of(const TableSweep& sweep, const OrderOptions& options,
                      const std::vector<ErrorCurve>& curves) {
  ErrorLayout layout;
  for (const SolutionTable& table : sweep.tables()) {
    layout.levels.push_back(fmt::format("{} rows", table.x().size()));
  }
  layout.caption = options.reference.empty()
                       ? "Differences between successive grids."
                       : fmt::format("Errors against {}.", options.reference.string());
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
  const Norm norm = norm_named(options.norm);
  const TableSweep sweep = read_sweep(options);
  const Values kind = options.averages ? Values::averages : Values::points;

  OrderResult result;
  std::ranges::transform(sweep.tables(), std::back_inserter(result.files), &SolutionTable::origin);
  std::vector<ErrorCurve> curves;
  const ColumnChoice columns = sweep.choose_columns(options.columns, "--columns");
  result.reading = sweep.describe(columns);
  result.left_out = columns.unmeasurable;
  std::ranges::copy(columns.skipped, std::back_inserter(result.left_out));
  for (const SolutionTable& table : sweep.tables()) {
    result.positions.push_back(table.file.position.name);
  }
  for (const std::string& name : columns.measured) {
    const Convergence found = measure_convergence(sweep.sweep(name, kind), norm);
    const Errors& errors = found.errors();
    const std::vector<double> none(errors.orders.size(), not_measured);
    result.columns.push_back({name, errors.values, found.exact ? none : errors.orders,
                              found.exact ? not_measured : errors.fitted_order,
                              found.richardson.gci, found.exact});
    curves.push_back({"", "", name, found});
  }

  reports::StudyResult& study = result.study;
  study.name = "order";
  study.kind = "convergence";
  study.title = "Observed order";
  study.question = fmt::format("How fast do these {} converge as the grid is refined?",
                               options.averages ? "cell averages" : "point values");
  study.notes = result.reading;
  report_errors(curves, layout_of(sweep, options, curves), study);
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
