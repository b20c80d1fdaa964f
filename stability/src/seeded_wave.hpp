#pragma once

#include <optional>

#include "apem/solver/case.hpp"
#include "uniform_plasma.hpp"

namespace apem::stability {

/// A wave of the case's box that the exact equations amplify.
struct SeededWave {
  WaveVector xi = 0;
  double rate = 0;
  /// At the start: the largest relative change that it makes in a density or a velocity.
  double amplitude = 0;
};

/// Of the growing waves in the Fourier series of the case's initial data, taken as a change of this
/// plasma, the one that is largest after `time`, or when the first saturates. Empty if none gains a
/// factor e and stands out. Rounding is no seed, as the exact solution has none.
std::optional<SeededWave> leading_wave(const Case& setup, const UniformPlasma& plasma, double time);

}  // namespace apem::stability
