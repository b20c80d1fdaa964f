#pragma once

#include <vector>

/// Orders of convergence from errors at decreasing spacings h. An order is NaN wherever an error is
/// NaN or zero.
namespace apem::verification {

/// log(e₁/e₂)/log(h₁/h₂) for each pair of neighbours.
std::vector<double> pairwise_orders(const std::vector<double>& h,
                                    const std::vector<double>& errors);

/// The least-squares slope of log(error) against log(h).
double fitted_order(const std::vector<double>& h, const std::vector<double>& errors);

/// With no reference: `differences[i]` is between the solutions at h[i] and h[i + 1]. Each three
/// neighbours give the p for which d₁/d₂ = (h₁ᵖ − h₂ᵖ)/(h₂ᵖ − h₃ᵖ), so the ratios may be unequal.
std::vector<double> successive_orders(const std::vector<double>& h,
                                      const std::vector<double>& differences);

}  // namespace apem::verification
