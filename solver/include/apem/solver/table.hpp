#pragma once

#include <filesystem>
#include <vector>

#include "apem/solver/case.hpp"

namespace apem {

/// Reads a table of profiles as people and programs save them. The first column returned is the
/// position, increasing. Throws an InputError that names the file, the line and the cause.
std::vector<Column> read_table(const std::filesystem::path& file);

}  // namespace apem
