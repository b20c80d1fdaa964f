// Errors and orders as the grid, or the time step on one grid, is refined.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <span>

#include "expect/error_report.hpp"
#include "measure/columns.hpp"
#include "studies/methods.hpp"

namespace apem::verification {
namespace {

using namespace reports;

/// The place of the level whose profiles are drawn. The nearest serves, as a sweep may be
/// overridden.
std::size_t drawn_level(const Settings& study, const std::vector<double>& levels) {
  const double wanted = study.number("figure.level", levels.front());
  const auto found =
      std::ranges::min_element(levels, {}, [&](double level) { return std::abs(level - wanted); });
  return static_cast<std::size_t>(found - levels.begin());
}

constexpr std::size_t last_level = std::numeric_limits<std::size_t>::max();

std::string level_words(const Plan& plan, const ErrorLayout& layout, std::size_t level) {
  const auto among = [&](const std::vector<double>& levels) {
    return fmt::format(fmt::runtime(layout.level), levels[std::min(level, levels.size() - 1)]);
  };
  std::string usual = among(plan.levels);
  for (const SchemeInfo* scheme : plan.schemes) {
    if (const std::string own = among(plan.levels_for(*scheme)); own != usual) {
      return fmt::format("{} ({} above second order)", usual, own);
    }
  }
  return usual;
}

void add_profile(const Ladder& ladder, const Run& run, const Unknown& unknown, bool named,
                 Figure& figure) {
  Profile truth = ladder.reference->profile(unknown);
  Profile profile = solution_of(run, unknown, *ladder.reference);
  std::string title = joined({ladder.problem, named ? unknown.name : ""});
  if (profile.is_plane()) {
    // The middle is often a line of symmetry, on which little happens.
    const double y = profile.y[profile.y.size() / 3];
    truth = line_out(truth, 0, y);
    profile = line_out(profile, 0, y);
    title = joined({title, fmt::format("y = {:.3g}", y)});
  }
  auto panel = std::ranges::find(figure.panels, title, &Panel::title);
  // A reference may hold on a part of the grid.
  const double from = std::max(profile.x.front(), truth.x.front());
  const double to = std::min(profile.x.back(), truth.x.back());
  if (panel == figure.panels.end()) {
    panel = figure.panels.insert(
        panel,
        {title,
         {run.setup.units.si ? "x (m)" : "x", false, from, to},
         {(ladder.reference->waves.empty() ? "" : "change of ") + unknown.label(run.setup.units)},
         {{"reference", truth.x, truth.values, Style::line, "reference"}}});
  }
  const Profile part = clipped(profile, from, to);
  panel->series.push_back(
      {ladder.scheme->name, part.x, part.values, Style::dashed, ladder.scheme->name});
}

/// Each problem's first column, or all of them, beside its solution.
Figure drawn_profiles(const std::vector<Ladder>& ladders, std::size_t level, bool all,
                      const std::string& level_name) {
  Figure figure{"profiles", fmt::format("Each scheme at {}, and the reference.", level_name)};
  for (const Ladder& ladder : ladders) {
    const Run& run = *ladder.runs[std::min(level, ladder.runs.size() - 1)];
    for (const ErrorCurve& curve : std::span(ladder.curves).first(all ? ladder.curves.size() : 1)) {
      add_profile(ladder, run, column_named(run.setup.model, curve.column), all, figure);
    }
  }
  return figure;
}

/// The last level's steps and errors, for each scheme and each family of problems.
Figure against_constant(const Settings& study, const SweptConstant& swept, const Plan& plan,
                        const std::vector<Ladder>& ladders, const std::string& level_name) {
  const Axis axis{study.text("figure.constant", swept.name), swept.values.front() > 0};
  Panel errors{level_name, axis, {"worst relative error", true}};
  Panel leading{level_name, axis, {"relative error of " + ladders[0].curves[0].column, true}};
  Panel steps{level_name, axis, {"steps taken", true, 10}};
  const std::size_t schemes = plan.schemes.size();
  for (std::size_t first = 0; first < plan.problems.size(); first += swept.values.size()) {
    for (std::size_t s = 0; s < schemes; ++s) {
      const std::string& scheme = plan.schemes[s]->name;
      // The first family has each scheme's own colour.
      Series series{joined({plan.problems[first].family, scheme}),
                    swept.values,
                    {},
                    Style::line_and_points,
                    first == 0 ? scheme : ""};
      for (Panel* panel : {&steps, &leading, &errors}) {
        panel->series.push_back(series);
      }
      for (std::size_t i = first; i < first + swept.values.size(); ++i) {
        const Ladder& ladder = ladders[i * schemes + s];
        errors.series.back().y.push_back(worst_curve(ladder.curves).errors().finest());
        leading.series.back().y.push_back(ladder.curves[0].errors().finest());
        steps.series.back().y.push_back(steps_of(*ladder.runs.back()));
      }
    }
  }
  return {"constant",
          fmt::format("The steps, the error of the first column and the worst of any, against {}.",
                      axis.label),
          {steps, leading, errors}};
}

Score order_score(const Sweeps& sweeps, const std::string& scheme) {
  std::vector<double> orders;
  for (const ErrorCurve& curve : sweeps.curves) {
    if (curve.solver == scheme && !curve.convergence.exact) {
      orders.push_back(curve.errors().finest_order());
    }
  }
  return {scheme, Aspect::order,
          fmt::format("{} to {}", shown(smallest(orders)), shown(largest(orders))), error_figure};
}

StudyResult refinement(const Settings& study, Sweeps& sweeps, bool in_time) {
  allow_keys(study, refinement_keys() + expectation_keys +
                        (in_time ? "sweep.steps " : "sweep.cells ") + high_order_key + ' ' +
                        "sweep.lambda problem.*.reference problem.*.columns problem.*.frequency "
                        "problem.*.amplitude problem.*.speed figure.level figure.columns "
                        "problem.*.damping sweep.constants.* figure.constant problem.*.points "
                        "problem.*.*.* figure.caption "
                        "figure.paper figure.slopes figure.quick figure.full");
  const auto levels_of = [&](const std::string& key) {
    std::vector<double> levels = in_time ? sweep_of(study, key, 2) : cell_counts(study, key, 2);
    return in_time ? std::vector(levels.rbegin(), levels.rend()) : levels;
  };
  Plan plan{study_problems(study, study.has("sweep.lambda") ? sizes(study, "sweep.lambda", true)
                                                            : std::vector<double>{}),
            study_schemes(study), in_time ? "time.step" : "grid.cells",
            levels_of(in_time ? "sweep.steps" : "sweep.cells")};
  if (study.has(high_order_key)) {
    plan.high_order_levels = levels_of(high_order_key);
  }
  ErrorLayout layout{in_time ? "time step δ" : "Δx", in_time ? "δ = {:g}" : "{:.0f} cells",
                     "Errors under refinement."};
  if (!in_time && plan.problems.front().settings.has("grid.cells_y")) {
    layout.level += " along x";
  }
  for (const SchemeInfo* scheme : plan.schemes) {
    read_expectation(study, scheme);  // A mistake is found before the runs.
    if (std::ranges::count(layout.slopes, scheme->order) == 0) {
      layout.slopes.push_back(scheme->order);
    }
  }
  layout.slopes = study.has("figure.slopes") ? study.numbers("figure.slopes") : layout.slopes;
  const std::size_t level = drawn_level(study, plan.levels);
  const bool draws_all = study.choice("figure.columns", {"first", "all"}, "first") == "all";
  const std::vector<Ladder> ladders = sweeps.refine(plan);
  if (ladders.front().runs.front()->setup.units.si) {
    layout.spacing += in_time ? " (s)" : " (m)";
  }

  StudyResult result;
  for (const Ladder& ladder : ladders) {
    const std::string note = "The reference is " + ladder.reference->description + ".";
    if (result.notes.empty() || !result.notes.back().ends_with(note)) {
      result.notes.push_back(joined({ladder.reference->solved ? ladder.problem : "", note}, ": "));
    }
  }
  for (const Ladder& ladder : ladders) {
    check_breakdowns(ladder.name(), ladder.runs, result);
    for (const ErrorCurve& curve : ladder.curves) {
      check_errors(curve, read_expectation(study, ladder.scheme), result);
    }
  }
  report_errors(sweeps.curves, layout, result);
  if (!result.figures.empty()) {
    describe_figure(study, "figure", result.figures.front());
  }
  if (std::ranges::all_of(ladders, [](const Ladder& ladder) { return ladder.reference->solved; })) {
    result.figures.push_back(
        drawn_profiles(ladders, level, draws_all,
                       level == 0 ? "the coarsest level" : level_words(plan, layout, level)));
  }
  if (const auto swept = swept_constant(study); swept && swept->values.size() > 1) {
    result.figures.push_back(
        against_constant(study, *swept, plan, ladders, level_words(plan, layout, last_level)));
  }
  check_any_change(sweeps.curves, result);
  warn_if_unchecked(study, result);
  result.scores =
      mapped(plan.schemes, [&](const SchemeInfo* s) { return order_score(sweeps, s->name); });
  return result;
}

}  // namespace

StudyResult grid_refinement(const Settings& study, Sweeps& sweeps) {
  return refinement(study, sweeps, false);
}

StudyResult step_refinement(const Settings& study, Sweeps& sweeps) {
  return refinement(study, sweeps, true);
}

}  // namespace apem::verification
