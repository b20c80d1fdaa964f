#pragma once

#include <string>
#include <vector>

#include "apem/solver/case.hpp"
#include "case/initial_table.hpp"

namespace apem {

/// Reads the numbers of each species and of the friction between them, in the case's own units.
void read_species(Case& setup, const InitialTable& table);

/// What fluids and Boltzmann electrons have in common.
struct Population {
  std::string name;
  double charge;
  double mass;
  double temperature;
  const Field* n;
};

/// Every species of a case whose densities are sampled, in the file's order.
std::vector<Population> populations(const Case& setup);

}  // namespace apem
