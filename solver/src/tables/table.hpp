#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "apem/solver/table.hpp"

namespace apem::input {

/// `read_table_file` for the bytes of a file.
TableFile parse_table_file(std::string bytes, std::string_view origin,
                           const TableOptions& options = {});

/// `read_table` for the bytes of a file.
std::vector<Column> parse_table(std::string bytes, std::string_view origin);

}  // namespace apem::input
