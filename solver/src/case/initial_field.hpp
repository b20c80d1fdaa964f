#pragma once

#include "apem/solver/case.hpp"

namespace apem {

/// Replaces the given Ex of a scaled case by that of the discrete Gauss law. The constant that this
/// leaves free comes from two given potentials, or else from the given Ex. Boltzmann electrons
/// move to where the field holds them.
void find_initial_Ex(Case& setup);

}  // namespace apem
