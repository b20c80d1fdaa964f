#pragma once

#include "apem/verification/studies.hpp"

/// The study methods of this folder. docs/studies.md gives their keys.
namespace apem::verification {

/// Errors and orders as the grid, or the time step on one grid, is refined.
reports::StudyResult grid_refinement(const Settings& study, Runner& runner);
reports::StudyResult step_refinement(const Settings& study, Runner& runner);

/// Errors and orders of an outside program.
reports::StudyResult program_refinement(const Settings& study, Runner& runner);

/// Final profiles side by side, with whatever measures, checks and claims the file asks for.
reports::StudyResult comparison(const Settings& study, Runner& runner);

/// Error against processor time, for each scheme at several λ.
reports::StudyResult error_against_time(const Settings& study, Runner& runner);

/// The Gauss residual over time, beside a control that must drift.
reports::StudyResult gauss_law(const Settings& study, Runner& runner);

/// Gauss's law, mass, energy and mirror symmetry over time.
reports::StudyResult invariants(const Settings& study, Runner& runner);

}  // namespace apem::verification
