#pragma once

#include "expect/expectation.hpp"

namespace apem::verification {

/// Whether seeded problems are drawn from the whole model, or from the paper's.
bool draws_whole_model(const Settings& study);

/// Relative to the densest cell, which a Mach 100 shock raises 10,000-fold.
double relative_gauss_residual(const Run* run);

double largest_mass_defect(const std::vector<const Run*>& runs);

/// All `count` problems were run, and finished with Gauss's law and their mass kept. The case of
/// one that broke down is shown.
void check_drawn_problems(const std::string& name, const std::vector<const Run*>& runs,
                          std::size_t count, reports::StudyResult& result);

/// Of the runs that have an energy equation: a pressure that starts positive stays so, and a closed
/// box keeps its total energy.
void check_drawn_heat(const std::string& name, const std::vector<const Run*>& runs,
                      reports::StudyResult& result);

}  // namespace apem::verification
