#pragma once

#include "apem/solver/case.hpp"
#include "case/initial_table.hpp"

namespace apem {

/// Charges that must cancel may miss by this fraction: a table holds about 12 digits.
inline constexpr double neutrality = 1e-10;

/// Of the background and all species: the sum of their charge densities, and of the sizes of those.
struct Charge {
  double net = 0;
  double gross = 0;
};

/// In the cell of index k.
Charge charge_in(const Case& setup, Index k);
Charge mean_charge(const Case& setup);

/// Samples the unknowns and the background, each where it lives, in the case's own units. Ex, and
/// on a plane Ey, Bx and By, are only what the case gives.
void sample_initial_data(Case& setup, const InitialTable& table);

/// Completes a scaled case that has its drives: those fields, the ghosts, the outer B and the
/// vacuum densities.
void complete_initial_data(Case& setup, const InitialTable& table);

}  // namespace apem
