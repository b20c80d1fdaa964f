#pragma once

#include <string_view>

#include "apem/verification/runner.hpp"

/// A case on a line, turned and spread over a plane. Its solution is then the line's.
namespace apem::verification {

/// It is followed by x, y or diagonal.
inline constexpr std::string_view laying_word = "along=";

/// Along x or y, the plane is three cells wide and periodic across. Along the diagonal it is a
/// periodic square, with the line's cells on each side. Throws an InputError if the case cannot be
/// laid so.
Settings laid_on_plane(const Settings& line, std::string_view word);

/// The largest relative L1 distance of any density, pressure or vector in the laid run from that in
/// the line's. NaN if either broke down.
double distance_from_line(const Run& plane, const Run& line, std::string_view word);

}  // namespace apem::verification
