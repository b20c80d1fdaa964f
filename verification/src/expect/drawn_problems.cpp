#include "expect/drawn_problems.hpp"

#include <algorithm>
#include <cmath>

#include "measure/history.hpp"
#include "runner/invariants.hpp"

namespace apem::verification {

bool draws_whole_model(const Settings& study) {
  return study.choice("problems.model", {"paper", "whole"}, "paper") == "whole";
}

double relative_gauss_residual(const Run* run) {
  double densest = 1;
  for (const Fluid& fluid : run->state.fluids) {
    densest = std::max(densest, std::ranges::max(fluid.n.flattened()));
  }
  return gauss_residual(run->setup.model, run->state) / densest;
}

double largest_mass_defect(const std::vector<const Run*>& runs) {
  return largest(mapped(runs, [](const Run* run) {
    return mass_defect(run->setup.model.grid, run->setup.initial, run->state);
  }));
}

void check_drawn_problems(const std::string& name, const std::vector<const Run*>& runs,
                          std::size_t count, reports::StudyResult& result) {
  check_breakdowns(name, runs, result);
  if (const auto broken = std::ranges::find_if_not(runs, &Run::finished); broken != runs.end()) {
    result.checks.back().reason += " Its case:\n" + (*broken)->setup.settings.to_ini();
  }
  result.checks.push_back(reports::at_most(name + ": problems left out for their cost",
                                           static_cast<double>(count - runs.size()), 0,
                                           "No pass rests on what was not run."));
  const std::string round_off =
      "Round-off, magnified by densities up to 1e8 apart over many steps.";
  result.checks.push_back(reports::at_most(name + ": relative Gauss residual",
                                           largest(mapped(runs, relative_gauss_residual)), 1e-10,
                                           round_off));
  result.checks.push_back(reports::at_most(name + ": relative mass defect",
                                           largest_mass_defect(runs), 1e-11, round_off));
}

void check_drawn_heat(const std::string& name, const std::vector<const Run*>& runs,
                      reports::StudyResult& result) {
  const auto judge = [&](const std::string& what, const auto& measure, double most,
                         const std::string& reason) {
    std::vector<double> values;
    const Run* worst = nullptr;
    for (const Run* run : runs) {
      if (const std::optional<double> value = run->finished() ? measure(*run) : std::nullopt) {
        worst = values.empty() || *value > largest(values) ? run : worst;
        values.push_back(*value);
      }
    }
    result.checks.push_back(reports::at_most(name + ": " + what, largest(values), most, reason));
    if (worst != nullptr && !result.checks.back().passed) {
      result.checks.back().reason += " The worst case:\n" + worst->setup.settings.to_ini();
    }
  };
  judge(
      "a pressure vanished (1) or none did (0)",
      [](const Run& run) -> std::optional<double> {
        const double first = run.history.front().min_pressure;
        const auto empties = [&](const Species& species) {
          return run.tally.min_density <= species.vacuum_density;
        };
        if (!(first > 0) || std::isinf(first) ||
            std::ranges::any_of(run.setup.model.species, empties)) {
          return {};
        }
        return run.history.back().min_pressure > 0 ? 0 : 1;
      },
      0, "A pressure that starts positive stays so at every step, unless a cell empties.");
  judge(
      "change of a closed box's total energy",
      [](const Run& run) -> std::optional<double> {
        return keeps_total_energy(run.setup.model) ? std::optional(energy_change(run))
                                                   : std::nullopt;
      },
      1e-10, "Round-off, over up to a million steps.");
}

}  // namespace apem::verification
