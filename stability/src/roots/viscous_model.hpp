#pragma once

#include <vector>

#include "apem/stability/characteristic.hpp"

namespace apem::stability {

/// The steps from `low` to `high`, which may be infinite.
struct StepRange {
  double low = 0;
  double high = 0;
};

/// The steps at which a root of P or Q lies outside the unit circle, in increasing order.
std::vector<StepRange> unstable_steps(const ViscousModel& model, double xi);

/// The same roots as `characteristic_roots`, by another way: as eigenvalues of the matrix of the
/// paper's recursion, less the q = 1 of Gauss's law. It needs λ > 0 or a = 1.
CharacteristicRoots recursion_roots(const ViscousModel& model, double dt, double xi);

}  // namespace apem::stability
