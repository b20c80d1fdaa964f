// The paper's comparison on the dense opening switch: a resolved classical reference, the classical
// scheme on a coarse grid, and an AP scheme on that grid.

#include <fmt/format.h>

#include <array>
#include <cmath>

#include "apem/solver/case.hpp"
#include "timing/timed_run.hpp"

namespace apem::benchmarks {
namespace {

using reports::StudyResult;

// The CPU seconds that the paper reports; the last is an upper bound.
constexpr std::array paper_seconds{2e5, 20.0, 1.0};
constexpr double paper_gain = paper_seconds[1] / paper_seconds[2];

struct Drive {
  std::string name;
  TimedRun reference;
  TimedRun classical;
  TimedRun ap;
  TimedRun robust;

  [[nodiscard]] double gain(const TimedRun& run) const { return classical.steps / run.steps; }
};

/// The first `fraction` of the run, scaled up to the whole.
TimedRun sampled_run(const Settings& settings, double fraction) {
  if (fraction == 1) {
    return timed_run(settings);
  }
  TimedRun run =
      timed_run(settings, std::llround(std::ceil(fraction * Case(settings).estimated_steps())));
  run.steps = std::round(run.steps / run.fraction);
  run.seconds /= run.fraction;
  return run;
}

Drive run_drive(const Settings& study, const std::string& name) {
  const double fraction = study.number("reference.fraction", 1);
  if (fraction <= 0 || fraction > 1) {
    study.reject("reference.fraction", "must be above 0 and at most 1");
  }
  const auto with = [&](const char* scheme, const char* cells) {
    return study_case(study, "drives." + name)
        .set("scheme.name", scheme)
        .set("grid.cells", std::to_string(study.integer(cells)));
  };
  return {name, sampled_run(with("classical", "reference.cells"), fraction),
          timed_run(with("classical", "coarse.cells")), timed_run(with("ap", "coarse.cells")),
          timed_run(with("ap-robust", "coarse.cells"))};
}

void add_rows(const Drive& drive, reports::Table& table, StudyResult& result) {
  const auto add = [&](const std::string& name, const TimedRun& run, const std::string& paper) {
    table.rows.push_back({drive.name, name, cell_text(run.cells),
                          run.breakdown.empty() ? cell_text(run.steps) : "breaks down",
                          cell_text(run.updates()), cell_text(run.seconds), paper});
    if (!run.breakdown.empty()) {
      result.notes.push_back(
          fmt::format("At the {} drive, {} stops: {}", drive.name, name, run.breakdown));
    }
  };
  add("the reference", drive.reference, cell_text(paper_seconds[0]));
  add("classical", drive.classical, cell_text(paper_seconds[1]));
  add("ap", drive.ap, "at most " + cell_text(paper_seconds[2]));
  add("ap-robust", drive.robust, "");
}

reports::Panel panel_of(const Drive& drive) {
  reports::Panel panel{drive.name + " drive", {"cell updates", true}, {"CPU time (s)", true}};
  const auto add = [&](const std::string& label, const TimedRun& run, const std::string& key) {
    if (run.breakdown.empty()) {
      panel.series.push_back({label, {run.updates()}, {run.seconds}, reports::Style::points, key});
    } else {
      panel.title += "; " + label + " breaks down";
    }
  };
  add("reference", drive.reference, "reference");
  add("classical", drive.classical, "classical");
  add("ap", drive.ap, "ap");
  add("ap-robust", drive.robust, "ap-robust");
  return panel;
}

std::string gains_in_words(const Drive& drive) {
  const auto of = [&](const char* name, const TimedRun& run) {
    return run.breakdown.empty()
               ? fmt::format("{} saves a factor of {} in steps", name, cell_text(drive.gain(run)))
               : fmt::format("{} breaks down", name);
  };
  return fmt::format("At the {} drive {} and {}.", drive.name, of("ap", drive.ap),
                     of("ap-robust", drive.robust));
}

reports::Claim claim_of(const Drive& printed, const Drive& weak) {
  using reports::Verdict;
  const bool somewhere = weak.gain(weak.ap) >= paper_gain || weak.gain(weak.robust) >= paper_gain;
  const Verdict short_of_it = somewhere ? Verdict::holds_in_part : Verdict::does_not_hold;
  return {
      "Section 6.2.3",
      "The coarse classical run is 10⁴ times cheaper than the reference, and the AP run at least "
      "20 times cheaper again (2·10⁵ s, 20 s and at most 1 s).",
      fmt::format("The coarse grid saves a factor of {} in cell updates. {} {}",
                  cell_text(weak.reference.updates() / weak.classical.updates()),
                  gains_in_words(printed), gains_in_words(weak)),
      printed.gain(printed.ap) >= paper_gain ? Verdict::holds : short_of_it, "cost"};
}

}  // namespace

StudyResult three_way_cost(const Settings& study) {
  study.allow_only({"study.*", "case.*.*", "drives.printed", "drives.weak", "reference.cells",
                    "reference.fraction", "coarse.cells", "expect.grid", "expect.grid_reason",
                    "expect.printed", "expect.printed_reason", "expect.weak", "expect.weak_reason",
                    "expect.published", "expect.published_reason"});
  const Drive printed = run_drive(study, "printed");
  const Drive weak = run_drive(study, "weak");

  StudyResult result;
  result.notes.emplace_back(
      "The paper's times come from another machine and code, so only their ratios can be tested. "
      "The "
      "checks and the verdict rest on counts of steps and cell updates. The weak drive is a "
      "hundredth "
      "of the printed amplitude.");
  if (const double fraction = study.number("reference.fraction", 1); fraction < 1) {
    result.notes.push_back(fmt::format(
        "In this profile the references run for the first {:g}% of their steps, and their steps "
        "and "
        "times are scaled up. That holds while light sets the step, and falls short where the "
        "electrons outrun it.",
        100 * fraction));
  }
  reports::Table table{
      "The cost of each run",
      {"drive", "run", "cells", "steps", "cell updates", "CPU s here", "CPU s in the paper"}};
  add_rows(printed, table, result);
  add_rows(weak, table, result);
  result.tables.push_back(table);
  result.figures.push_back({"cost",
                            "The cost of reaching the end time, for the resolved classical "
                            "reference and three schemes on the coarse grid.",
                            {panel_of(printed), panel_of(weak)}});
  result.checks = {
      expectation(study, "expect.grid", "Weak drive: cell updates of the reference over classical",
                  weak.reference.updates() / weak.classical.updates(), "cost"),
      expectation(study, "expect.weak", "Weak drive: steps of classical over ap-robust",
                  weak.gain(weak.robust), "cost"),
      expectation(study, "expect.printed",
                  "The saving of ap-robust at the printed drive, over that at the weak",
                  printed.gain(printed.robust) / weak.gain(weak.robust), "cost"),
      expectation(study, "expect.published",
                  "Printed drive: steps of classical over ap, or 0 if it breaks down",
                  printed.ap.breakdown.empty() ? printed.gain(printed.ap) : 0, "cost")};
  result.claims.push_back(claim_of(printed, weak));
  return result;
}

}  // namespace apem::benchmarks
