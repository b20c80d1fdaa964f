// The largest stable CFL number of the solver's own step, against drift and against mass ratio.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>

#include "studies/common.hpp"

namespace apem::stability::methods {
namespace {

/// Where sound waves turn unstable at rest, once the mass flux is implicit.
constexpr double sound_limit = 2 * (std::numbers::sqrt2 - 1);

struct LimitSweep {
  std::string figure;
  std::string variable;
  std::vector<double> values;
  std::function<UniformPlasma(double value)> plasma;
};

/// Adds a figure with a panel for each λ, and its table, and holds the other AP schemes to their
/// default CFL numbers. Returns ap's limits, from the largest λ.
std::vector<double> sweep_limits(const Settings& study, const LimitSweep& sweep,
                                 StudyResult& result) {
  Figure figure{sweep.figure,
                fmt::format("The largest stable CFL number against the {}. Each scheme's CFL "
                            "number is in units of its own step limit. Where the drift is faster "
                            "than light, 1/λ, the transverse waves are left out.",
                            sweep.variable)};
  Table table{fmt::format("The largest stable CFL number at each {}.", sweep.variable),
              row_of({"scheme", "λ"}, sweep.values)};
  std::vector<double> of_ap;
  double least = 1;
  std::vector<double> lambdas = sizes(study, "sweep.lambda", true);
  std::ranges::sort(lambdas, std::greater{});
  for (const double lambda : lambdas) {
    Panel panel{.title = fmt::format("λ = {:g}", lambda),
                .x = {sweep.variable, true},
                .y = {"largest stable CFL number", true}};
    for (const SchemeInfo* scheme : study_schemes(study)) {
      if (!takes(*scheme, lambda)) {
        continue;
      }
      const std::vector<double> limits = mapped(sweep.values, [&](double value) {
        UniformPlasma plasma = sweep.plasma(value);
        plasma.lambda = lambda;
        plasma.transverse = !outruns_light(plasma);
        const double limit = max_stable_cfl(*scheme, plasma);
        least = limit > 0 ? std::min(least, limit) : least;
        return limit;
      });
      panel.series.push_back(
          {scheme->name, sweep.values, limits, Style::line_and_points, scheme->name});
      table.rows.push_back(row_of({scheme->name, fmt::format("{:g}", lambda)}, limits));
      if (scheme->name == "ap") {
        of_ap.insert(of_ap.end(), limits.begin(), limits.end());
      } else if (scheme->asymptotic_preserving) {
        result.checks.push_back(
            at_least(fmt::format("{} at {}: least stable CFL number over the {}", scheme->name,
                                 panel.title, sweep.variable),
                     smallest(limits), scheme->default_cfl, "its default", sweep.figure));
      }
    }
    figure.panels.push_back(panel);
  }
  for (Panel& panel : figure.panels) {
    panel.y.min = 0.7 * least;
    panel.y.max = 1.5;
  }
  result.figures.push_back(figure);
  result.tables.push_back(table);
  return of_ap;
}

/// With μ = |u| + c, a long sound wave of ap's diffuses at the rate μ (h − δ μ |u|/c)/2.
double check_inverse_mach(UniformPlasma plasma, double mach, StudyResult& result) {
  // The waves that grow first are longer than about Mach cells.
  plasma.cells = 2 * static_cast<Index>(std::clamp(20 * mach, 64.0, 8192.0));
  plasma.transverse = false;
  const double limit = max_stable_cfl(find_scheme("ap"), drifting(plasma, mach));
  result.checks.push_back(
      within(fmt::format("ap at Mach {:g}: largest stable CFL number times the Mach number", mach),
             limit * mach, 0.999, mach <= 10 ? 1.02 : 1.5,
             "long waves give exactly 1; past Mach 10 they grow so slowly at first that the "
             "tolerance on growth allows more",
             "mach"));
  return limit;
}

}  // namespace

StudyResult mach_limit(const Settings& study) {
  allow_keys(study, "plasma.h plasma.cells sweep.lambda sweep.mach long_grid.mach");
  const UniformPlasma plasma = read_plasma(study);
  StudyResult result;
  result.notes = {
      fmt::format("One fluid with p = n drifts through {} cells with h = {:g}. A fixed current "
                  "cancels its own. Mach 0 is in the table only.",
                  plasma.cells, plasma.h),
      "Where the step resolves the plasma period, ap's implicit mass flux takes more diffusion "
      "from the downstream sound wave than Rusanov's flux gives it, once the CFL number passes "
      "1/Mach. The longest waves grow first, so a short grid shows a somewhat higher limit."};
  sweep_limits(study,
               {"mach", "Mach number", sizes(study, "sweep.mach", true),
                [&](double mach) { return drifting(plasma, mach); }},
               result);

  const double at_rest = max_stable_cfl(find_scheme("ap"), plasma);
  result.checks.push_back(within("ap at rest: largest stable CFL number", at_rest,
                                 sound_limit - 0.002, sound_limit + 0.002,
                                 "2(√2 − 1), and the search stops at 0.1%", "mach"));
  const std::vector<double> machs = sizes(study, "long_grid.mach");
  const std::vector<double> limits =
      mapped(machs, [&](double mach) { return check_inverse_mach(plasma, mach, result); });
  result.figures.back().panels.front().series.push_back(
      {"ap, λ = 1, long grid", machs, limits, Style::dashed, "reference"});
  for (Panel& panel : result.figures.back().panels) {
    panel.y.min = std::min(*panel.y.min, 0.7 * smallest(limits));
  }
  result.tables.push_back({"ap at λ = 1 on a grid of 40 cells for each unit of Mach number.",
                           row_of({"Mach number"}, machs),
                           {row_of({"largest stable CFL number"}, limits)}});
  const double default_cfl = find_scheme("ap").default_cfl;
  result.scores = {
      {"ap", Aspect::stability,
       fmt::format("needs CFL ≤ {} at Mach {:g}", shown(limits.back(), 2), machs.back()), "mach",
       limits.back() >= default_cfl}};
  result.claims = {
      {"Section 6.2.1", "The AP scheme is stable at any step that meets the fluid's CFL condition.",
       fmt::format("At λ = 1 the largest stable CFL number is {} at rest and {} at Mach {:g}; the "
                   "figure gives smaller λ. The paper linearises only about a plasma at rest.",
                   shown(at_rest), shown(limits.back()), machs.back()),
       verdict_from({at_rest, smallest(limits)}, std::min(at_rest, smallest(limits)) >= 0.99),
       "mach"}};
  return result;
}

StudyResult two_fluid_limit(const Settings& study) {
  allow_keys(study,
             "plasma.h plasma.cells sweep.lambda sweep.mass_ratio drift.mass_ratio drift.mach");
  const UniformPlasma plasma = read_plasma(study);
  const std::vector<double> ratios = sizes(study, "sweep.mass_ratio");
  StudyResult result;
  const std::vector<double> resting = sweep_limits(
      study,
      {"mass-ratio", "mass ratio", ratios, [&](double ratio) { return with_ions(plasma, ratio); }},
      result);
  const double ratio = study.number("drift.mass_ratio");
  const std::vector<double> machs = sizes(study, "drift.mach");
  const std::vector<double> moving =
      sweep_limits(study,
                   {"drift", "ions' Mach number", machs,
                    [&](double mach) { return drifting(with_ions(plasma, ratio), mach); }},
                   result);
  result.checks = {
      within("ap at rest: least stable CFL number over mass ratio and λ", smallest(resting),
             sound_limit - 0.002, sound_limit + 0.002,
             "the limit of one fluid's sound waves, 2(√2 − 1)", "mass-ratio"),
      within("ap, drifting: least stable CFL number over Mach number and λ", smallest(moving),
             std::min(0.5 / largest(machs), 0.1), find_scheme("ap").default_cfl,
             "the one-fluid drift instability carries over, with a limit of order 1/Mach",
             "drift")};
  // Each plasma's limit at the least λ, over that at the largest.
  std::vector<double> kept;
  for (const auto& [limits, count] : {std::pair{resting, ratios.size()}, {moving, machs.size()}}) {
    for (std::size_t i = 0; i < count && limits.size() > count; ++i) {
      kept.push_back(limits[limits.size() - count + i] / limits[i]);
    }
  }
  result.notes = {fmt::format("The grid has {} cells with h = {:g}, and there is no Bz.",
                              plasma.cells, plasma.h)};
  result.claims = {
      {"Section 7",
       "The AP scheme's stability condition does not tighten as λ → 0. For two fluids the paper "
       "leaves the analysis to future work.",
       fmt::format("For mass ratios from {:g} to {:g} and drifts up to Mach {:g}, the largest "
                   "stable step at the least λ is at least {} times that at the largest. The least "
                   "stable CFL number is {} at rest and {} in a drift.",
                   largest(ratios), smallest(ratios), largest(machs), shown(smallest(kept)),
                   shown(smallest(resting)), shown(smallest(moving))),
       verdict_from(kept, smallest(kept) >= 0.99), "mass-ratio"}};
  return result;
}

}  // namespace apem::stability::methods
