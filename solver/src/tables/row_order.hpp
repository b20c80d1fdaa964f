#pragma once

#include <cstddef>
#include <string_view>
#include <vector>

#include "apem/solver/table.hpp"

namespace apem::input {

bool is_constant(const std::vector<double>& values);

/// The values rise or fall throughout. With `may_jump`, two neighbours may be equal.
bool is_monotone(const std::vector<double>& values, bool may_jump);

/// Leaves a column of numbers with these rows, in this order.
void keep_rows(TableColumn& column, const std::vector<std::size_t>& rows);

/// Puts the rows in rising order, drops any that repeats the one before, and notes the first jump.
/// Unless they are `unsorted`, a position that turns back is refused.
void order_rows(TableFile& file, const std::vector<std::size_t>& lines, bool unsorted,
                std::string_view origin);

}  // namespace apem::input
