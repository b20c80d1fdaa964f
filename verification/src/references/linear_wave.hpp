#pragma once

#include "references/harmonics.hpp"

namespace apem::verification {

struct LinearWave {
  double omega = 0;
  HarmonicState state;
};

/// The wave exp(iξx − iωt) on a case's uniform plasma at rest, with any number of species and any
/// Bz. ω is the root of the dispersion relation that a search from `guess` finds, and the largest
/// change of an unknown is `amplitude`. Throws an InputError if the plasma moves or there is no
/// root.
LinearWave linear_wave(const Case& setup, double xi, double guess, double amplitude);

}  // namespace apem::verification
