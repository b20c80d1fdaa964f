#include "halo.hpp"
#include "schemes/heating.hpp"

namespace apem {

EnergyAccounts::EnergyAccounts(const Model& model)
    : spent(model.grid.shape()), resistive(inducing_fields(model)), induced(resistive) {
  if (Circuit::is_closed(model) || (model.electrostatic && model.grid.is_plane())) {
    felt = cell_fields(model.grid);
  }
  for (const Species& each : model.species) {
    const std::array<Field, 2> faces = face_fields(model.grid);
    species.push_back(each.has_energy ? Account{faces, faces, spent, spent, spent, spent}
                                      : Account{});
  }
}

void EnergyAccounts::take_face(const EnergyAccounts& other, std::size_t axis, Index k) {
  for (std::size_t s = 0; s < species.size(); ++s) {
    if (species[s].gain.size() > 0) {
      species[s].flux.at(axis)[k] = other.species[s].flux.at(axis)[k];
      species[s].expected.at(axis)[k] = other.species[s].expected.at(axis)[k];
    }
  }
}

void EnergyAccounts::take_cell(const EnergyAccounts& other, Index k) {
  spent[k] = other.spent[k];
  for (std::size_t s = 0; s < species.size(); ++s) {
    for (const auto sum : {&Account::gain, &Account::heat, &Account::work, &Account::rubbed}) {
      if (species[s].gain.size() > 0) {
        (species[s].*sum)[k] = (other.species[s].*sum)[k];
      }
    }
  }
}

void EnergyAccounts::close_periodic_faces(const Grid& grid) {
  for (Account& account : species) {
    for (std::size_t axis = 0; axis < grid.dimensions() && account.gain.size() > 0; ++axis) {
      fill_halo(grid, account.flux.at(axis), face_layout(axis, Parity::odd), 0);
      fill_halo(grid, account.expected.at(axis), face_layout(axis, Parity::odd), 0);
    }
  }
}

}  // namespace apem
