#pragma once

#include <array>
#include <cmath>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "apem/solver/field.hpp"

namespace apem {

enum class Boundary {
  /// Fluids leave with zero gradient, and fields by the Silver-Müller condition.
  open,
  periodic,
  /// Reflecting and perfectly conducting.
  wall,
  /// As open, with given fluids outside.
  inflow,
  /// Absorbing and perfectly conducting.
  electrode,
};

/// Only a plane has a bottom and a top.
enum class Side { left, right, bottom, top };
inline constexpr std::array both_sides{Side::left, Side::right};
inline constexpr std::array four_sides{Side::left, Side::right, Side::bottom, Side::top};

/// Axis 0 is x, and 1 is y. The lower side comes first.
constexpr std::array<Side, 2> sides_across(std::size_t axis) {
  return axis == 0 ? both_sides : std::array{Side::bottom, Side::top};
}
constexpr std::size_t axis_of(Side side) { return side < Side::bottom ? 0 : 1; }
constexpr bool is_lower(Side side) { return side == Side::left || side == Side::bottom; }

/// A line of equal cells along x, or a plane of such lines.
struct Grid {
  double x_min = 0;
  double x_max = 1;
  Index cells = 0;
  /// Of the left side, and of the right unless that has its own. Only both can be periodic.
  Boundary boundary = Boundary::periodic;
  std::optional<Boundary> boundary_right{};
  /// 0 on a line.
  Index cells_y = 0;
  double y_min = 0;
  double y_max = 1;
  /// Of the bottom, and of the top unless that has its own.
  Boundary boundary_y = Boundary::periodic;
  std::optional<Boundary> boundary_top{};

  [[nodiscard]] Boundary kind(Side side) const {
    if (axis_of(side) == 1) {
      return side == Side::bottom ? boundary_y : boundary_top.value_or(boundary_y);
    }
    return side == Side::left ? boundary : boundary_right.value_or(boundary);
  }
  /// The cell beside a side, and the face on it, counted along the axis that crosses that side.
  [[nodiscard]] Index end_cell(Side side) const { return is_lower(side) ? 0 : end_face(side) - 1; }
  [[nodiscard]] Index end_face(Side side) const {
    return is_lower(side) ? 0 : cells_along(axis_of(side));
  }

  [[nodiscard]] bool is_plane() const { return cells_y > 0; }
  [[nodiscard]] std::size_t dimensions() const { return is_plane() ? 2 : 1; }
  [[nodiscard]] std::span<const Side> sides() const {
    return {four_sides.data(), 2 * dimensions()};
  }
  [[nodiscard]] Index cells_along(std::size_t axis) const { return axis == 0 ? cells : cells_y; }
  [[nodiscard]] Index rows() const { return is_plane() ? cells_y : 1; }
  [[nodiscard]] Index cell_count() const { return cells * rows(); }
  /// A cell's width along an axis.
  [[nodiscard]] double width(std::size_t axis) const {
    return axis == 0 ? h() : (y_max - y_min) / static_cast<double>(cells_y);
  }
  /// A cell's length, or its area.
  [[nodiscard]] double cell_volume() const { return is_plane() ? h() * width(1) : h(); }
  /// One axis alone, as a line whose x it is.
  [[nodiscard]] Grid along(std::size_t axis) const {
    return axis == 0 ? Grid{x_min, x_max, cells, boundary, boundary_right}
                     : Grid{y_min, y_max, cells_y, boundary_y, boundary_top};
  }

  /// How far apart neighbours along an axis are in a Field. Along y on a line, 0.
  [[nodiscard]] Index step(std::size_t axis) const {
    if (axis == 0) {
      return 1;
    }
    return is_plane() ? Field::stride_for(cells) : 0;
  }
  /// Of a field in cells, or on faces along either axis. A line has no faces along y.
  [[nodiscard]] Field::Shape shape(bool faces_x = false, bool faces_y = false) const {
    return {cells + (faces_x ? 1 : 0), rows() + (faces_y && is_plane() ? 1 : 0), step(1)};
  }
  /// Of a field on the faces that an axis crosses.
  [[nodiscard]] Field::Shape face_shape(std::size_t axis) const {
    return shape(axis == 0, axis == 1);
  }

  /// These four are along x.
  [[nodiscard]] double length() const { return x_max - x_min; }
  [[nodiscard]] double h() const { return length() / static_cast<double>(cells); }
  [[nodiscard]] double centre(Index k) const { return position(2 * k + 1); }
  [[nodiscard]] double face(Index k) const { return position(2 * k); }

 private:
  // Measured from the middle, so that a grid about zero is symmetric to the last bit.
  [[nodiscard]] double position(Index half_cells) const {
    return (x_min + x_max) / 2 + static_cast<double>(half_cells - cells) * h() / 2;
  }
};

/// A given function of x and t, or on a plane of x, y and t. Each copy is for one thread at a time.
struct Drive {
  std::function<double(double, double)> at{};
  /// It does not change with t.
  bool steady = false;
  /// In place of `at`.
  std::function<double(double, double, double)> on_plane{};

  explicit operator bool() const { return at || on_plane; }
  double operator()(double x, double y, double time) const {
    return on_plane ? on_plane(x, y, time) : at(x, time);
  }
};

/// A fluid of charge Z and mass M. Unless it has an energy equation, its pressure is p = T n^gamma.
struct Species {
  std::string name;
  double charge = -1;
  double mass = 1;
  double temperature = 1;
  double gamma = 1;
  /// Below this density a cell counts as empty, and schemes that take vacuum damp its velocity.
  double vacuum_density = 0;
  /// Its pressure is an unknown, and `temperature` is only that of the particles from `source`.
  bool has_energy = false;
  /// The frequency of its collisions with a gas at rest.
  double gas_friction = 0;
  /// Particles born at rest, in unit volume and time.
  Drive source{};
  /// The external force on a particle, along x, y and z.
  std::array<Drive, 3> force{};

