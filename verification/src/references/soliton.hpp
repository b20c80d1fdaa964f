#pragma once

#include "apem/solver/case.hpp"
#include "references/harmonics.hpp"

namespace apem::verification {

struct Soliton {
  HarmonicState waves;
  /// Relative: from the modes left out, and from the overlap with the next period's wave.
  double error = 0;
};

/// The solitary wave of compression that crosses the case's uniform plasma at the speed V, with its
/// crest at x = 0 at first. With no field and λ > 0 it is Sagdeev's ion-acoustic one; with Bz = B₀,
/// two species and λ = 0 it is Adlam and Allen's. Each species keeps its mass and its pressure.
///
/// All is a function of x − Vt. With w = ux − V, κ = Z/M and the sound speed c,
///
///     n w = −n₀ V,   (w − c²/w) w′ = κ (Ex + uy Bz),   w uy′ = −κ (V B₀ + w Bz),
///     Ey = V (Bz − B₀),   Bz′ = −Σ Z n uy,   λ² Ex′ = background + Σ Z n,
///
/// and at λ = 0, Ex is what keeps Σ Z n constant. Odeint follows these from the far tail, where the
/// wave grows from any seed, to the crest. Throws an InputError if there is no such wave.
Soliton soliton(const Case& setup, double speed);

}  // namespace apem::verification
