#pragma once

#include "apem/solver/case.hpp"

namespace apem {

/// Replaces the given Ex of a scaled case by that of the discrete Gauss law. The constant that this
/// leaves free comes from two given potentials, or else from the given Ex. Boltzmann electrons
/// move to where the field holds them.
void find_initial_Ex(Case& setup);

// Its parts, which a plane shares.

/// Does that to the mean across an axis of the E along it. No net flux may cross the other axis's
/// sides.
void find_mean_E_along(Case& setup, std::size_t axis);
/// Lets Boltzmann electrons settle in the field of the other charges. Unless a side's potential
/// draws them in or out, their number stays, as the E through each side does. The countercharge of
/// a case that is not neutral lies on the right side, or if that is periodic on the top.
void balance_boltzmann(Case& setup);
/// Along a periodic axis: 0 if it is only rounding. An electrostatic case is refused any other.
double allowed_mean_of_E(const Case& setup, std::size_t axis, const Field& given);
void require_quasi_neutral(const Case& setup);
void require_finite_E(const Case& setup, std::size_t axis, double E);
void warn_of_dropped_shape(Case& setup, std::size_t axis, const Field& given);

}  // namespace apem
