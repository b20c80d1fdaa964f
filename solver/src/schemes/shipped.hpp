#pragma once

#include <vector>

#include "apem/solver/scheme.hpp"

namespace apem {

/// The five (a, b, c) schemes of the paper.
std::vector<SchemeInfo> published_schemes();
/// `abc` is as "001".
std::unique_ptr<Scheme> make_published_on_plane(std::string_view abc, const Model& model,
                                                Execution execution);

SchemeInfo ap_robust_scheme();
SchemeInfo ap2_scheme();
SchemeInfo ap4_scheme();

}  // namespace apem
