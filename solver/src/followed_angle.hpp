#pragma once

namespace apem {

/// The phase by which an oscillation that the step follows advances at CFL number 1. At its default
/// CFL number ap2 then takes 70 steps a period.
inline constexpr double followed_angle = 0.2;

}  // namespace apem
