#pragma once

#include <cstddef>
#include <vector>

namespace apem::benchmarks {

/// NaN if there are no values.
double median(std::vector<double> values);

/// The two-sided p-value of the Mann-Whitney test, for samples that are not empty. It is exact,
/// ties included, up to 60 values in all, and from the normal approximation beyond.
double mann_whitney(const std::vector<double>& a, const std::vector<double>& b);

/// What that test gives when samples of these sizes do not overlap.
double least_p_value(std::size_t a, std::size_t b);

}  // namespace apem::benchmarks
