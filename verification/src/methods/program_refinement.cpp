#include <fmt/format.h>

#include <algorithm>
#include <boost/algorithm/string/join.hpp>
#include <boost/algorithm/string/replace.hpp>
#include <boost/algorithm/string/trim.hpp>
#include <boost/program_options/parsers.hpp>

#include "apem/solver/errors.hpp"
#include "measure/table_sweep.hpp"
#include "methods/error_report.hpp"
#include "methods/methods.hpp"
#include "methods/study_keys.hpp"
#include "runner/process.hpp"

namespace apem::verification {
namespace {

constexpr const char* command_key = "program.command";

/// An outside solver, and the runs of it that failed.
class Program {
 public:
  explicit Program(const Settings& study)
      : study_(study), seconds_(study.number("program.time_limit", 600)) {
    const std::string command = study.text(command_key);
    try {
      arguments_ = boost::program_options::split_unix(command);
    } catch (const std::runtime_error& error) {
      study.reject(command_key, fmt::format("cannot split it into words: {}", error.what()));
    }
    const auto uses = [&](const char* text) { return command.find(text) != std::string::npos; };
    if (!uses("{cells}") ||
        !(uses("{output}") || (uses("{folder}") && study.has("program.output")))) {
      study.reject(command_key,
                   "must hold {cells}, and {output} or else {folder} with program.output");
    }
    if (uses("{lambda}") != study.has("sweep.lambda")) {
      study.reject(command_key, "{lambda} and sweep.lambda go together");
    }
    if (seconds_ <= 0) {
      study.reject("program.time_limit", "must be a positive number of seconds");
    }
  }

  /// Nothing if it failed.
  std::optional<SolutionTable> run(double cells, double lambda) {
    const ScratchFolder scratch;
    const std::filesystem::path output = scratch.path() / output_name();
    std::vector<std::string> arguments = arguments_;
    for (std::string& argument : arguments) {
      boost::replace_all(argument, "{cells}", fmt::format("{:.0f}", cells));
      boost::replace_all(argument, "{lambda}", fmt::format("{}", lambda));
    }
    const std::string command = boost::join(arguments, " ");
    for (std::string& argument : arguments) {
      boost::replace_all(argument, "{output}", output.string());
      boost::replace_all(argument, "{folder}", scratch.path().string());
    }
    ProcessOutcome outcome = start(arguments);
    try {
      if (outcome.failure.empty()) {
        return SolutionTable{
            fmt::format("the output of '{}'", command),
            read_table_file(output, read_table_options(study_, "program.position"))};
      }
    } catch (const InputError& error) {
      outcome.failure = fmt::format("left no table that can be read ({})", error.what());
    }
    boost::trim(outcome.errors);
    failures_.push_back(fmt::format("'{}' {}. Its standard error: {}", command, outcome.failure,
                                    outcome.errors.empty() ? "(empty)" : outcome.errors));
    return std::nullopt;
  }

  [[nodiscard]] const std::vector<std::string>& failures() const { return failures_; }

 private:
  [[nodiscard]] std::filesystem::path output_name() const {
    std::filesystem::path name = study_.text("program.output", "profile.csv");
    if (name.is_absolute()) {
      study_.reject("program.output", "must be a name within {folder}");
    }
    return name;
  }

  [[nodiscard]] ProcessOutcome start(const std::vector<std::string>& arguments) const {
    try {
      return run_process(arguments, Settings(study_).set(command_key, ".").path(command_key),
                         seconds_);
    } catch (const InputError& error) {
      study_.reject(command_key, error.what());
    }
  }

  const Settings& study_;
  double seconds_;
  std::vector<std::string> arguments_;
  std::vector<std::string> failures_;
};

/// No curves if a run fails. What the tables leave out goes into the result.
std::vector<ErrorCurve> sweep_program(const Settings& study, Program& program, double lambda,
                                      reports::StudyResult& result) {
  const Norm norm = read_norm(study, "sweep.norm");
  const Values kind = read_values(study, "sweep.values", Values::points);
  std::optional<SolutionTable> reference;
  if (study.has("reference.table")) {
    const std::string name = boost::replace_all_copy(study.text("reference.table"), "{lambda}",
                                                     fmt::format("{}", lambda));
    reference = read_solution(Settings(study).set("reference.table", name).path("reference.table"),
                              read_table_options(study, "reference.position"));
  }
  std::vector<SolutionTable> tables;
  for (const double cells : cell_counts(study, "sweep.cells", reference ? 2 : 3)) {
    std::optional<SolutionTable> table = program.run(cells, lambda);
    if (!table) {
      return {};
    }
    tables.push_back(std::move(*table));
  }
  const TableSweep all(std::move(tables), std::move(reference));
  const std::string problem = study.has("sweep.lambda") ? fmt::format("λ = {}", lambda) : "";
  std::vector<ErrorCurve> curves;
  const ColumnChoice columns = all.choose_columns(
      study.has("sweep.columns") ? study.words("sweep.columns") : std::vector<std::string>{},
      "sweep.columns");
  for (const std::string& sentence : all.describe(columns)) {
    if (std::ranges::find(result.notes, sentence) == result.notes.end()) {
      result.notes.push_back(sentence);
    }
  }
  check_all_measured(columns.unmeasurable, "sweep.columns", result);
  for (const std::string& column : columns.measured) {
    Sweep sweep = all.sweep(column, kind);
    if (sweep.reference && study.has("reference.error")) {
      sweep.reference_error = study.number("reference.error");
    }
    curves.push_back({problem, "", column, measure_convergence(sweep, norm)});
  }
  return curves;
}

}  // namespace

reports::StudyResult program_refinement(const Settings& study, Runner& /*runner*/) {
  study.allow_only(with_expectation_keys(
      {"study.*", "program.command", "program.output", "program.time_limit", "program.position",
       "reference.position", "sweep.cells", "sweep.lambda", "sweep.columns", "sweep.norm",
       "sweep.values", "reference.table", "reference.error"}));
  const Expectation expected = read_expectation(study);
  Program program(study);
  reports::StudyResult result;
  std::vector<ErrorCurve> curves;
  for (const double lambda :
       study.has("sweep.lambda") ? study.numbers("sweep.lambda") : std::vector{0.0}) {
    std::ranges::move(sweep_program(study, program, lambda, result), std::back_inserter(curves));
  }

  std::ranges::copy(program.failures(), std::back_inserter(result.notes));
  result.checks.push_back(reports::at_most("runs of the program that failed",
                                           static_cast<double>(program.failures().size()), 0,
                                           boost::join(program.failures(), "\n")));
  if (curves.empty()) {
    return result;
  }
  ErrorLayout layout{.levels = cell_levels(cell_counts(study, "sweep.cells", 2)),
                     .caption = "The convergence of: " + study.text(command_key)};
  if (expected.order) {
    layout.slopes = {*expected.order};
  }
  report_errors(curves, layout, result);
  check_any_change(curves, result);
  for (const ErrorCurve& curve : curves) {
    check_errors(curve, expected, result);
  }
  return result;
}

}  // namespace apem::verification
