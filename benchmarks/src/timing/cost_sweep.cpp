// Steps and processor time against λ and against cells.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "timing/timing.hpp"

namespace apem::benchmarks {
namespace {

using namespace reports;
using namespace verification;

/// How much a flow's fastest signal may vary, in time or with λ.
constexpr double speed_factor = 2;

Run whole_run(const Case& setup) { return timed_run(setup); }

Run first_steps(const Case& setup) {
  constexpr double updates = 3e5;
  return timed_run(setup, (3 + updates / static_cast<double>(setup.model.grid.cell_count())) /
                              setup.estimated_steps());
}

Panel panel_of(const std::vector<Ladder>& ladders, const char* x, const char* y,
               double (*figure)(const Run&), std::vector<double> slopes = {}) {
  const auto series = [&](const Ladder& l) {
    return Series{l.scheme->name, l.levels, l.each(figure), Style::line_and_points, l.scheme->name};
  };
  return {"", {x, true}, {y, true}, mapped(ladders, series), std::move(slopes)};
}

void judge_whole_runs(const std::vector<Ladder>& ladders, const std::string& label,
                      const char* figure, StudyResult& result) {
  Table table{"Steps, and CPU milliseconds in brackets, against " + label,
              row_of({"scheme"}, ladders[0].levels)};
  for (const Ladder& ladder : ladders) {
    Words& row = table.rows.emplace_back(1, ladder.scheme->name);
    for (const Run* run : ladder.runs) {
      row.push_back(fmt::format("{} ({})", shown(steps_of(*run)), shown(1e3 * seconds_of(*run))));
    }
    const auto ratios =
        ladder.each([](const Run& run) { return steps_of(run) / run.setup.estimated_steps(); });
    result.checks.push_back(
        at_most(fmt::format("{}: factor between steps taken and declared, over {}",
                            ladder.scheme->name, label),
                largest({largest(ratios), 1 / smallest(ratios)}), speed_factor,
                "The declared limit is that of the initial state, and the flow's speed may halve "
                "or double.",
                figure));
  }
  result.tables.push_back(table);
  if (ladders[0].runs[0]->setup.model.grid.is_plane()) {
    result.tables.push_back({"Iterations of the linear solver in a step, against " + label,
                             table.header, mapped(ladders, [](const Ladder& ladder) {
                               return row_of({ladder.scheme->name}, ladder.each(iterations_of));
                             })});
  }
}

void judge_lambdas(const Settings& study, const std::vector<Ladder>& ladders, StudyResult& result) {
  const std::string cells = cells_in_words(ladders[0].runs[0]->setup.model.grid);
  std::vector<double> slopes;
  judge_whole_runs(ladders, "λ", "lambda", result);
  for (const Ladder& ladder : ladders) {
    const std::vector<double> steps = ladder.each(steps_of);
    if (ladder.scheme->asymptotic_preserving) {
      result.checks.push_back(at_most(
          ladder.scheme->name + ": most steps over fewest at a larger λ, as λ falls",
          largest_rise({steps.rbegin(), steps.rend()}), speed_factor,
          "An AP scheme's step follows the flow's speed alone, which λ may halve or double.",
          "lambda"));
    } else {
      slopes = {-1};
    }
    result.scores.push_back(
        {ladder.scheme->name, Aspect::cost,
         fmt::format("{} steps, {} ms at λ = {:g} on {} cells", shown(steps[0]),
                     shown(1e3 * seconds_of(*ladder.runs[0]), 2), ladder.levels[0], cells),
         "lambda"});
  }
  result.figures.push_back(
      {"lambda",
       fmt::format("Steps and CPU time to the end of the run on {} cells, as λ falls.", cells),
       {panel_of(ladders, "λ", "steps", steps_of, slopes),
        panel_of(ladders, "λ", "CPU time (s)", seconds_of, slopes)}});
  if (study.has("expect.gain")) {
    const Run& first = *ladders.front().runs[0];
    const Run& last = *ladders.back().runs[0];
    const std::string pair = fmt::format("{} over {} at λ = {:g}", first.setup.scheme->name,
                                         last.setup.scheme->name, ladders[0].levels[0]);
    result.checks.push_back(
        expected(study, "gain", "Steps of " + pair, steps_of(first) / steps_of(last), "lambda"));
    result.notes.push_back(fmt::format("On this machine, the CPU time of {} is {}.", pair,
                                       shown(seconds_of(first) / seconds_of(last))));
  }
}

}  // namespace

StudyResult cost_sweep(const Settings& study, Sweeps& sweeps) {
  allow_keys(study,
             std::string(case_keys) +
                 "sweep.lambda sweep.cells sweep.update_cells expect.gain expect.gain_reason");
  const auto sweep = [&](const char* list, const char* key, const Performer& perform) {
    return sweeps.run({.problems = {study_case(study)},
                       .schemes = study_schemes(study),
                       .key = key,
                       .levels = sweep_of(study, list, 2),
                       .perform = perform});
  };
  StudyResult result;
  result.notes = {
      fmt::format("The case is {}. Times are this machine's, for the time loop alone, and vary "
                  "with its load; the checks rest on counts of steps, which do not.",
                  study.text("case.name", "the study's own"))};
  judge_lambdas(study, sweep("sweep.lambda", "model.lambda", whole_run), result);
  const bool plane = study_case(study).settings.has("grid.cells_y");
  const char* cells = plane ? "cells along x" : "cells";
  if (study.has("sweep.cells") || study.has("sweep.update_cells")) {
    const std::vector<Ladder> whole = sweep("sweep.cells", "grid.cells", whole_run);
    judge_whole_runs(whole, cells, "cells", result);
    result.figures.push_back(
        {"cells",
         "CPU time to the end of the run, as the grid is refined.",
         {panel_of(whole, cells, "CPU time (s)", seconds_of, {plane ? 3.0 : 2.0})}});
  }
  if (study.has("sweep.update_cells")) {
    result.figures.back().caption +=
        " On the right, the time to advance one cell by one step, from a run's first steps.";
    result.figures.back().panels.push_back(
        panel_of(sweep("sweep.update_cells", "grid.cells", first_steps), cells,
                 "time for a cell update (ns)",
                 [](const Run& run) { return 1e9 * seconds_of(run) / updates_of(run); }));
  }
  for (const SchemeInfo* scheme : study_schemes(study)) {
    check_breakdowns(scheme->name, runs_of(sweeps.ladders, scheme), result);
  }
  return result;
}

}  // namespace apem::benchmarks
