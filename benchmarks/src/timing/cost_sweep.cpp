// Steps and processor time against λ and against cells.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>

#include "apem/solver/scheme.hpp"
#include "timing/timed_run.hpp"

namespace apem::benchmarks {
namespace {

using reports::Axis;
using reports::Panel;
using reports::StudyResult;

/// How much a flow's fastest signal may vary, in time or with λ.
constexpr double speed_factor = 2;

/// Each scheme's runs over the values of one key of the case.
struct Sweep {
  std::string label;
  std::vector<double> values;
  std::vector<std::string> schemes;
  std::vector<std::vector<TimedRun>> runs{};
};

Sweep run_sweep(const Settings& study, std::string_view list, std::string_view case_key,
                const std::string& label, const std::function<TimedRun(const Settings&)>& run) {
  Sweep sweep{label, study.numbers(list), study_schemes(study, "study.schemes")};
  std::ranges::sort(sweep.values);
  if (sweep.values.front() <= 0 || sweep.values.front() == sweep.values.back()) {
    study.reject(list, "needs at least two different values, all positive");
  }
  Settings settings = study_case(study, "case.name");
  for (const std::string& scheme : sweep.schemes) {
    std::vector<TimedRun>& runs = sweep.runs.emplace_back();
    for (const double value : sweep.values) {
      runs.push_back(run(settings.set("scheme.name", scheme).set(case_key, value)));
    }
  }
  return sweep;
}

TimedRun whole_run(const Settings& settings) { return timed_run(settings); }

TimedRun first_steps(const Settings& settings) {
  constexpr std::int64_t updates = 300'000;
  return timed_run(settings,
                   3 + updates / std::max<std::int64_t>(settings.integer("grid.cells"), 1));
}

Panel panel_of(const Sweep& sweep, const std::string& label,
               const std::function<double(const TimedRun&)>& figure,
               std::vector<double> slopes = {}) {
  Panel panel{.x = Axis{sweep.label, true}, .y = Axis{label, true}, .slopes = std::move(slopes)};
  for (std::size_t s = 0; s < sweep.schemes.size(); ++s) {
    panel.series.push_back(
        {sweep.schemes[s], sweep.values, {}, reports::Style::line_and_points, sweep.schemes[s]});
    std::ranges::transform(sweep.runs[s], std::back_inserter(panel.series.back().y), figure);
  }
  return panel;
}

reports::Table table_of(const Sweep& sweep) {
  reports::Table table{"Steps, and CPU milliseconds in brackets, against " + sweep.label,
                       {sweep.label}};
  table.header.insert(table.header.end(), sweep.schemes.begin(), sweep.schemes.end());
  for (std::size_t i = 0; i < sweep.values.size(); ++i) {
    std::vector<std::string>& row = table.rows.emplace_back(1, cell_text(sweep.values[i]));
    for (const std::vector<TimedRun>& runs : sweep.runs) {
      row.push_back(
          fmt::format("{} ({})", cell_text(runs[i].steps), cell_text(1e3 * runs[i].seconds)));
    }
  }
  return table;
}

/// The greatest of a figure over the runs, or NaN if any broke down.
double greatest(const std::vector<TimedRun>& runs,
                const std::function<double(const TimedRun&)>& figure) {
  double most = -std::numeric_limits<double>::infinity();
  for (const TimedRun& run : runs) {
    most = run.breakdown.empty() ? std::max(most, figure(run)) : std::nan("");
  }
  return most;
}

void note_breakdowns(const Sweep& sweep, StudyResult& result) {
  for (std::size_t s = 0; s < sweep.schemes.size(); ++s) {
    for (std::size_t i = 0; i < sweep.values.size(); ++i) {
      if (const std::string& breakdown = sweep.runs[s][i].breakdown; !breakdown.empty()) {
        result.checks.push_back(
            {fmt::format("{} runs with {} = {:g}", sweep.schemes[s], sweep.label, sweep.values[i]),
             std::nan(""), "no breakdown", false, breakdown});
      }
    }
  }
}

void add_whole_runs(const Sweep& sweep, const std::string& figure, StudyResult& result) {
  result.tables.push_back(table_of(sweep));
  note_breakdowns(sweep, result);
  for (std::size_t s = 0; s < sweep.schemes.size(); ++s) {
    const double factor = greatest(sweep.runs[s], [](const TimedRun& run) {
      const double declared = std::ceil(run.declared_steps);
      return std::max(run.steps / declared, declared / run.steps);
    });
    result.checks.push_back(
        reports::at_most(fmt::format("{}: factor between steps taken and declared, over {}",
                                     sweep.schemes[s], sweep.label),
                         factor, speed_factor,
                         "The declared limit is that of the initial state, and the flow's speed "
                         "may halve or double.",
                         figure));
  }
}

void add_lambda_sweep(const Settings& study, StudyResult& result) {
  const Sweep sweep = run_sweep(study, "sweep.lambda", "model.lambda", "λ", whole_run);
  const bool all_ap = std::ranges::all_of(sweep.schemes, [](const std::string& name) {
    return find_scheme(name).asymptotic_preserving;
  });
  const std::vector<double> slopes = all_ap ? std::vector<double>{} : std::vector{-1.0};
  result.figures.push_back(
      {"lambda",
       fmt::format("Steps and CPU time to the end of the run on {} cells, as λ falls.",
                   sweep.runs[0][0].cells),
       {panel_of(sweep, "steps", &TimedRun::steps, slopes),
        panel_of(sweep, "CPU time (s)", &TimedRun::seconds, slopes)}});
  add_whole_runs(sweep, "lambda", result);
  for (std::size_t s = 0; s < sweep.schemes.size(); ++s) {
    if (find_scheme(sweep.schemes[s]).asymptotic_preserving) {
      const double fewest =
          -greatest(sweep.runs[s], [](const TimedRun& run) { return -run.steps; });
      result.checks.push_back(reports::at_most(
          sweep.schemes[s] + ": most steps over fewest, as λ falls",
          greatest(sweep.runs[s], &TimedRun::steps) / fewest, speed_factor,
          "An AP scheme's step follows the flow's speed alone, which λ may halve or double.",
          "lambda"));
    }
  }
  if (study.has("expect.gain")) {
    const TimedRun& first = sweep.runs.front().front();
    const TimedRun& last = sweep.runs.back().front();
    const std::string pair = fmt::format("{} over {} at λ = {:g}", sweep.schemes.front(),
                                         sweep.schemes.back(), sweep.values.front());
    result.checks.push_back(
        expectation(study, "expect.gain", "Steps of " + pair, first.steps / last.steps, "lambda"));
    result.notes.push_back(fmt::format("On this machine, the CPU time of {} is {}.", pair,
                                       cell_text(first.seconds / last.seconds)));
  }
}

void add_cell_sweeps(const Settings& study, StudyResult& result) {
  const Sweep whole = run_sweep(study, "sweep.cells", "grid.cells", "cells", whole_run);
  reports::Figure figure{"cells",
                         "CPU time to the end of the run, as the grid is refined.",
                         {panel_of(whole, "CPU time (s)", &TimedRun::seconds, {2})}};
  add_whole_runs(whole, "cells", result);
  if (study.has("sweep.update_cells")) {
    const Sweep short_runs =
        run_sweep(study, "sweep.update_cells", "grid.cells", "cells", first_steps);
    figure.caption +=
        " On the right, the time to advance one cell by one step, from a run's first steps.";
    figure.panels.push_back(
        panel_of(short_runs, "time for a cell update (ns)",
                 [](const TimedRun& run) { return 1e9 * run.seconds / run.updates(); }));
    note_breakdowns(short_runs, result);
  }
  result.figures.push_back(figure);
}

}  // namespace

StudyResult cost_sweep(const Settings& study) {
  study.allow_only({"study.*", "case.name", "case.*.*", "sweep.lambda", "sweep.cells",
                    "sweep.update_cells", "expect.gain", "expect.gain_reason"});
  StudyResult result;
  result.notes.push_back(fmt::format(
      "The case is {}. Times are this machine's, for the time loop alone, and vary with its load; "
      "the checks rest on counts of steps, which do not.",
      study.text("case.name")));
  add_lambda_sweep(study, result);
  if (study.has("sweep.cells") || study.has("sweep.update_cells")) {
    add_cell_sweeps(study, result);
  }
  return result;
}

}  // namespace apem::benchmarks