  /// These two are for a species with no energy equation.
  [[nodiscard]] double pressure(double n) const { return temperature * std::pow(n, gamma); }
  [[nodiscard]] double sound_speed(double n) const {
    return std::sqrt(gamma * temperature * std::pow(n, gamma - 1) / mass);
  }
};

/// Two species rub with the force density K n₁ n₂ (u₂ − u₁) on the first.
struct Friction {
  std::size_t first = 0;
  std::size_t second = 0;
  double coefficient = 0;
};

/// Electrons with no inertia: n = density · exp(−Z φ/T).
struct BoltzmannElectrons {
  std::string name;
  double charge = -1;
  /// It sets only their flux to a floating electrode.
  double mass = 1;
  double temperature = 1;
  double density = 1;
};

/// One species outside an inflow boundary, in time. `p` is set only with an energy equation.
struct Inflow {
  std::function<double(double)> n{};
  std::array<std::function<double(double)>, 3> u{};
  std::function<double(double)> p{};
};

/// The magnetised plasma beyond an open boundary. All zero where there is none.
struct OuterPlasma {
  /// The bulk's.
  double ux = 0;
  double Ey = 0;
  /// With a Bx, the fast speed plus the slow one.
  double fast_speed = 0;
  /// The part of that speed that waves a cell long have.
  double grid_speed = 0;
  /// With three components.
  double uy = 0;
  double uz = 0;
  double Ez = 0;
  double Bx = 0;
  /// The Alfvén speed along x.
  double alfven_speed = 0;
};

/// What is given at one side of the grid.
struct Outside {
  /// In time, in an electrostatic model. Empty if the side floats. A current flows through an outer
  /// circuit only if both sides have one.
  std::function<double(double)> potential{};
  /// For each species, at an inflow boundary.
  std::vector<Inflow> inflow{};
  /// An open boundary measures By from this value.
  double By = 0;
  /// Along an open side of a plane, as a Simulation sets them: the initial Bz, the initial B that
  /// runs along the side, and the plasma beyond each cell.
  std::vector<double> edge_Bz{};
  std::vector<double> edge_B{};
  std::vector<OuterPlasma> edge_plasma{};
};

/// The scaled Euler-Maxwell system on a grid. For each species, with q = n u:
///
///     ∂t n + ∇·q = source                    ∂t B + ∇×E = 0
///     ∂t q + ∇·(q u) + ∇p/M = (Z/M) (n E + q×B) + friction + n force/M
///     λ² ∂t E − ∇×B = −Σ Z q                 λ² ∇·E = background + Σ Z n
///
/// All depends on x, or on x and y. By default it is the paper's model, of qx, qy, Ex, Ey and Bz.
struct Model {
  double lambda = 1;
  Grid grid;
  std::vector<Species> species;
  /// The fixed charge density in each cell.
  Field background;
  /// The wave that enters an open left boundary, as a function of time. Empty for none.
  std::function<double(double)> incident_Ey;
  /// An open boundary measures Bz from these values, so that a uniform field stays put.
  double outer_Bz_left = 0;
  double outer_Bz_right = 0;
  /// How fast `incident_Ey` changes: for a sine, about its angular frequency.
  double incident_rate = 0;
  /// For a scheme that lets the fast wave out of an open boundary. A Simulation sets them.
  OuterPlasma outer_left{};
  OuterPlasma outer_right{};

  /// It has qz, Ez, Bx and By too. On a line, Bx is uniform.
  bool three_components = false;
  /// E = −∇φ, so it lies along the grid, and has no mean along a periodic axis. B stays as it is.
  bool electrostatic = false;
  /// Beside `species`, in an electrostatic model.
  std::optional<BoltzmannElectrons> boltzmann{};
  std::vector<Friction> frictions{};
  std::function<double(double)> incident_Ez{};
  /// Left, then right.
  std::array<Outside, 2> outsides{};
  /// Bottom, then top.
  std::array<Outside, 2> outsides_y{};

  /// Of q and of E.
  [[nodiscard]] std::size_t components() const { return three_components ? 3 : 2; }
  [[nodiscard]] const Outside& outside(Side side) const {
    return (axis_of(side) == 0 ? outsides : outsides_y).at(is_lower(side) ? 0 : 1);
  }
  [[nodiscard]] Outside& outside(Side side) {
    return (axis_of(side) == 0 ? outsides : outsides_y).at(is_lower(side) ? 0 : 1);
  }
};

/// What a model may have beyond the paper's. A scheme or a reference lists those that it takes.
enum class Feature {
  three_components,
  energy,
  electrostatic,
  boltzmann,
  friction,
  sources,
  forces,
  unlike_sides,
  inflow,
  electrode,
  plane,
};

bool has(const Model& model, Feature feature);

/// In the order above.
std::vector<Feature> all_features();

/// Those that it has, in that order.
std::vector<Feature> features_of(const Model& model);

/// The first of `needed`, or of the model's features, that is not among `taken`.
std::optional<Feature> first_not_taken(std::span<const Feature> needed,
                                       std::span<const Feature> taken);
std::optional<Feature> first_not_taken(const Model& model, std::span<const Feature> taken);

/// For a message, as "an energy equation".
std::string_view words_for(Feature feature);

}  // namespace apem
