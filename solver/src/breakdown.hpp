#pragma once

#include "apem/solver/errors.hpp"
#include "apem/solver/simulation.hpp"

namespace apem {

/// For a step from the simulation's state that gave `failed`, which is negative or not finite.
Breakdown bad_state(const Simulation& simulation, const State& failed);

/// For a simulation whose next step would be as short as `dt`.
Breakdown collapsed_step(const Simulation& simulation, double dt);

Breakdown failed_step(const Simulation& simulation, const std::string& cause);

Breakdown out_of_steps(const Simulation& simulation);

}  // namespace apem
