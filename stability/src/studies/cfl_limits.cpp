// The largest stable CFL number of the solver's own step, against drift and against mass ratio.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>

#include "studies/common.hpp"
#include "studies/methods.hpp"

namespace apem::stability::methods {
namespace {

using namespace reports;

/// Where sound waves turn unstable at rest, once the mass flux is implicit.
constexpr double sound_limit = 2 * (std::numbers::sqrt2 - 1);

struct LimitSweep {
  std::string figure;
  std::string variable;
  std::vector<double> values;
  std::function<UniformPlasma(double value)> plasma;
};

/// Adds a figure with a panel for each λ, and its table. Returns ap's limits at every point.
std::vector<double> sweep_limits(const Settings& study, const LimitSweep& sweep,
                                 StudyResult& result) {
  Figure figure{sweep.figure,
                fmt::format("The largest stable CFL number against the {}. Each "
                            "scheme's CFL number is in units of its own step limit. Where the "
                            "drift is faster than light, 1/λ, the transverse waves are left out.",
                            sweep.variable)};
  Table table{fmt::format("The largest stable CFL number at each {}.", sweep.variable),
              row_of({"scheme", "λ"}, sweep.values)};
  std::vector<double> of_ap;
  double least = 1;
  for (const double lambda : sizes(study, "sweep.lambda", true)) {
    Panel panel{.title = fmt::format("λ = {:g}", lambda),
                .x = {sweep.variable, true},
                .y = {"largest stable CFL number", true}};
    for (const SchemeInfo* scheme : listed_schemes(study)) {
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
  study.allow_only(
      {"study.*", "plasma.h", "plasma.cells", "sweep.lambda", "sweep.mach", "long_grid.mach"});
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
  const bool holds = std::min(at_rest, smallest(limits)) >= 0.99;
  result.claims.push_back(
      {"Section 4.2", "The fluids' CFL condition is enough to keep the discrete AP scheme stable.",
       fmt::format("At λ = 1 the largest stable CFL number is {:.3f} at rest and {:.3g} at Mach "
                   "{:g}. The paper linearises only about a plasma at rest.",
                   at_rest, limits.back(), machs.back()),
       holds ? Verdict::holds : Verdict::does_not_hold, "mach"});
  return result;
}

StudyResult two_fluid_limit(const Settings& study) {
  study.allow_only({"study.*", "plasma.h", "plasma.cells", "sweep.lambda", "sweep.mass_ratio",
                    "drift.mass_ratio", "drift.mach"});
  const UniformPlasma plasma = read_plasma(study);
  const std::vector<double> ratios = sizes(study, "sweep.mass_ratio");
  StudyResult result;
  const double at_rest = smallest(sweep_limits(
      study,
      {"mass-ratio", "mass ratio", ratios, [&](double ratio) { return with_ions(plasma, ratio); }},
      result));
  const double ratio = study.number("drift.mass_ratio");
  const std::vector<double> machs = sizes(study, "drift.mach");
  const double adrift =
      smallest(sweep_limits(study,
                            {"drift", "ions' Mach number", machs,
                             [&](double mach) { return drifting(with_ions(plasma, ratio), mach); }},
                            result));

  const bool uniform =
      add_check(result, within("ap at rest: least stable CFL number over mass ratio and λ", at_rest,
                               sound_limit - 0.002, sound_limit + 0.002,
                               "the limit of one fluid's sound waves, 2(√2 − 1)", "mass-ratio"));
  result.checks.push_back(at_most("ap, drifting: least stable CFL number over Mach number and λ",
                                  adrift, find_scheme("ap").default_cfl,
                                  "the one-fluid drift instability carries over", "drift"));
  const std::string finding = fmt::format(
      "At rest, with equal temperatures, ap is stable for δ ≤ {:.3f} h/c, where c is the "
      "electrons' sound speed, at every λ tried and for mass ratios from {:g} to {:g}. When both "
      "fluids drift (mass ratio {:g}, ions up to Mach {:g}) the limit falls to {:.3g}.",
      at_rest, largest(ratios), smallest(ratios), ratio, largest(machs), adrift);
  result.notes = {finding, fmt::format("The grid has {} cells with h = {:g}, and there is no Bz.",
                                       plasma.cells, plasma.h)};
  const Verdict verdict = adrift < 0.99 * at_rest ? Verdict::holds_in_part : Verdict::holds;
  result.claims.push_back({"Sections 5 and 7",
                           "The two-fluid AP scheme also has a stability condition independent of "
                           "λ. The paper proves this only for one fluid.",
                           finding, uniform ? verdict : Verdict::does_not_hold, "mass-ratio"});
  return result;
}

}  // namespace apem::stability::methods
