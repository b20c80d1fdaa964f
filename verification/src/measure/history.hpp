#pragma once

#include <functional>

#include "apem/reports/result.hpp"
#include "apem/verification/runner.hpp"

/// What a run counted on its way. After a breakdown, each number is NaN.
namespace apem::verification {

inline constexpr int history_samples = 40;

double steps_of(const Run& run);
double seconds_of(const Run& run);
/// Its steps times its cells.
double updates_of(const Run& run);
/// Those of its linear solves, for each step.
double iterations_of(const Run& run);

/// "64", or "64 × 32".
std::string cells_in_words(const Grid& grid);

using Invariant = std::function<double(const Invariants&)>;

double worst_of(const Run& run, const Invariant& invariant);

/// The energy made, net of what came in, over the most that the run held or let through.
Invariant energy_gain(const Run& run);

/// The largest relative change of the total energy, either way.
double energy_change(const Run& run);

/// The most energy made, over the most that was free. It is 0 if rounding of the heat explains it.
double free_energy_gain(const Run& run);

/// Against time in the case's units, in the scheme's colour.
reports::Series over_time(const Run& run, const Invariant& invariant, std::string label,
                          reports::Style style = reports::Style::line);

}  // namespace apem::verification
