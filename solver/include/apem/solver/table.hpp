#pragma once

#include <filesystem>
#include <vector>

#include "apem/solver/case.hpp"

namespace apem {

/// Reads a table of profiles as people and programs save them. The first column returned is the
/// position, increasing. Throws an InputError that names the file, the line and the cause.
///
/// There are at least two rows and two columns, and every value is finite. Names keep the file's
/// letter case, and differ by more than it. With no header they are "x", "column2", "column3"...
std::vector<Column> read_table(const std::filesystem::path& file);

}  // namespace apem
