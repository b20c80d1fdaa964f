#pragma once

#include "apem/stability/studies.hpp"

/// The study methods of this folder. docs/stability.md gives their keys.
namespace apem::stability::methods {

/// The paper's model: the roots of P and Q, and the largest stable step.
reports::StudyResult polynomial_roots(const Settings& study);
reports::StudyResult stable_step(const Settings& study);

/// The solver's own step, linearised.
reports::StudyResult declared_stability(const Settings& study);
reports::StudyResult mach_limit(const Settings& study);
reports::StudyResult two_fluid_limit(const Settings& study);
reports::StudyResult two_stream(const Settings& study);
reports::StudyResult magnetic_force(const Settings& study);
reports::StudyResult dispersion(const Settings& study);

/// The linear predictions, tried on the nonlinear solver.
reports::StudyResult seeded_growth(const Settings& study);

}  // namespace apem::stability::methods
