#pragma once

#include <optional>
#include <string>
#include <utility>

#include "apem/solver/settings.hpp"
#include "sweep/dice.hpp"

/// The grids of seeded problems, and the shapes on them.
namespace apem::verification {

/// What a study's [problems] are drawn from.
struct DrawnRange {
  double cells = 0;
  /// Only for planes.
  std::optional<double> cells_y{};
  /// The whole model, or the paper's.
  bool whole = false;
  std::optional<double> most_steps{};

  /// A case with no more than its cells and its limit on steps.
  [[nodiscard]] Settings empty_case(std::string origin) const;
};

DrawnRange read_drawn_range(const Settings& study);

class DrawnPlane {
 public:
  /// Gives a case its extent along y, and its four sides. It must have its extent along x.
  DrawnPlane(Dice& dice, Settings& problem, bool closed);

  [[nodiscard]] double height() const { return height_; }
  [[nodiscard]] bool is_closed() const { return closed_; }

  /// An expression for the distance beyond the edge of a disc, a slab, a corner or half the plane.
  std::string shape(Dice& dice) const;
  /// The same, of a disc that meets no side.
  std::string disc(Dice& dice) const;

 private:
  /// Expressions for how far (x, y) is from a point near the middle, along each axis.
  std::pair<std::string, std::string> offsets(Dice& dice) const;

  double x_min_;
  double length_;
  double height_;
  bool closed_ = true;
};

/// What the planes range over, for a report.
inline constexpr const char* drawn_plane_ranges =
    "Here they are planes, with cells up to three times as long one way as the other. Each edge "
    "is that of a disc or a hole, of a slab or half the plane at any angle, or of a corner.";

}  // namespace apem::verification
