#pragma once

#include "studies/method.hpp"

/// This library's study methods. docs/studies.md lists them, with the page that gives their keys.
namespace apem::verification {

reports::StudyResult grid_refinement(const Settings& study, Sweeps& sweeps);
reports::StudyResult step_refinement(const Settings& study, Sweeps& sweeps);
reports::StudyResult program_refinement(const Settings& study, Sweeps& sweeps);
reports::StudyResult asymptotic_map(const Settings& study, Sweeps& sweeps);
reports::StudyResult error_against_time(const Settings& study, Sweeps& sweeps);
reports::StudyResult comparison(const Settings& study, Sweeps& sweeps);
reports::StudyResult gauss_law(const Settings& study, Sweeps& sweeps);
reports::StudyResult invariants(const Settings& study, Sweeps& sweeps);
reports::StudyResult random_boxes(const Settings& study, Sweeps& sweeps);
reports::StudyResult random_riemann(const Settings& study, Sweeps& sweeps);
reports::StudyResult rest_over_jump(const Settings& study, Sweeps& sweeps);
reports::StudyResult uniform_gyration(const Settings& study, Sweeps& sweeps);

}  // namespace apem::verification
