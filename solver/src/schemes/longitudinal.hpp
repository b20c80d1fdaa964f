#pragma once

#include <memory>

#include "apem/solver/scheme.hpp"

namespace apem {

/// The scheme for a whole run from `start`, whose other state begins as zero. If qy, Ey and Bz are
/// zero and nothing drives them, they stay so, and a published scheme neither reads nor writes
/// them.
std::unique_ptr<Scheme> make_for_run(const SchemeInfo& scheme, const Model& model,
                                     const State& start, Execution execution);

/// Such a scheme of published.cpp.
std::unique_ptr<Scheme> make_longitudinal(bool implicit_current, const Model& model,
                                          Execution execution);

}  // namespace apem
