#pragma once

#include "measure/solution_table.hpp"
#include "sweep/keys.hpp"

namespace apem::verification {

/// The table that the outside solver of [program] writes for these values. If it fails, there is
/// none, and `failures` says why.
std::optional<SolutionTable> run_program(const Settings& study, double cells, double lambda,
                                         Words& failures);

/// The text with {cells} and {lambda} filled in.
std::string with_values(std::string text, double cells, double lambda);

}  // namespace apem::verification
