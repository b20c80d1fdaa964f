#pragma once

#include <cstddef>
#include <vector>

/// An exact solution is often tabulated as it would be drawn: a jump as two rows at one position, a
/// flat or straight part by its ends. No polynomial may be laid across such a corner.
namespace apem::verification {

bool varies(const std::vector<double>& values);

/// Whether the rows show this: a position repeats, the spacing changes abruptly or widens over a
/// flat part, or there are too few rows for a polynomial.
bool looks_like_outline(const std::vector<double>& x, const std::vector<double>& values);

/// The rows at which the function is not smooth, in order: the ends of flat parts, lone kinks, and
/// in an outline also jumps and abrupt changes of spacing.
std::vector<std::size_t> corners_of(const std::vector<double>& x, const std::vector<double>& values,
                                    bool outline);

}  // namespace apem::verification
