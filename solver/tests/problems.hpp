#pragma once

#include <algorithm>
#include <cmath>
#include <string>

#include "apem/solver/simulation.hpp"

namespace apem::testing {

/// Three species, one polytropic, with every term of the system at work and no symmetry.
inline Settings busy_problem() {
  return Settings::parse(R"(
[model]
lambda = 0.3
[grid]
x_min = 0
x_max = 1
cells = 17
[time]
end = 1
[species.e]
charge = -1
mass = 0.2
n = 1 + 0.3 * sin(2*pi*x + 1)
ux = 0.4 * cos(2*pi*x) + 0.1
uy = 0.2 * sin(4*pi*x)
[species.i]
charge = 2
mass = 3
temperature = 0.5
gamma = 1.4
n = 0.4 + 0.1 * cos(2*pi*x)
ux = -0.2 * sin(2*pi*x + 2)
uy = 0.3
[species.dust]
charge = -0.5
mass = 7
n = 0.2
[fields]
Ey = 0.2 * cos(2*pi*x + 3)
Bz = 1 + 0.3 * sin(2*pi*x)
)");
}

struct Outcome {
  Case setup;
  State state;
  Tally tally;
};

inline Outcome run(const Settings& settings, std::int64_t most_steps = 1000000) {
  const Case setup(settings);
  Simulation simulation(setup);
  simulation.run([&](const Simulation& so_far) { return so_far.tally().steps >= most_steps; });
  return {setup, simulation.state(), simulation.tally()};
}

inline State after_steps(const Case& setup, int steps) {
  Simulation simulation(setup);
  for (int step = 0; step < steps; ++step) {
    simulation.step();
  }
  return simulation.state();
}

inline void multiply(Field& field, double factor) {
  for (double& value : field.values()) {
    value *= factor;
  }
}

inline void mirror(Field& field, double sign) {
  std::ranges::reverse(field.values());
  multiply(field, sign);
}

inline double max_norm(const Field& field) {
  double norm = 0;
  for (const double value : field.values()) {
    norm = std::isnan(value) ? value : std::max(norm, std::fabs(value));
  }
  return norm;
}

/// The largest difference in any unknown.
inline double distance(const State& one, const State& other) {
  Field differences(static_cast<Index>(one.unknowns().size()));
  for (std::size_t i = 0; i < one.unknowns().size(); ++i) {
    Field difference = *one.unknowns()[i];
    const Field& subtracted = *other.unknowns()[i];
    for (Index k = 0; k < difference.size(); ++k) {
      difference[k] -= subtracted[k];
    }
    differences[static_cast<Index>(i)] = max_norm(difference);
  }
  return max_norm(differences);
}

/// The same, over the largest value that `wanted` has.
inline double relative_distance(const State& found, const State& wanted) {
  double size = 0;
  for (const Field* field : wanted.unknowns()) {
    size = std::max(size, max_norm(*field));
  }
  return distance(found, wanted) / size;
}

}  // namespace apem::testing
