#pragma once

#include <string>

#include "apem/reports/result.hpp"

namespace apem::benchmarks {

/// A ratio, its target, and whether that is met.
void print_row(const reports::Check& check);

/// A figure that has no target.
void print_row(const std::string& name, double measured, const std::string& remark);

/// Two rates of cell updates, in words.
std::string millions(double first, double second);

}  // namespace apem::benchmarks
