#pragma once

#include "studies/error_bars.hpp"

namespace apem::verification {

/// The cheapest grid and step that the bars and their orders predict to reach the tolerance. With
/// no bars, after a breakdown, it is a shorter step.
Remedy predicted_remedy(const Run& own, const ErrorBars& bars, double tolerance);

}  // namespace apem::verification
