#pragma once

#include "references/solution.hpp"

namespace apem::verification {

/// Ideal MHD for a smooth, periodic case, by Fourier collocation on about this many points along
/// each axis. With ρ = Σ M n, and the velocity u and the pressure p of the whole plasma:
///
///     ∂t n + ∇·(n u) = 0                 ρ (∂t u + u·∇u) = (∇×B)×B − ∇p
///     ∂t B = ∇×(u×B)                     ∂t p + u·∇p + γ p ∇·u = 0
///
/// It gives each species' n and n u, the total pressure and B. It holds until a shock forms, which
/// shows in its error. Throws an InputError unless the species have energy equations and one γ,
/// over no background.
Solution smooth_mhd(const Settings& problem, Index points);

}  // namespace apem::verification
