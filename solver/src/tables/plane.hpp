#pragma once

#include <string_view>

#include "apem/solver/table.hpp"
#include "tables/columns.hpp"

namespace apem::input {

/// The table as a line if it can be one, and else as a plane if its rows fill a rectangular grid.
/// Throws an InputError, also for a plane that the options do not take.
TableFile line_or_plane(RawTable table, const TableOptions& options, std::string_view origin);

}  // namespace apem::input
