#pragma once

#include <complex>
#include <string_view>
#include <vector>

namespace apem::stability {

/// The time levels (a, b, c) of a published scheme: of the mass flux, of E in Faraday's law and of
/// B in Ampère's. 0 is the old level and 1 the new.
struct TimeLevels {
  int a = 1;
  int b = 1;
  int c = 1;
};

/// By name or alias. Throws an InputError for a scheme that is not one of the published five.
TimeLevels time_levels(std::string_view scheme);

/// The model that Degond, Deluzet and Savelief analyse: one fluid at rest with p'(1) = T, no grid,
/// and a viscosity β = γ h. A wave exp(iξx) is multiplied each step by a root q of
///
///     P = λ² (q−1)² (q−1+s) + q^(b+c) δ²ξ² (q−1+s) + q^(a+1) δ² (q−1)     (electromagnetic)
///     Q = λ² (q−1+s)² + q^(a+1) δ² + T δ²λ²ξ² q^a                          (electrostatic)
///
/// where s = β ξ² δ.
struct ViscousModel {
  TimeLevels levels{};
  double lambda = 1;
  double h = 0.01;
  double gamma = 0.5;
  double temperature = 1;
};

struct Roots {
  /// The largest first.
  std::vector<std::complex<double>> values;
  /// max|q| − 1 over `values`, with all its digits however close q is to 1.
  double growth = 0;
  /// The degrees lost at λ = 0. If any is, the scheme is no recursion there.
  int at_infinity = 0;
};

struct CharacteristicRoots {
  Roots P;
  Roots Q;
};

/// Throws an InputError for a parameter that is negative or outside 1e-30 to 1e30.
CharacteristicRoots characteristic_roots(const ViscousModel& model, double dt, double xi);

struct StableStep {
  /// Every step up to this one is stable. It may be 0 or infinite.
  double dt = 0;
  /// The wave number that sets it.
  double xi = 0;
};

/// Over |ξ| ≤ π/h. Throws as above.
StableStep max_stable_step(const ViscousModel& model);

}  // namespace apem::stability
