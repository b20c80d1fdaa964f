#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "apem/benchmarks/compare.hpp"
#include "apem/solver/errors.hpp"
#include "command.hpp"

namespace apem::cli {
namespace {

using benchmarks::Comparison;
using benchmarks::Outcome;

benchmarks::CompareOptions compare_options(const Arguments& arguments) {
  const benchmarks::CompareOptions defaults;
  const benchmarks::CompareOptions options{
      .threshold = arguments.number("threshold", 100 * defaults.threshold) / 100,
      .significance = arguments.number("alpha", defaults.significance),
      .cpu_time = arguments.has("cpu-time")};
  if (options.threshold < 0) {
    throw InputError("--threshold must not be negative");
  }
  if (options.significance <= 0 || options.significance >= 1) {
    throw InputError("--alpha must lie between 0 and 1");
  }
  return options;
}

std::string time_text(double seconds) {
  if (std::isnan(seconds)) {
    return "-";
  }
  for (const auto& [unit, size] : {std::pair{"s", 1.0}, {"ms", 1e-3}, {"us", 1e-6}}) {
    if (seconds >= size) {
      return fmt::format("{:.4g} {}", seconds / size, unit);
    }
  }
  return fmt::format("{:.4g} ns", seconds * 1e9);
}

std::string verdict(const Comparison& row) {
  switch (row.outcome) {
    case Outcome::noisy:
      return "not significant";
    case Outcome::slower:
      return "REGRESSION";
    case Outcome::faster:
      return "faster";
    case Outcome::too_few:
      return fmt::format("too few repetitions ({} and {})", row.old_repetitions,
                         row.new_repetitions);
    case Outcome::vanished:
      return row.new_remark.empty() ? "vanished: not in NEW" : "not judged";
    case Outcome::added:
      return "new: no time in OLD";
    case Outcome::failed:
      return "FAILED";
    case Outcome::unchanged:
      break;
  }
  return "ok";
}

std::string remarks(const Comparison& row) {
  std::string text;
  for (const auto& [remark, side] : {std::pair{row.old_remark, "OLD"}, {row.new_remark, "NEW"}}) {
    if (!remark.empty()) {
      text += fmt::format("; {} in {}", remark, side);
    }
  }
  std::ranges::replace(text, '\n', ' ');
  return text;
}

void print_comparisons(const std::vector<Comparison>& rows) {
  std::size_t width = std::string_view("benchmark").size();
  for (const Comparison& row : rows) {
    width = std::max(width, row.name.size());
  }
  constexpr std::string_view line = "{:<{}} {:>9} {:>9} {:>8} {:>7}  {}\n";
  fmt::print(line, "benchmark", width, "old", "new", "change", "p", "verdict");
  for (const Comparison& row : rows) {
    const double change = 100 * (row.new_time / row.old_time - 1);
    fmt::print(line, row.name, width, time_text(row.old_time), time_text(row.new_time),
               !std::isfinite(change) ? "-" : fmt::format("{:+.1f}%", change),
               std::isnan(row.p_value) ? "-" : fmt::format("{:.2g}", row.p_value),
               verdict(row) + remarks(row));
  }
}

int bench(const Arguments& arguments) {
  const std::vector<std::string>& operands = arguments.operands();
  if (operands[0] != "compare") {
    throw InputError(
        fmt::format("\"bench {}\" is no command; use: apem bench compare OLD NEW", operands[0]));
  }
  const std::vector<Comparison> rows =
      benchmarks::compare(operands[1], operands[2], compare_options(arguments));
  print_comparisons(rows);
  if (const auto shared = std::ranges::find_if(rows, &Comparison::shares_name);
      shared != rows.end()) {
    warn(
        fmt::format("several benchmarks share a name, such as {}; they are numbered and paired "
                    "in the order of their registration",
                    shared->name));
  }

  const auto count = [&](Outcome outcome) {
    return std::ranges::count(rows, outcome, &Comparison::outcome);
  };
  const auto judged = count(Outcome::unchanged) + count(Outcome::noisy) + count(Outcome::slower) +
                      count(Outcome::faster);
  fmt::print("\nJudged {} of {}: {} regressed, {} faster.\n", judged, rows.size(),
             count(Outcome::slower), count(Outcome::faster));
  for (const auto& [outcome, words] :
       {std::pair{Outcome::failed, "Failed with an error: {}.\n"},
        {Outcome::vanished, "Vanished or skipped: {}.\n"},
        {Outcome::too_few,
         "Too few repetitions to judge: {}. Run both with --benchmark_repetitions=9, and keep "
         "every repetition in the file.\n"}}) {
    if (count(outcome) > 0) {
      fmt::print(fmt::runtime(words), count(outcome));
    }
  }
  const bool unjudged = count(Outcome::vanished) + count(Outcome::too_few) > 0;
  const bool worse = count(Outcome::slower) + count(Outcome::failed) > 0;
  return worse || (unjudged && arguments.has("strict")) ? status::check_failed : status::fine;
}

}  // namespace

Command bench_command() {
  return {.name = "bench",
          .summary = "Find the regressions between two sets of Google Benchmark results",
          .operands = "compare OLD NEW",
          .min_operands = 3,
          .max_operands = 3,
          .options = {{"threshold", "PERCENT", "the least slowdown that counts (default 10)"},
                      {"alpha", "P", "the level of significance (default 0.05)"},
                      {"cpu-time", "", "compare processor time rather than wall time"},
                      {"strict", "",
                       "also fail if a benchmark vanished, was skipped or has too few runs"}},
          .details =
              "OLD and NEW are JSON files, or folders of them, from a program run with\n"
              "  --benchmark_repetitions=9 --benchmark_out=FILE\n"
              "A regression is a median slower by more than the threshold, with a Mann-Whitney\n"
              "p-value below alpha. The exit status is 1 if there is one, or a benchmark failed.\n",
          .run = bench};
}

}  // namespace apem::cli
