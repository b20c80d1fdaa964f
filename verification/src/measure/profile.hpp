#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "apem/solver/unknowns.hpp"

namespace apem::verification {

/// An outline gives a function everywhere between its rows, and a jump as two rows at one position.
enum class Values { points, averages, outline };
enum class Norm { l1, l2, max };

/// The rows through which a polynomial is laid.
inline constexpr Index interpolation_rows = 8;

/// "L1", "L2" and "max", in the order of the enumeration.
const std::vector<std::string>& norm_names();
const std::string& norm_name(Norm norm);

/// One quantity on a grid: its values at increasing x, or its averages over equal cells centred
/// there. There are at least two.
struct Profile {
  std::vector<double> x;
  std::vector<double> values;
  Values kind = Values::points;
  /// The rows, in order, that no interpolation may cross.
  std::vector<std::size_t> corners{};
  /// How much of the domain is known to lie before the first point and after the last. In a norm,
  /// those points stand for it.
  std::array<double, 2> margins{};

  /// The mean spacing.
  [[nodiscard]] double h() const;
};

/// A column where it lives and in the case's units: cell averages, or points on the faces.
Profile profile_of(const Case& setup, const State& state, const Unknown& unknown);

/// The part that lies between two positions.
Profile clipped(const Profile& profile, double from, double to);

/// `fine` on the part of the grid of `coarse` that it covers. The grids need not nest. Points are
/// interpolated, and averages are differences of the interpolated integral, so that they are
/// conserved. Both use polynomials of degree 7, whose error hides no order up to 6. Corners
/// too close together for that are joined by straight lines.
Profile restricted(const Profile& fine, const Profile& coarse);

/// `a` − `b`, on the coarser of their grids; on that of `a` if `b` is an outline.
Profile difference(const Profile& a, const Profile& b);

/// The mean of |v|, the root of the mean of v², or the largest |v|. NaN if any value is.
double norm_of(const Profile& profile, Norm norm = Norm::l1);

/// The norm of the difference over that of the reference; undivided, if the reference is zero.
double relative_error(const Profile& profile, const Profile& reference, Norm norm = Norm::l1);

}  // namespace apem::verification
