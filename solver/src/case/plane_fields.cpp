#include "case/plane_fields.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "boundaries.hpp"
#include "case/initial_data.hpp"
#include "case/initial_field.hpp"
#include "case/sites.hpp"
#include "circuit.hpp"
#include "face_mean.hpp"
#include "linear/projection.hpp"

namespace apem {
namespace {

// The part of a divergence's two terms that may fail to cancel. A wave of four cells leaves at most
// 0.05, one component that is twice too large 1/3, and one that is missing or reversed 1.
constexpr double most_uncancelled = 0.2;

// Of a field's range, or of its size if a table gave it: a change below this may be only the last
// digits of a number.
constexpr double unnoticed_change = 1e-4;

/// Removes the divergence at the corners, unless there is too much of it to come from sampling.
/// `keys` are those of the components, and `law` is what the field must obey.
void remove_divergence(const Case& setup, Projection::Vector field,
                       const std::array<std::string_view, 2>& keys, std::string_view law,
                       bool tabulated = false) {
  Projection projection(setup.model.grid, Unknown::Place::faces, setup.execution);
  const double change = projection.size_of_change(field);
  const std::array alone{projection.size_of_change({field[0], nullptr}),
                         projection.size_of_change({nullptr, field[1]})};
  double negligible = 0;
  for (const Field* component : field) {
    const ValueRange range = value_range(*component);
    negligible = std::max({negligible, unnoticed_change * (range.high - range.low),
                           (tabulated ? unnoticed_change : neutrality) * range.largest_size()});
  }
  const std::size_t larger = alone[1] > alone[0] ? 1 : 0;
  const std::string_view key = tabulated ? "initial.table" : keys.at(larger);
  if (change > negligible && change > most_uncancelled * (alone[0] + alone[1])) {
    setup.settings.reject(
        key,
        fmt::format("{}, but with {} the two terms miss cancelling by {:.0f}%. Correct them, or "
                    "if a feature is only a few cells wide, use {}",
                    law, tabulated ? "its columns" : keys.at(1 - larger),
                    100 * change / (alone[0] + alone[1]),
                    tabulated ? "a finer table and grid" : "more cells"));
  }
  if (!projection.project(field)) {
    setup.settings.reject(
        key, fmt::format("{}, and no field near this one was found that obeys that", law));
  }
}

void scale_field(Field& field, double factor, double shift = 0) {
  field.for_each_index([&](Index k) { field[k] = factor * field[k] + shift; });
}

/// Leaves the gradient of a potential that is periodic where the grid is.
void make_electrostatic(Case& setup) {
  const Grid& grid = setup.model.grid;
  State& state = setup.initial;
  for (std::size_t axis = 0; axis < 2; ++axis) {
    if (grid.along(axis).boundary == Boundary::periodic) {
      allowed_mean_of_E(setup, axis, state.E(axis));
    }
  }
  // The curl of E is the divergence of (Ey, −Ex), which lie where Bx and By do.
  scale_field(state.Ex, -1);
  remove_divergence(setup, {&state.Ey, &state.Ex}, {"fields.Ey", "fields.Ex"},
                    "model.fields = electrostatic needs ∂Ey/∂x − ∂Ex/∂y = 0");
  scale_field(state.Ex, -1);
  for (std::size_t axis = 0; axis < 2; ++axis) {
    // `find_mean_E_along` removes the mean's rounding where both axes are periodic.
    if (grid.along(axis).boundary == Boundary::periodic && !is_periodic_all_round(grid)) {
      const double sum = cell_sum(grid, state.E(axis), [](double E) { return E; });
      scale_field(state.E(axis), 1, -sum / static_cast<double>(grid.cell_count()));
    }
  }
}

/// The field of the four sides' potentials, if φ were zero in every cell.
void charge_box(Case& setup) {
  const Grid& grid = setup.model.grid;
  for (std::size_t axis = 0; axis < 2; ++axis) {
    Field& E = setup.initial.E(axis);
    if (value_range(E).largest_size() > 0) {
      setup.settings.reject(axis == 0 ? "fields.Ex" : "fields.Ey",
                            "the potentials of the four sides decide E already");
    }
    for (const Side side : sides_across(axis)) {
      const double potential = setup.model.outside(side).potential(0);
      for_edge(grid, side, grid.end_face(side), false,
               [&](Index k) { E[k] = -2 * outward(side) * potential / grid.width(axis); });
    }
  }
}

void impose_gauss_law(Case& setup) {
  const Grid& grid = setup.model.grid;
  const double lambda = setup.model.lambda;
  if (is_box(grid) && Circuit::holds_voltage(setup.model)) {
    charge_box(setup);
  }
  for (std::size_t axis = 0; axis < 2; ++axis) {
    if (grid.along(1 - axis).boundary == Boundary::periodic) {
      find_mean_E_along(setup, axis);
    }
  }
  Field divergence(grid.shape());
  divergence.for_each_index([&](Index k) {
    const double charge = charge_in(setup, k).net;
    divergence[k] = lambda == 0 || charge == 0 ? 0 : charge / (lambda * lambda);
    require_finite_E(setup, 0, divergence[k] * grid.length());
  });
  Projection projection(grid, Unknown::Place::cells, setup.execution);
  if (!projection.project({&setup.initial.Ex, &setup.initial.Ey}, &divergence)) {
    setup.settings.reject("model.lambda",
                          "no finite E was found that obeys Gauss's law with this charge");
  }
}

}  // namespace

void complete_plane_fields(Case& setup, bool tabulated_B) {
  State& state = setup.initial;
  if (setup.model.lambda == 0) {
    require_quasi_neutral(setup);
  }
  const std::array given{state.Ex, state.Ey};
  if (setup.model.boltzmann) {
    balance_boltzmann(setup);
  } else {
    if (setup.model.electrostatic) {
      make_electrostatic(setup);
    }
    impose_gauss_law(setup);
  }
  for (std::size_t axis = 0; axis < 2; ++axis) {
    warn_of_dropped_shape(setup, axis, given.at(axis));
  }
  if (setup.model.three_components) {
    remove_divergence(setup, {&state.Bx, &state.By}, {"fields.Bx", "fields.By"},
                      "∇·B = ∂Bx/∂x + ∂By/∂y must be 0", tabulated_B);
  }
}

}  // namespace apem
