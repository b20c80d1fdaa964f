#pragma once

#include <string_view>

#include "apem/solver/table.hpp"
#include "tables/columns.hpp"

namespace apem::input {

/// Chooses the position, gives the other columns their roles, and puts the rows in rising order.
/// Throws an InputError where the choice would be a guess.
TableFile arrange(RawTable table, const TableOptions& options, std::string_view origin);

}  // namespace apem::input
