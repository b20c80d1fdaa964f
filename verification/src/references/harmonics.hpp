#pragma once

#include <complex>
#include <string>
#include <vector>

#include "apem/solver/settings.hpp"
#include "references/solution.hpp"

namespace apem::verification {

/// A constant and a sum of travelling waves Re(amplitude · exp(iξx − iωt)).
struct Harmonics {
  struct Wave {
    std::complex<double> amplitude;
    double xi = 0;
    /// Its imaginary part is negative if the wave is damped.
    std::complex<double> omega = 0;
  };
  /// A value and its two derivatives.
  struct Jet {
    double value = 0;
    double dx = 0;
    double dt = 0;
  };

  double mean = 0;
  std::vector<Wave> waves{};

  [[nodiscard]] Jet at(double x, double t) const;
  [[nodiscard]] Harmonics dx() const;
  [[nodiscard]] Harmonics dt() const;
  /// At t = 0, as a case file would give it.
  [[nodiscard]] std::string expression() const;
};

Harmonics operator+(Harmonics a, const Harmonics& b);
Harmonics operator*(double factor, Harmonics a);

/// Every unknown of a model, in the order of `Unknowns` and in its case's units.
using HarmonicState = std::vector<Harmonics>;

/// Makes the state at t = 0 the problem's initial data. `uniform` is the case that it rides on.
void start_from(const HarmonicState& state, const Case& uniform, Settings& problem);

/// The state at the case's end time, less its means.
Solution departure_at_end(const HarmonicState& state, const Case& setup);

/// The case's first cell as a state. Throws an InputError unless the case is uniform and periodic.
HarmonicState uniform_state(const Case& setup);

}  // namespace apem::verification
