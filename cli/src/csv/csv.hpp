#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "apem/solver/case.hpp"

namespace apem::cli {

/// Each number in the shortest text that reads back exactly. Species' names need no quoting.
std::string csv_text(const std::vector<Column>& columns);

/// The same into a file, without ever holding all the text.
void write_csv(const std::filesystem::path& file, const std::vector<Column>& columns);

}  // namespace apem::cli
