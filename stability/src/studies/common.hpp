#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "apem/stability/amplification.hpp"
#include "apem/stability/characteristic.hpp"
#include "studies/method.hpp"

/// The stability methods, whose keys docs/stability.md gives, and what they share.
namespace apem::stability::methods {

using namespace reports;
using namespace verification;

/// The paper's model: the roots of P and Q, and the largest stable step.
StudyResult polynomial_roots(const Settings& study);
StudyResult stable_step(const Settings& study);
/// The solver's own step, linearised.
StudyResult declared_stability(const Settings& study);
StudyResult stability_sweep(const Settings& study);
StudyResult mach_limit(const Settings& study);
StudyResult two_fluid_limit(const Settings& study);
StudyResult two_stream(const Settings& study);
StudyResult magnetic_force(const Settings& study);
StudyResult dispersion(const Settings& study);
/// The linear predictions, tried on the nonlinear solver.
StudyResult seeded_growth(const Settings& study);
StudyResult streaming_growth(const Settings& study);

/// The published schemes that share P and Q, as they share a and b + c.
struct Family {
  /// The first one's name, and all their names.
  std::string key;
  std::string label;
  ViscousModel model;

  [[nodiscard]] bool fully_implicit() const { return model.levels.b + model.levels.c == 2; }
  [[nodiscard]] ViscousModel at(double lambda) const;
};

/// The families of the five schemes, with `h`, `gamma` and `temperature` from [model].
std::vector<Family> published_families(const Settings& study);

/// Electrons with p = n, from a section's `lambda`, `h`, `cells`, `ux`, `Bz` and `transverse`.
/// With `mass_ratio`, that is their mass, and ions of mass 1 move with them.
UniformPlasma read_plasma(const Settings& study, const std::string& section = "plasma");

/// The plasma with electrons of this mass and with ions, or with every stream at this velocity.
UniformPlasma with_ions(UniformPlasma plasma, double mass_ratio);
UniformPlasma drifting(UniformPlasma plasma, double ux);

/// A flow faster than light, 1/λ, outruns the electromagnetic waves, and then a plain viscosity
/// on qy makes them grow: the numerical Cherenkov effect.
bool outruns_light(const UniformPlasma& plasma);

/// The number `key`, as a count of points to draw.
int point_count(const Settings& study, std::string_view key);

/// The number `key`, or 64.
Index cell_count(const Settings& study, std::string_view key);

bool takes(const SchemeInfo& scheme, double lambda);
double default_step(const SchemeInfo& scheme, const UniformPlasma& plasma);
double max_stable_cfl(const SchemeInfo& scheme, const UniformPlasma& plasma);

std::vector<double> log_spaced(double first, double last, int count);

/// Adds the check, and says whether it passed.
bool add_check(StudyResult& result, Check check);

}  // namespace apem::stability::methods
