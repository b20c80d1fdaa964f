#pragma once

#include <limits>
#include <string>
#include <vector>

#include "apem/verification/verify.hpp"
#include "sweep/trials.hpp"

namespace apem::verification {

struct ErrorBars {
  std::vector<ColumnError> columns;
  std::vector<std::string> notes;
  /// Scaled. Where the step damps a wave away, the error does not fall until it is this short.
  double needed_step = std::numeric_limits<double>::infinity();
  /// Likewise where halving has not helped, but this step did. A longer one may do.
  double sufficient_step = std::numeric_limits<double>::infinity();
};

/// No run of the trials broke down. The tolerance only decides what is worth a note.
ErrorBars error_bars(const Trials& trials, double tolerance);

}  // namespace apem::verification
