#pragma once

#include <functional>
#include <string>

#include "apem/reports/result.hpp"
#include "apem/verification/runner.hpp"

/// Reading a run's history of invariants.
namespace apem::verification {

inline constexpr int history_samples = 40;

using Quantity = std::function<double(const Invariants&)>;

/// The quantity against time in the case's units, in the scheme's colour.
reports::Series over_time(const Run& run, const Quantity& quantity, std::string label,
                          reports::Style style = reports::Style::line);

/// Its largest value; NaN if any is, or if the run broke down.
double worst_of(const Run& run, const Quantity& quantity);

}  // namespace apem::verification
