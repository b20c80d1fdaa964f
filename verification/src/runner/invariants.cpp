#include "runner/invariants.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace apem::verification {
namespace {

/// How far a field is from its mirror image, and from minus that, against its size or 1.
struct Unevenness {
  double even = 0;
  double odd = 0;

  [[nodiscard]] double with(double parity) const { return parity > 0 ? even : odd; }
};

Unevenness unevenness_of(const Field& field, bool reverses_rows) {
  Unevenness apart;
  double size = 1;
  for (Index j = 0; j < field.rows(); ++j) {
    const Index mirrored = reverses_rows ? field.rows() - 1 - j : j;
    for (Index left = 0, right = field.size() - 1; left <= right; ++left, --right) {
      const double value = field(left, j);
      const double image = field(right, mirrored);
      apart.even = std::max(apart.even, std::abs(value - image));
      apart.odd = std::max(apart.odd, std::abs(value + image));
      size = std::max(size, std::max(std::abs(value), std::abs(image)));
    }
  }
  return {apart.even / size, apart.odd / size};
}

double unevenness(const Field& field, double parity, bool reverses_rows = false) {
  return unevenness_of(field, reverses_rows).with(parity);
}

/// A symmetry of the equations: x changes sign, and y and z may.
struct Image {
  double y;
  double z;

  [[nodiscard]] double of_vector(std::size_t axis) const { return std::array{-1.0, y, z}.at(axis); }

  [[nodiscard]] double of(const Unknown& unknown) const {
    if (unknown.component == 0) {
      return 1;
    }
    const double handedness = unknown.quantity == Unknown::Quantity::magnetic ? -y * z : 1;
    return handedness * of_vector(static_cast<std::size_t>(unknown.component - 'x'));
  }
};

constexpr std::array<Image, 4> images{{{1, 1}, {-1, 1}, {1, -1}, {-1, -1}}};

/// The state's largest difference from each of the images.
std::array<double, images.size()> distances_from_images(const Unknowns& unknowns,
                                                        const State& state) {
  const std::vector<const Field*> fields = state.unknowns();
  std::array<double, images.size()> worst{};
  for (const Unknown& unknown : unknowns) {
    const Field& field = *fields[unknown.index];
    const Unevenness upright = unevenness_of(field, false);
    const Unevenness reversed = field.rows() > 1 ? unevenness_of(field, true) : upright;
    std::ranges::transform(images, worst, worst.begin(), [&](Image image, double so_far) {
      return std::max(so_far, (image.y < 0 ? reversed : upright).with(image.of(unknown)));
    });
  }
  return worst;
}

/// The same for all that is given, at one time and for one image.
double drives_from_image(const Model& model, double t, Image image) {
  double worst = unevenness(model.background, 1, image.y < 0);
  const auto in_space = [&](const Drive& drive, double parity) {
    worst = std::max(worst, unevenness(drive_in_cells(drive, model.grid, t), parity, image.y < 0));
  };
  const auto at_sides = [&](const auto& left, const auto& right, double parity) {
    Field values(2);
    values[0] = left ? left(t) : 0;
    values[1] = right ? right(t) : 0;
    worst = std::max(worst, !left == !right ? unevenness(values, parity) : 1);
  };
  const auto& [left, right] = model.outsides;
  at_sides(left.potential, right.potential, 1);
  if (model.grid.is_plane() && image.y < 0) {
    at_sides(model.outside(Side::bottom).potential, model.outside(Side::top).potential, 1);
  }
  for (const Species& species : model.species) {
    in_space(species.source, 1);
    for (std::size_t axis = 0; axis < 3; ++axis) {
      in_space(species.force.at(axis), image.of_vector(axis));
    }
  }
  for (std::size_t s = 0; s < std::min(left.inflow.size(), right.inflow.size()); ++s) {
    at_sides(left.inflow[s].n, right.inflow[s].n, 1);
    at_sides(left.inflow[s].p, right.inflow[s].p, 1);
    for (std::size_t axis = 0; axis < 3; ++axis) {
      at_sides(left.inflow[s].u.at(axis), right.inflow[s].u.at(axis), image.of_vector(axis));
    }
  }
  return worst;
}

}  // namespace

Field drive_in_cells(const Drive& drive, const Grid& grid, double time) {
  Field values(drive ? grid.shape() : Field::Shape{});
  for (Index j = 0; j < values.rows(); ++j) {
    const double y = grid.is_plane() ? grid.along(1).centre(j) : 0;
    for (Index i = 0; i < values.size(); ++i) {
      values(i, j) = drive(grid.centre(i), y, time);
    }
  }
  return values;
}

double mass_defect(const Grid& grid, const State& initial, const State& state) {
  double worst = 0;
  for (std::size_t s = 0; s < state.fluids.size(); ++s) {
    const double before = total_mass(grid, initial.fluids[s]);
    const double now = total_mass(grid, state.fluids[s]);
    const double lost = std::abs(now - before - state.fluids[s].entered);
    const double defect = lost == 0 ? 0 : lost / std::max(before, now);
    if (std::isnan(defect) || defect > worst) {
      worst = defect;
    }
  }
  return worst;
}

std::vector<double> least_entropies(const Model& model, const State& state) {
  std::vector<double> least(model.species.size(), INFINITY);
  for (std::size_t s = 0; s < least.size(); ++s) {
    const Species& species = model.species[s];
    const Fluid& fluid = state.fluids[s];
    fluid.p.for_each_index([&](Index k) {
      if (fluid.n[k] > species.vacuum_density) {
        least[s] = std::min(least[s], fluid.p[k] / std::pow(fluid.n[k], species.gamma));
      }
    });
  }
  return least;
}

double entropy_loss(const Model& model, std::span<const double> first, const State& state) {
  const std::vector<double> least = least_entropies(model, state);
  double worst = 0;
  for (std::size_t s = 0; s < least.size(); ++s) {
    // A species that is barotropic, cold or absent gives NaN, and has nothing to lose.
    worst = std::fmax(worst, 1 - least[s] / first[s]);
  }
  return worst;
}

double asymmetry(const Unknowns& unknowns, const State& state) {
  return std::ranges::min(distances_from_images(unknowns, state));
}

bool is_symmetric(const Case& setup) {
  const Model& model = setup.model;
  if (has(model, Feature::unlike_sides) || model.incident_Ey || model.incident_Ez) {
    return false;
  }
  const auto distances = distances_from_images(Unknowns(model), setup.initial);
  for (std::size_t which = 0; which < images.size(); ++which) {
    constexpr int times = 17;
    double worst = distances.at(which);
    for (int i = 0; i <= times; ++i) {
      worst =
          std::max(worst, drives_from_image(model, setup.end_time * i / times, images.at(which)));
    }
    if (worst < 1e-12) {
      return true;
    }
  }
  return false;
}

bool keeps_total_energy(const Model& model) {
  const auto is_closed = [&](Side side) {
    return model.grid.kind(side) == Boundary::periodic ||
           (model.grid.kind(side) == Boundary::wall && !model.outside(side).potential);
  };
  return has(model, Feature::energy) && std::ranges::all_of(model.species, &Species::has_energy) &&
         std::ranges::all_of(model.grid.sides(), is_closed) && !model.boltzmann &&
         !has(model, Feature::sources) && !has(model, Feature::forces);
}

}  // namespace apem::verification
