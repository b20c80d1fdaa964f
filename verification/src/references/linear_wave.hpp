#pragma once

#include "references/harmonics.hpp"

namespace apem::verification {

struct LinearWave {
  std::complex<double> omega;
  HarmonicState state;
};

/// The wave exp(iξx − iωt) on a case's uniform plasma at rest, in any field B, with one wavelength
/// across the grid. ω is the root nearest to `guess`, in the case's units, and the largest change
/// of a scaled unknown is `amplitude`. Throws an InputError if the plasma moves, or if no root is
/// within half of the guess.
///
/// The linearised equations are solved as they stand, as an eigenproblem. A dielectric tensor would
/// not do in the MHD limit, where its entry along B is 10¹⁴ times those that decide the wave.
LinearWave linear_wave(const Case& setup, std::complex<double> guess, double amplitude);

}  // namespace apem::verification
