#include <fmt/format.h>

#include <algorithm>
#include <cstdio>
#include <nlohmann/json.hpp>
#include <optional>
#include <span>

#include "apem/reports/render.hpp"
#include "apem/solver/errors.hpp"
#include "apem/solver/installation.hpp"
#include "apem/verification/order.hpp"
#include "command.hpp"
#include "folder_lock.hpp"
#include "text_table.hpp"

namespace apem::cli {
namespace {

using verification::OrderOptions;
using verification::OrderResult;

OrderOptions order_options(const Arguments& arguments) {
  OrderOptions options{.files = {arguments.operands().begin(), arguments.operands().end()},
                       .reference = arguments.text("reference", ""),
                       .averages = arguments.has("averages"),
                       .norm = arguments.choice("norm", {"L1", "L2", "max"}, "L1"),
                       .position = arguments.text("position", "")};
  if (arguments.has("columns")) {
    options.columns = arguments.words("columns");
  }
  if (arguments.has("expect")) {
    options.expected = arguments.number("expect");
  } else if (arguments.has("tolerance")) {
    throw InputError("--tolerance goes with --expect");
  }
  if (arguments.has("reference-error")) {
    options.reference_error = arguments.number("reference-error");
    if (options.reference.empty() || options.reference_error < 0) {
      throw InputError("--reference-error goes with --reference, and must not be negative");
    }
  }
  options.tolerance = arguments.number("tolerance", options.tolerance);
  return options;
}

/// NaN becomes null.
void print_json(const OrderResult& result) {
  nlohmann::ordered_json document{{"format", 1},
                                  {"files", result.files},
                                  {"passed", result.study.passed()},
                                  {"positions", result.positions},
                                  {"left_out", result.left_out}};
  for (const verification::ColumnOrder& column : result.columns) {
    document["columns"][column.name] = {{"errors", column.errors},
                                        {"orders", column.orders},
                                        {"fitted_order", column.fitted_order},
                                        {"gci", column.gci}};
  }
  fmt::print("{}\n", document.dump(2, ' ', false, nlohmann::json::error_handler_t::replace));
}

/// Names what the pass rests on, and what it does not.
std::string pass_line(const OrderResult& result) {
  std::string judged;
  std::size_t unjudged = result.left_out.size();
  for (const verification::ColumnOrder& column : result.columns) {
    if (column.exact) {
      ++unjudged;
    } else {
      judged += (judged.empty() ? "" : ", ") + column.name;
    }
  }
  return fmt::format("pass  every order is as expected: {}, for {}{}",
                     result.study.checks.back().expected, judged,
                     unjudged == 0 ? ""
                                   : fmt::format("; {} other column{} not judged", unjudged,
                                                 unjudged == 1 ? " is" : "s are"));
}

void print_verdict(const OrderOptions& options, const OrderResult& result, std::FILE* stream) {
  const reports::StudyResult& study = result.study;
  std::fflush(stdout);
  for (const std::string& note : std::span(study.notes).subspan(result.reading.size())) {
    fmt::print(stderr, "{}\n", note);
  }
  for (const reports::Check& check : study.checks) {
    if (!check.passed) {
      fmt::print(stream, "FAIL  {}: measured {:.4g}, expected {}{}\n", check.name, check.measured,
                 check.expected, check.reason.empty() ? "" : ". " + check.reason);
    }
  }
  if (options.expected && study.passed()) {
    fmt::print(stream, "{}\n", pass_line(result));
  }
}

int order(const Arguments& arguments) {
  const OrderOptions options = order_options(arguments);
  const OrderResult result = verification::measure_order(options);
  const bool json = arguments.has("json");
  std::optional<FolderLock> lock;
  if (arguments.has("out")) {
    reports::require_gnuplot();
    lock.emplace(arguments.text("out"));
  }
  // Beside JSON, words go to standard error.
  std::FILE* words = json ? stderr : stdout;
  for (const std::string& sentence : result.reading) {
    fmt::print(words, "{}\n", sentence);
  }
  if (json) {
    print_json(result);
  } else {
    fmt::print("\n");
    std::ranges::for_each(result.study.tables, print_table);
  }
  print_verdict(options, result, words);
  if (arguments.has("out")) {
    const std::filesystem::path folder = arguments.text("out");
    reports::write_report(
        {result.study}, {version(), compiler(), reports::cpu_model(), "", arguments.command_line()},
        folder);
    fmt::print(words, "Report and figure: {}\n", (folder / "index.html").string());
  }
  return result.study.passed() ? status::fine : status::check_failed;
}

}  // namespace

Command order_command() {
  return {
      .name = "order",
      .summary = "Measure the order of convergence in profiles from any code",
      .operands = "FILE...",
      .min_operands = 1,
      .max_operands = Command::any_number,
      .options = {{"reference", "FILE", "an exact or much finer solution"},
                  {"reference-error", "E", "its own relative error, if known: 0 if it is exact"},
                  {"expect", "P", "exit with 1 unless each column's last order is near P"},
                  {"tolerance", "D", "how near: from P - D to P + 3 D (default 0.25)"},
                  {"averages", "", "the files hold cell averages, not point values"},
                  {"columns", "A,B", "only these (default: every quantity)"},
                  {"position", "COLUMN",
                   "the position's column, by name or number; X,Y on a plane (default: found)"},
                  {"norm", "L1|L2|max", "the norm of the relative errors (default L1)"},
                  {"json", "", "print JSON, coarsest grid first"},
                  {"out", "DIR", "also write the figure and a report there"}},
      .details =
          "Each FILE is a table of x, perhaps y, and named columns, on one grid. The files may\n"
          "come in any order, and their grids need not nest. Give three or more, which are each\n"
          "compared with the next finer, or two or more with --reference.\n\n"
          "  apem order n100.csv n200.csv n400.csv --expect 2 --out out/order\n",
      .run = order};
}

}  // namespace apem::cli
