#pragma once

#include "apem/solver/case.hpp"

namespace apem::testing {

/// Three components, one species with an energy equation and one without, friction, sources and
/// forces, between an inflow and an electrode. It is the case of data/checkpoint-format-2.h5.
inline Settings driven_plasma() {
  return Settings::parse(R"(
[model]
lambda = 0.3
[grid]
x_min = 0
x_max = 2
cells = 16
boundary_left = inflow
boundary_right = electrode
[time]
end = 0.5
[species.e]
charge = -1
mass = 0.2
n = 1 + 0.2 * x
ux = 0.3
uz = 0.1 * x
pressure = 0.7 + 0.1 * x
source = 0.4 * x * (1 + t)
force_z = 0.3 * sin(x - 2 * t)
[species.i]
charge = 2
mass = 3
temperature = 0.5
gamma = 1.4
n = 0.5 + 0.1 * x
uy = 0.25
gas_friction = 0.6
source = 0.2 * x * (1 + t)
force_x = -0.15 * x
[friction.e]
i = 1.5
[fields]
Ex = 0.05
Ez = 0.1 * cos(x)
Bx = 0.75
By = 0.4 - 0.1 * x
Bz = 0.2
incident_Ez = 0.01 * sin(4 * t)
[boundary.left]
ux_i = 0.3 + 0.1 * t
p_e = 0.8
)");
}

/// Argon with Boltzmann electrons, in SI, between a driven electrode and an open side.
inline Settings argon_at_electrode() {
  return Settings::parse(R"(
[units]
[model]
fields = electrostatic
[grid]
x_min = 0
x_max = 2e-3
cells = 32
boundary_left = electrode
[time]
end = 1e-7
[species.e]
boltzmann = true
charge = -qe
mass = me
temperature = 3 * eV
n = 1e16
[species.Ar]
charge = qe
mass = 40 * amu
n = 1e16
pressure = 1e16 * kB * 300 * (1 + 100 * x)
gas_friction = 2e6
source = 3e21
force_y = 1e-17
[boundary.left]
potential = -12 + 2 * sin(2e8 * t)
)");
}

/// Ions of charge 2 and electrons, neutral and at rest between walls.
inline Settings electrostatic_box() {
  return Settings::parse(R"(
[model]
lambda = 0.1
fields = electrostatic
background = 0
[grid]
x_min = 0
x_max = 2
cells = 200
boundary = wall
[time]
end = 1
[species.e]
charge = -1
mass = 0.01
temperature = 1.5
n = 3
[species.i]
charge = 2
mass = 5
n = 1.5
)");
}

}  // namespace apem::testing
