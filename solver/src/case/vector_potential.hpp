#pragma once

#include "apem/solver/case.hpp"
#include "case/initial_table.hpp"

namespace apem {

/// Adds Bx = ∂Az/∂y and By = −∂Az/∂x of `fields.Az`, if it is given, to a plane that is still in
/// its own units. They are differences between cell centres, so their discrete divergence vanishes.
/// A column of the table replaces the whole of its component.
void add_curl_of_Az(Case& setup, const InitialTable& table);

}  // namespace apem
