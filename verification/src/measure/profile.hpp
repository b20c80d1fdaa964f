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
/// there. There are at least two. On a plane the same holds along y, and x varies fastest.
struct Profile {
  std::vector<double> x;
  std::vector<double> values;
  Values kind = Values::points;
  /// The rows, in order, that no interpolation may cross.
  std::vector<std::size_t> corners{};
  /// How much of the domain is known to lie before the first point and after the last. In a norm,
  /// those points stand for it.
  std::array<double, 2> margins{};
  /// Empty on a line. A plane has no corners or margins, and is no outline.
  std::vector<double> y{};
  Values kind_y = Values::points;

  /// The mean spacing along x.
  [[nodiscard]] double h() const;
  [[nodiscard]] bool is_plane() const { return !y.empty(); }
  /// Takes its values for this kind, but for points along an axis that has the unknown on faces.
  void take_as(Values in_cells, const Unknown& unknown = {});
};

/// One row of a plane, as a line.
Profile row_in(const Profile& plane, std::size_t row);

/// A plane with x and y exchanged.
Profile transposed(const Profile& plane);

/// The line of a plane that runs along an axis, at this position on the other.
Profile line_out(const Profile& plane, std::size_t axis, double position);

/// Interpolates between the values of a line, as if they were points.
double value_at(const Profile& points, double x);

/// The values at the centres of a line's cells, from its averages, to sixth order.
Profile centre_values(const Profile& averages);

/// A column where it lives and in the case's units: cell averages, or points on the faces.
Profile profile_of(const Case& setup, const State& state, const Unknown& unknown);

/// The same at cell centres, as final.csv has it, and taken for averages.
Profile centred_profile(const Case& setup, const State& state, const Unknown& unknown);

/// The part that lies between two values of x.
Profile clipped(const Profile& profile, double from, double to);

/// `fine` on the part of the grid of `coarse` that it covers. The grids need not nest. Points are
/// interpolated, and averages are differences of the interpolated integral, so that they are
/// conserved. Both use polynomials of degree 7, whose error hides no order up to 6. Corners
/// too close together for that are joined by straight lines. A plane is restricted along x, then
/// along y.
Profile restricted(const Profile& fine, const Profile& coarse);

/// `a` − `b`, on the coarser of their grids along each axis; on that of `a` if `b` is an outline.
/// Both are lines, or both planes.
Profile difference(const Profile& a, const Profile& b);

/// The mean of |v|, the root of the mean of v², or the largest |v|. NaN if any value is.
double norm_of(const Profile& profile, Norm norm = Norm::l1);

/// The norm of the difference over that of the reference; undivided, if the reference is zero.
double relative_error(const Profile& profile, const Profile& reference, Norm norm = Norm::l1);

}  // namespace apem::verification
