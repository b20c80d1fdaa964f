// The paper's comparison on the dense opening switch: a resolved classical reference, the classical
// scheme on a coarse grid, and an AP scheme on that grid.
#include <fmt/format.h>

#include <array>
#include <cmath>

#include "timing/timing.hpp"

namespace apem::benchmarks {
namespace {

using namespace reports;
using namespace verification;

/// The paper's 20 s against at most 1 s.
constexpr double paper_gain = 20;

/// The classical scheme's steps over those of ap and of ap-robust; 0 for one that breaks down.
struct Gains {
  double ap;
  double robust;
};

Gains run_drive(Sweeps& sweeps, const std::string& drive, double fraction, StudyResult& result) {
  const Settings& study = sweeps.study;
  const auto sweep = [&](const char* cells, std::vector<const SchemeInfo*> schemes, double part) {
    Problem problem = study_case(study, "drives." + drive);
    problem.name = drive;
    return runs_of(
        sweeps.run({.problems = {problem},
                    .schemes = std::move(schemes),
                    .key = "grid.cells",
                    .levels = cell_counts(study, cells, 1),
                    .perform = [part](const Case& setup) { return timed_run(setup, part); }}));
  };
  std::vector<const Run*> runs =
      sweep("coarse.cells",
            {&find_scheme("classical"), &find_scheme("ap"), &find_scheme("ap-robust")}, 1);
  runs.push_back(sweep("reference.cells", {&find_scheme("classical")}, fraction).back());
  const std::array<const char*, 4> in_the_paper{"20", "at most 1", "", "200000"};
  Panel panel{drive + " drive", {"cell updates", true}, {"CPU time (s)", true}};
  for (std::size_t i = 0; i < runs.size(); ++i) {
    const Run& run = *runs[i];
    const std::string name = &run == runs.back() ? "reference" : run.setup.scheme->name;
    const double scale = run.setup.end_time / run.state.time;
    result.tables[0].rows.push_back(
        row_of({drive, name, in_the_paper.at(i)},
               {scale * seconds_of(run), static_cast<double>(run.setup.model.grid.cell_count()),
                std::round(scale * steps_of(run))}));
    if (run.finished()) {
      panel.series.push_back(
          {name, {scale * updates_of(run)}, {scale * seconds_of(run)}, Style::points, name});
    } else {
      panel.title += "; " + name + " breaks down";
      result.notes.push_back(
          fmt::format("At the {} drive, {} stops: {}", drive, name, run.breakdown));
    }
  }
  result.figures[0].panels.push_back(panel);
  const auto gain = [&](const Run* run) {
    return run->finished() ? steps_of(*runs[0]) / steps_of(*run) : 0;
  };
  return {gain(runs[1]), gain(runs[2])};
}

}  // namespace

StudyResult three_way_cost(const Settings& study, Sweeps& sweeps) {
  allow_keys(study,
             "case.*.* drives.printed drives.weak reference.cells reference.fraction coarse.cells "
             "expect.grid expect.grid_reason expect.printed expect.printed_reason expect.weak "
             "expect.weak_reason expect.published expect.published_reason");
  const double fraction = study.number("reference.fraction", 1);
  if (fraction <= 0 || fraction > 1) {
    study.reject("reference.fraction", "must be above 0 and at most 1");
  }
  StudyResult result;
  result.notes = {
      "The paper's times come from another machine and code, so the checks rest on counts of "
      "steps. What the coarse grid saves over the reference follows from their cells, which the "
      "study sets, and so it is not judged."};
  if (fraction < 1) {
    result.notes.push_back(
        fmt::format("In this profile the references run for {:g}% of the time, and their steps and "
                    "times are scaled up. That holds while light sets the step, and falls short "
                    "where the electrons outrun it.",
                    100 * fraction));
  }
  result.tables = {{"The cost of each run",
                    {"drive", "run", "CPU s in the paper", "CPU s here", "cells", "steps"}}};
  result.figures = {{"cost",
                     "The cost of reaching the end time, for the resolved classical reference and "
                     "three schemes on the coarse grid."}};
  const Gains printed = run_drive(sweeps, "printed", fraction, result);
  const Gains weak = run_drive(sweeps, "weak", fraction, result);
  result.checks = {
      expected(study, "weak", "Weak drive: steps of classical over ap-robust", weak.robust, "cost"),
      expected(study, "printed",
               "The saving of ap-robust at the printed drive, over that at the weak",
               printed.robust / weak.robust, "cost"),
      expected(study, "published",
               "Printed drive: steps of classical over ap, or 0 if it breaks down", printed.ap,
               "cost")};
  const auto in_words = [](double gain) {
    return gain == 0 ? "breaks down" : "saves a factor of " + shown(gain) + " in steps";
  };
  result.claims = {
      {"Section 6.2.3",
       "On the coarse grid, the AP run of the dense switch is at least 20 times cheaper than the "
       "classical one.",
       fmt::format("The paper does not give the pulse's shape. At the weak drive the AP scheme "
                   "{1}; on a linear ramp to the printed amplitude it {0}.",
                   in_words(printed.ap), in_words(weak.ap)),
       verdict_from({printed.ap, weak.ap}, largest({printed.ap, weak.ap}) >= paper_gain), "cost"}};
  return result;
}

}  // namespace apem::benchmarks
