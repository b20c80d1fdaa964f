#pragma once

#include "studies/error_bars.hpp"

namespace apem::verification {

/// The cheapest grid and step that the bars and their orders predict to reach the tolerance. With
/// no bars, after a breakdown, it is a shorter step. With `can_retry`, a step that is far too
/// long is shortened by no more than one stride, so as not to overshoot.
Remedy predicted_remedy(const Run& own, const ErrorBars& bars, double tolerance, bool can_retry);

}  // namespace apem::verification
