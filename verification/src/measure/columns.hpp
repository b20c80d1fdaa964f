#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "apem/solver/unknowns.hpp"

/// What can be measured of a state: its unknowns, then the columns derived from them. Each is
/// described as an `Unknown`, whose index is its place in these lists.
namespace apem::verification {

/// Those of final.csv, but for x and y: the unknowns, and `phi` in an electrostatic model.
std::vector<Unknown> final_columns(const Model& model);

/// Those, and `p`, the sum of the fluids' pressures.
std::vector<Unknown> study_columns(const Model& model);

/// One of `study_columns`, in any letter case. Throws an InputError that lists them.
Unknown column_named(const Model& model, std::string_view name);

inline bool is_potential(const Unknown& column) {
  return column.quantity == Unknown::Quantity::electric && column.component == 0;
}

inline bool is_total_pressure(const Unknown& column) {
  return column.quantity == Unknown::Quantity::pressure && !column.species;
}

/// Where the column lives, and in the case's units.
std::vector<double> values_of(const Case& setup, const State& state, const Unknown& column);

}  // namespace apem::verification
