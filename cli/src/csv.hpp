#pragma once

#include <string>
#include <vector>

#include "apem/solver/case.hpp"

namespace apem::cli {

/// Each number in the shortest text that reads back exactly. Species' names need no quoting.
std::string csv_text(const std::vector<Column>& columns);

}  // namespace apem::cli
