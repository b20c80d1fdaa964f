#pragma once

#include "expect/expectation.hpp"

namespace apem::verification {

/// Whether seeded problems are drawn from the whole model, or from the paper's.
bool draws_whole_model(const Settings& study);

/// Of the runs that have an energy equation: a pressure that starts positive stays so, and a closed
/// box keeps its total energy.
void check_drawn_heat(const std::string& name, const std::vector<const Run*>& runs,
                      reports::StudyResult& result);

}  // namespace apem::verification
