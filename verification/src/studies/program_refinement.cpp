// Errors and orders of an outside program.
#include <fmt/format.h>

#include <algorithm>

#include "expect/error_report.hpp"
#include "studies/methods.hpp"
#include "sweep/program.hpp"
#include "sweep/table_sweep.hpp"

namespace apem::verification {
namespace {

/// Adds no curves if a run fails. What the tables leave out goes into the result.
void sweep_program(Sweeps& sweeps, double lambda, Words& failures, reports::StudyResult& result) {
  const Settings& study = sweeps.study;
  constexpr const char* key = "reference.table";
  const Values values = read_values(study, "sweep.values", Values::points);
  const Norm norm = read_norm(study);
  std::optional<SolutionTable> reference;
  if (study.has(key)) {
    reference =
        read_solution(Settings(study).set(key, with_values(study.text(key), 0, lambda)).path(key),
                      read_table_options(study, "reference.position"));
  }
  const std::vector<double> levels = cell_counts(study, "sweep.cells", reference ? 2 : 3);
  std::vector<SolutionTable> tables;
  for (const double cells : levels) {
    std::optional<SolutionTable> table = run_program(study, cells, lambda, failures);
    if (!table) {
      return;
    }
    tables.push_back(std::move(*table));
  }
  const TableSweep all(std::move(tables), std::move(reference),
                       optional_number(study, "reference.error"));
  const ColumnChoice columns = all.choose_columns(
      study.has("sweep.columns") ? study.words("sweep.columns") : Words{}, "sweep.columns");
  for (const std::string& sentence : all.describe(columns)) {
    if (std::ranges::count(result.notes, sentence) == 0) {
      result.notes.push_back(sentence);
    }
  }
  check_all_measured(columns.unmeasurable, "sweep.columns", result);
  for (const std::string& column : columns.measured) {
    sweeps.curves.push_back({study.has("sweep.lambda") ? fmt::format("λ = {}", lambda) : "", "",
                             column, measure_convergence(all.sweep(column, values), norm), levels});
  }
}

}  // namespace

reports::StudyResult program_refinement(const Settings& study, Sweeps& sweeps) {
  allow_keys(study, std::string(expectation_keys) +
                        "program.command program.output program.time_limit program.position "
                        "reference.position sweep.cells sweep.lambda sweep.columns sweep.norm "
                        "sweep.values reference.table reference.error");
  const Expectation expected = read_expectation(study);
  reports::StudyResult result;
  Words failures;
  for (const double lambda :
       study.has("sweep.lambda") ? study.numbers("sweep.lambda") : std::vector{0.0}) {
    sweep_program(sweeps, lambda, failures, result);
  }
  result.notes.insert(result.notes.end(), failures.begin(), failures.end());
  result.checks.push_back(reports::at_most("runs of the program that failed",
                                           static_cast<double>(failures.size()), 0,
                                           joined(failures, "\n")));
  if (sweeps.curves.empty()) {
    return result;
  }
  report_errors(sweeps.curves,
                {.caption = "The convergence of: " + study.text("program.command"),
                 .slopes = std::vector(expected.order ? 1 : 0, expected.order.value_or(0))},
                result);
  check_any_change(sweeps.curves, result);
  for (const ErrorCurve& curve : sweeps.curves) {
    check_errors(curve, expected, result);
  }
  warn_if_unchecked(study, result);
  return result;
}

}  // namespace apem::verification
