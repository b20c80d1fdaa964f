#pragma once

#include <vector>

#include "apem/solver/scheme.hpp"

namespace apem {

/// The five (a, b, c) schemes of the paper.
std::vector<SchemeInfo> published_schemes();

SchemeInfo ap_robust_scheme();
SchemeInfo ap2_scheme();

}  // namespace apem
