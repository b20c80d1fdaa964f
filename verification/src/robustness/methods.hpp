#pragma once

#include "apem/verification/studies.hpp"

/// Studies that try to break a scheme. docs/schemes.md gives their keys.
namespace apem::verification {

/// Seeded Riemann problems over the whole range of density, Mach number and λ.
reports::StudyResult random_riemann(const Settings& study, Runner& runner);

/// One fluid at rest over a fixed background that jumps.
reports::StudyResult rest_over_jump(const Settings& study, Runner& runner);

/// Gyration and the E × B drift of a uniform plasma.
reports::StudyResult uniform_gyration(const Settings& study, Runner& runner);

}  // namespace apem::verification
