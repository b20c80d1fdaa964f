#include "references/tube.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "apem/solver/errors.hpp"
#include "measure/columns.hpp"

namespace apem::verification {
namespace {

constexpr const char* not_a_tube = "the case must be two uniform states that meet on a face";

bool nearly_equal(double a, double b) {
  return std::abs(a - b) <= 1e-12 * std::max(std::abs(a), std::abs(b));
}

/// One species' part in the bulk on one side, which `first` sets the velocity of.
void mix_in(const GasState& part, double mass, bool first, GasState& bulk) {
  if (first) {
    bulk = {0, part.ux, part.uy, part.uz};
  } else if (!nearly_equal(part.ux, bulk.ux) || !nearly_equal(part.uy, bulk.uy) ||
             !nearly_equal(part.uz, bulk.uz)) {
    throw InputError("to move as one gas, the species must start with one velocity");
  }
  bulk.n += mass * part.n;
  bulk.p += part.p;
}

/// The face at the jump may hold any value.
void read_field(const Case& setup, PlasmaTube& tube) {
  const Grid& grid = setup.model.grid;
  for (std::size_t axis = setup.model.three_components ? 0 : 2; axis < 3; ++axis) {
    const Field& B = setup.initial.B(axis);
    tube.B_left.at(axis) = B[0];
    tube.B_right.at(axis) = B[B.size() - 1];
    for (Index k = 0; k < B.size(); ++k) {
      const double past = (grid.face(k) - tube.bulk.jump) / grid.h();
      if (std::abs(past) > 0.5 && B[k] != (past < 0 ? tube.B_left : tube.B_right).at(axis)) {
        throw InputError(std::string(not_a_tube) + ", and B must jump where the fluids do");
      }
    }
  }
}

/// Where By or Bz first changes, for fluids that do not. The face there is the nearer the middle.
double field_jump(const Case& setup) {
  const Grid& grid = setup.model.grid;
  for (const Field* B : {&setup.initial.By, &setup.initial.Bz}) {
    for (Index k = 1; k < B->size(); ++k) {
      if ((*B)[k] != (*B)[0]) {
        return grid.face((*B)[k] == (*B)[grid.cells] && 2 * k > grid.cells ? k - 1 : k);
      }
    }
  }
  return grid.x_min;
}

}  // namespace

Tube species_tube(const Case& setup, std::size_t s) {
  const Model& model = setup.model;
  const Fluid& start = setup.initial.fluids[s];
  const auto gas = [&](Index k) {
    const double n = start.n[k];
    return n > 0 ? GasState{n, start.qx[k] / n, start.qy[k] / n,
                            model.three_components ? start.qz[k] / n : 0,
                            pressure_in(model, setup.initial, s, k)}
                 : GasState{};
  };
  Index jump = 0;
  for (Index k = 1; k < model.grid.cells; ++k) {
    if (gas(k) != gas(k - 1) && std::exchange(jump, k) != 0) {
      throw InputError(not_a_tube);
    }
  }
  return {model.species[s], gas(0), gas(model.grid.cells - 1), model.grid.face(jump)};
}

PlasmaTube plasma_tube(const Case& setup) {
  const Model& model = setup.model;
  const auto is_fixed_charge = [](double charge) { return charge != 0; };
  if (model.species.empty() || std::ranges::any_of(model.background.values(), is_fixed_charge)) {
    throw InputError("to move as one gas, the species must cancel each other's charge");
  }
  PlasmaTube tube{
      {{.name = "bulk", .gamma = model.species[0].gamma, .has_energy = model.species[0].has_energy},
       {},
       {}}};
  Tube& bulk = tube.bulk;
  std::vector<Tube> parts;
  std::optional<double> jump;
  for (std::size_t s = 0; s < model.species.size(); ++s) {
    const Tube& part = parts.emplace_back(species_tube(setup, s));
    if (part.gas.gamma != bulk.gas.gamma || part.gas.has_energy != bulk.gas.has_energy) {
      throw InputError(
          "to move as one gas, the species need one gamma, and all or none a pressure");
    }
    if (part.left != part.right &&
        std::exchange(jump, part.jump).value_or(part.jump) != part.jump) {
      throw InputError(not_a_tube);
    }
    mix_in(part.left, part.gas.mass, s == 0, bulk.left);
    mix_in(part.right, part.gas.mass, s == 0, bulk.right);
  }
  bulk.jump = jump ? *jump : field_jump(setup);
  const GasState denser = std::ranges::max(bulk.left, bulk.right, {}, &GasState::n);
  bulk.gas.temperature = denser.p / std::pow(denser.n, bulk.gas.gamma);
  for (const Tube& part : parts) {
    tube.shares.push_back((part.left.n + part.right.n) / (bulk.left.n + bulk.right.n));
    if (!nearly_equal(part.left.n * bulk.right.n, part.right.n * bulk.left.n)) {
      throw InputError("to move as one gas, the species must have one mixture on both sides");
    }
  }
  read_field(setup, tube);
  return tube;
}

CellSolution::CellSolution(const Case& setup, const Grid& grid)
    : setup_(setup),
      at_(setup.model),
      columns_(study_columns(setup.model)),
      solution_{std::vector<Profile>(columns_.size())} {
  for (Index k = 0; k < grid.cells; ++k) {
    x_.push_back(grid.centre(k) * setup.units.length);
  }
}

void CellSolution::add(std::size_t column, const std::vector<double>& values) {
  const double scale = columns_[column].scale(setup_.units);
  solution_.unknowns[column] = {x_, mapped(values, [&](double value) { return scale * value; })};
}

void CellSolution::add_flow(std::size_t s, double share, const std::vector<GasState>& states) {
  add(at_.n(s), mapped(states, [&](const GasState& gas) { return share * gas.n; }));
  const auto add_flux = [&](char component, double GasState::* u) {
    add(at_.q(s, component),
        mapped(states, [&](const GasState& gas) { return share * gas.n * gas.*u; }));
  };
  add_flux('x', &GasState::ux);
  add_flux('y', &GasState::uy);
  if (setup_.model.three_components) {
    add_flux('z', &GasState::uz);
  }
}

void CellSolution::add_species(std::size_t s, const std::vector<GasState>& states) {
  add_flow(s, 1, states);
  if (setup_.model.species[s].has_energy) {
    add(at_.p(s), mapped(states, &GasState::p));
  }
}

void CellSolution::add_plasma(const PlasmaTube& tube, const std::vector<GasState>& states) {
  for (std::size_t s = 0; s < tube.shares.size(); ++s) {
    add_flow(s, tube.shares[s], states);
  }
  add(column_named(setup_.model, "p").index, mapped(states, &GasState::p));
}

}  // namespace apem::verification
