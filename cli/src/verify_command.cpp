#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <optional>

#include "apem/reports/render.hpp"
#include "apem/solver/installation.hpp"
#include "apem/stability/case_stability.hpp"
#include "apem/verification/verify.hpp"
#include "command.hpp"
#include "csv/csv.hpp"
#include "folder_lock.hpp"
#include "study_batch.hpp"
#include "terminal.hpp"
#include "text_table.hpp"

namespace apem::cli {
namespace {

using verification::ColumnError;
using verification::VerifyOptions;
using verification::VerifyResult;

/// NaN becomes null.
std::string verdict_json(const VerifyResult& result, const VerifyOptions& options,
                         const std::vector<std::string>& warnings) {
  using Object = nlohmann::ordered_json;
  Object columns = Object::object();
  for (const ColumnError& column : result.columns) {
    columns[column.name] = {{"error", column.error},
                            {"within", column.error <= options.tolerance},
                            {"limit", column.limit()},
                            {"grid", {{"error", column.grid.error}, {"order", column.grid.order}}},
                            {"step", {{"error", column.step.error}, {"order", column.step.order}}},
                            {"scale", column.scale},
                            {"uniform", column.uniform}};
  }
  Object remedy;
  if (const auto& found = result.remedy) {
    remedy = {{"overrides", Object::array()},
              {"steps", found->steps},
              {"checked", found->checked_error.has_value()},
              {"error", found->checked_error.value_or(NAN)}};
    for (const auto& [key, value] : found->overrides) {
      remedy["overrides"].push_back(fmt::format("--{}={}", key, value));
    }
  }
  const bool measured = result.breakdown.empty();
  const Object document{{"format", 1},
                        {"trusted", result.trusted},
                        {"tolerance", options.tolerance},
                        {"error", measured ? result.worst().error : NAN},
                        {"limit", measured ? Object(result.limit()) : Object()},
                        {"scheme", result.scheme},
                        {"cells", result.x.size()},
                        {"steps", result.steps},
                        {"longest_step", result.longest_step},
                        {"columns", columns},
                        {"breakdown", measured ? Object() : Object(result.breakdown)},
                        {"remedy", remedy},
                        {"notes", result.notes},
                        {"warnings", warnings},
                        {"cost", result.cost}};
  return document.dump(2, ' ', false, nlohmann::json::error_handler_t::replace) + '\n';
}

std::string bands_csv(const VerifyResult& result) {
  std::vector<Column> columns{{"x", result.x}};
  if (!result.y.empty()) {
    columns.push_back({"y", result.y});
  }
  for (const ColumnError& column : result.columns) {
    columns.push_back({column.name, column.values});
    columns.push_back({"error_" + column.name, column.band});
  }
  return csv_text(columns);
}

VerifyResult verify_with_progress(const Settings& problem, const VerifyOptions& options,
                                  verification::RunnerOptions running) {
  // Each batch of runs has a bar of its own, as nobody knows how many there will be.
  std::optional<ProgressBar> bar(std::in_place);
  running.progress = [&](double fraction) {
    bar->show(fraction, "verifying");
    if (fraction >= 1) {
      bar.emplace();
    }
  };
  verification::Runner runner(std::move(running));
  return verification::verify(problem, options, runner);
}

int verify_case(const Arguments& arguments) {
  namespace fs = std::filesystem;
  const std::string& name = arguments.operands().front();
  const fs::path folder = arguments.text("out", fs::path("out/verify") / fs::path(name).stem());
  VerifyOptions options;
  options.tolerance = arguments.number("tolerance", options.tolerance);
  options.budget = arguments.number("budget", options.budget);
  const verification::RunnerOptions running = runner_options(arguments);
  const Settings problem = arguments.overridden(read_case(name));

  const Case setup(problem);
  std::vector<std::string> warnings = setup.warnings;
  if (const auto warning = stability::stability_warning(setup)) {
    warnings.push_back(*warning);
  }
  const bool pictures = !arguments.has("no-pictures");
  if (pictures) {
    reports::require_gnuplot();
  }
  const FolderLock lock(folder);
  std::ranges::for_each(warnings, warn);

  const VerifyResult result = verify_with_progress(problem, options, running);
  const std::string json = verdict_json(result, options, warnings);
  reports::write_file(folder / "verify.json", json);
  reports::write_file(folder / "errors.csv", bands_csv(result));
  if (arguments.has("json")) {
    fmt::print("{}", json);
  } else {
    fmt::print("{}\n\n", result.study.question);
    std::ranges::for_each(result.study.tables, print_table);
    std::ranges::for_each(result.study.notes, print_result);
  }
  if (pictures) {
    reports::write_report(
        {result.study}, {version(), compiler(), reports::cpu_model(), "", arguments.command_line()},
        folder);
  }
  if (!arguments.has("json")) {
    print_result(fmt::format("Verifying took {:.2g} cell updates. Results: {}", result.cost,
                             (folder / (pictures ? "index.html" : "errors.csv")).string()));
  }
  return result.trusted ? status::fine : status::check_failed;
}

}  // namespace

Command verify_command() {
  std::vector<Option> options{
      {"tolerance", "E", "on each column's relative L1 error (default 0.01)"},
      {"json", "", "print JSON"},
      {"out", "DIR", "where to write (default out/verify/CASE)"},
      {"no-pictures", "", "draw nothing, and so need no gnuplot"},
      {"budget", "N", "refuse to need more cells times steps than this (default 2e9)"}};
  std::ranges::copy(runner_flags(), std::back_inserter(options));
  return {
      .name = "verify",
      .summary = "Say whether a run can be trusted, with an error bar on each column",
      .operands = "CASE",
      .min_operands = 1,
      .max_operands = 1,
      .options = options,
      .takes_overrides = true,
      .details =
          "It refines the grid and the step apart, at about 40 times the cost of the run. It "
          "exits\n"
          "with 0 if every column of final.csv is within the tolerance, and with 1 if one is not\n"
          "or a run breaks down; it then says which keys would do.\n\n"
          "  apem verify smooth-two-fluid\n"
          "  apem verify smooth-two-fluid --grid.cells=32 --tolerance 1e-3 --json\n",
      .run = [](const Arguments& arguments) {
        return verification::with_ranks([&] { return verify_case(arguments); });
      }};
}

}  // namespace apem::cli
