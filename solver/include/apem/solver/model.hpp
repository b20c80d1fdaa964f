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

enum class Side { left, right };
inline constexpr std::array both_sides{Side::left, Side::right};

struct Grid {
  double x_min = 0;
  double x_max = 1;
  Index cells = 0;
  /// Of the left side, and of the right unless that has its own. Only both can be periodic.
  Boundary boundary = Boundary::periodic;
  std::optional<Boundary> boundary_right{};

  [[nodiscard]] Boundary kind(Side side) const {
    return side == Side::left ? boundary : boundary_right.value_or(boundary);
  }
  /// The cell beside a side, and the face on it.
  [[nodiscard]] Index end_cell(Side side) const { return side == Side::left ? 0 : cells - 1; }
  [[nodiscard]] Index end_face(Side side) const { return side == Side::left ? 0 : cells; }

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

/// A given function of x and t. Each copy is for one thread at a time.
struct Drive {
  std::function<double(double, double)> at{};
  /// It does not change with t.
  bool steady = false;

  explicit operator bool() const { return static_cast<bool>(at); }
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

/// What is given at one side of the grid.
struct Outside {
  /// In time, in an electrostatic model. Empty if the side floats. A current flows through an outer
  /// circuit only if both sides have one.
  std::function<double(double)> potential{};
  /// For each species, at an inflow boundary.
  std::vector<Inflow> inflow{};
  /// An open boundary measures By from this value.
  double By = 0;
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

/// The scaled Euler-Maxwell system on a grid. For each species, with q = n u:
///
///     ∂t n + ∇·q = source                    ∂t B + ∇×E = 0
///     ∂t q + ∇·(q u) + ∇p/M = (Z/M) (n E + q×B) + friction + n force/M
///     λ² ∂t E − ∇×B = −Σ Z q                 λ² ∇·E = background + Σ Z n
///
/// All depends on x alone. By default it is the paper's model, of qx, qy, Ex, Ey and Bz.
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

  /// It has qz, Ez, Bx and By too. Bx is uniform.
  bool three_components = false;
  /// E = −∇φ, so Ey and Ez are zero and a periodic Ex has no mean. B stays as it is.
  bool electrostatic = false;
  /// Beside `species`, in an electrostatic model.
  std::optional<BoltzmannElectrons> boltzmann{};
  std::vector<Friction> frictions{};
  std::function<double(double)> incident_Ez{};
  /// Left, then right.
  std::array<Outside, 2> outsides{};

  /// Of q and of E.
  [[nodiscard]] std::size_t components() const { return three_components ? 3 : 2; }
  [[nodiscard]] const Outside& outside(Side side) const {
    return outsides.at(static_cast<std::size_t>(side));
  }
  [[nodiscard]] Outside& outside(Side side) { return outsides.at(static_cast<std::size_t>(side)); }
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
