#include "expect/drawn_heat.hpp"

#include <algorithm>
#include <cmath>

#include "measure/history.hpp"
#include "runner/invariants.hpp"

namespace apem::verification {

bool draws_whole_model(const Settings& study) {
  return study.choice("problems.model", {"paper", "whole"}, "paper") == "whole";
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
