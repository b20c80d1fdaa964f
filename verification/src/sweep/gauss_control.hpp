#pragma once

namespace apem::verification {

/// The name of an unlisted scheme that breaks Gauss's law on purpose.
inline constexpr const char* gauss_control = "gauss-control";

}  // namespace apem::verification
