// Runs with an energy budget, and a scheme that makes energy on demand.
#pragma once

#include <cmath>

#include "apem/solver/budget.hpp"
#include "checks.hpp"

namespace budget_tests {

using namespace apem;
using namespace apem::testing;

struct Audited {
  Balance balance;
  std::optional<EnergyGain> gain;
  /// When the audit spoke.
  double told = 0;
};

inline Audited audited(Simulation& simulation, EnergyBudget& budget, std::int64_t last_step = -1) {
  double told = 0;
  while (!simulation.finished() && simulation.tally().steps != last_step) {
    simulation.step();
    budget.follow(simulation);
    if (budget.audit(simulation, budget.balance(simulation), simulation.finished())) {
      check(told == 0, "it spoke twice");
      told = simulation.state().time;
    }
  }
  return {budget.balance(simulation), budget.gain(), told};
}

inline Audited audited(Case setup) {
  Simulation simulation(std::move(setup));
  EnergyBudget budget(simulation);
  return audited(simulation, budget);
}

inline Settings shipped(const char* name, int cells, const std::string& scheme) {
  return read_case(name).set("grid.cells", cells).set("scheme.name", scheme);
}

/// A cold gas with no charge that slides along y, and so stays as it is. Its free energy is 1/2.
inline Settings sliding_gas() {
  return Settings::parse(R"(
[model]
lambda = 1
[grid]
x_min = 0
x_max = 1
cells = 50
boundary = wall
[time]
end = 1
step = 0.01
[species.a]
charge = 0
mass = 1
temperature = 0
n = 1
uy = 1
)");
}

/// Unlike species at rest between walls. With `heated`, both have an energy equation.
inline Settings quiet_box(bool heated) {
  Settings box = Settings::parse(R"(
[model]
lambda = 0.1
[grid]
x_min = 0
x_max = 1
cells = 48
boundary = wall
[time]
end = 1
[species.e]
charge = -1
mass = 0.1
n = 1
[species.i]
charge = 2
mass = 3
temperature = 0.3
n = 0.5
)");
  return heated ? box.set("species.e.pressure", 1.0).set("species.i.pressure", 0.15) : box;
}

using Changes = std::vector<Settings::Entry>;

inline Settings with_all(Settings settings, const Changes& changes) {
  for (const auto& [key, value] : changes) {
    settings.set(key, value);
  }
  return settings;
}

/// Takes no step, but gives the gas energy at a rate per unit length that depends on x and t.
inline SchemeInfo tampering(const std::function<double(double, double)>& power) {
  struct Tampering final : Scheme {
    Tampering(const Grid& where, std::function<double(double, double)> what)
        : grid(where), power(std::move(what)) {}
    StepReport advance(const State& now, double dt, State& next) override {
      next = now;
      Field& qy = next.fluids[0].qy;
      for (Index k = 0; k < grid.cells; ++k) {
        qy[k] = std::sqrt(qy[k] * qy[k] + 2 * dt * power(grid.centre(k), now.time + dt / 2));
      }
      return {};
    }
    Grid grid;
    std::function<double(double, double)> power;
  };
  return {.name = "tampering",
          .asymptotic_preserving = true,
          .make = [power](const Model& model, Execution) {
            return std::make_unique<Tampering>(model.grid, power);
          }};
}

inline Case with_scheme(const Settings& settings, const SchemeInfo& scheme) {
  Case setup(settings);
  setup.scheme = &scheme;
  return setup;
}

/// Integrates to 1 over the cell at x = 0.31.
inline double in_one_cell(double x) { return std::abs(x - 0.31) < 0.005 ? 50 : 0; }

}  // namespace budget_tests
