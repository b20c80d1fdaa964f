#include "runner/invariants.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "apem/solver/unknowns.hpp"

namespace apem::verification {
namespace {

double unevenness(const Field& field, double parity, bool reverses_rows = false) {
  double difference = 0;
  double size = 1;
  for (Index j = 0; j < field.rows(); ++j) {
    const Index mirrored = reverses_rows ? field.rows() - 1 - j : j;
    for (Index i = 0; i < field.size(); ++i) {
      const double image = parity * field(field.size() - 1 - i, mirrored);
      difference = std::max(difference, std::abs(field(i, j) - image));
      size = std::max(size, std::abs(field(i, j)));
    }
  }
  return difference / size;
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

double distance_from_image(const Model& model, const State& state, Image image) {
  const std::vector<const Field*> fields = state.unknowns();
  double worst = 0;
  for (const Unknown& unknown : Unknowns(model)) {
    worst = std::max(worst, unevenness(*fields[unknown.index], image.of(unknown), image.y < 0));
  }
  return worst;
}

/// The same for all that is given, at one time.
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

double entropy_loss(const Model& model, const State& initial, const State& state) {
  double worst = 0;
  for (std::size_t s = 0; s < model.species.size(); ++s) {
    const Species& species = model.species[s];
    const auto least_in = [&](const Fluid& fluid) {
      double least = INFINITY;
      fluid.p.for_each_index([&](Index k) {
        if (fluid.n[k] > species.vacuum_density) {
          least = std::min(least, fluid.p[k] / std::pow(fluid.n[k], species.gamma));
        }
      });
      return least;
    };
    // A species that is barotropic, cold or absent gives NaN, and has nothing to lose.
    worst = std::fmax(worst, 1 - least_in(state.fluids[s]) / least_in(initial.fluids[s]));
  }
  return worst;
}

double asymmetry(const Model& model, const State& state) {
  double least = INFINITY;
  for (const Image image : images) {
    least = std::min(least, distance_from_image(model, state, image));
  }
  return least;
}

bool is_symmetric(const Case& setup) {
  const Model& model = setup.model;
  if (has(model, Feature::unlike_sides) || model.incident_Ey || model.incident_Ez) {
    return false;
  }
  return std::ranges::any_of(images, [&](Image image) {
    constexpr int times = 17;
    double worst = distance_from_image(model, setup.initial, image);
    for (int i = 0; i <= times; ++i) {
      worst = std::max(worst, drives_from_image(model, setup.end_time * i / times, image));
    }
    return worst < 1e-12;
  });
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
