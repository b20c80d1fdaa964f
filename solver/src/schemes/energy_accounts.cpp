#include "schemes/heating.hpp"

namespace apem {

EnergyAccounts::EnergyAccounts(const Model& model)
    : spent(model.grid.cells),
      resistive(tangent_fields(model, model.grid.cells)),
      induced(resistive),
      felt(Circuit::is_closed(model) ? model.grid.cells : 0) {
  for (const Species& each : model.species) {
    const Field cells(each.has_energy ? model.grid.cells : 0);
    const Field faces(each.has_energy ? model.grid.cells + 1 : 0);
    species.push_back({faces, faces, cells, cells, cells, cells});
  }
}

void EnergyAccounts::take_face(const EnergyAccounts& other, Index k) {
  for (std::size_t s = 0; s < species.size(); ++s) {
    if (species[s].flux.size() > 0) {
      species[s].flux[k] = other.species[s].flux[k];
      species[s].expected[k] = other.species[s].expected[k];
    }
  }
}

void EnergyAccounts::take_cell(const EnergyAccounts& other, Index k) {
  spent[k] = other.spent[k];
  for (std::size_t s = 0; s < species.size(); ++s) {
    for (const auto sum : {&Account::gain, &Account::heat, &Account::work, &Account::rubbed}) {
      if (species[s].flux.size() > 0) {
        (species[s].*sum)[k] = (other.species[s].*sum)[k];
      }
    }
  }
}

}  // namespace apem
