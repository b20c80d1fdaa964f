#pragma once

#include "apem/verification/verify.hpp"
#include "sweep/trials.hpp"

namespace apem::verification {

/// The result's `study`, from the rest of it.
reports::StudyResult verify_report(const VerifyResult& result, const Trials& trials,
                                   double tolerance);

}  // namespace apem::verification
