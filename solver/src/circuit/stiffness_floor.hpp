#pragma once

namespace apem {

/// Stands in for a smaller stiffness, such as that of vacuum at λ = 0. The charge that it adds is
/// far below round-off, and sums of its inverse stay finite.
inline constexpr double stiffness_floor = 1e-200;

}  // namespace apem
