#pragma once

#include "apem/reports/result.hpp"

namespace apem::cli {

/// Writes the caption, aligned columns and a blank line to standard output.
void print_table(const reports::Table& table);

}  // namespace apem::cli
