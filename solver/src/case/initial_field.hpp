#pragma once

#include "apem/solver/case.hpp"

namespace apem {

/// Replaces the given Ex of a scaled case by that of the discrete Gauss law. The constant that this
/// leaves free comes from two given potentials, or else from the given Ex. Boltzmann electrons
/// move to where the field holds them.
void find_initial_Ex(Case& setup);

// Its parts, which a plane shares.

/// Does that to the mean across an axis of the E along it. The other axis must be periodic.
void find_mean_E_along(Case& setup, std::size_t axis);
/// Along a periodic axis: 0 if it is only rounding. An electrostatic case is refused any other.
double allowed_mean_of_E(const Case& setup, std::size_t axis, const Field& given);
void require_quasi_neutral(const Case& setup);
void require_finite_E(const Case& setup, std::size_t axis, double E);
void warn_of_dropped_shape(Case& setup, std::size_t axis, const Field& given);

}  // namespace apem
