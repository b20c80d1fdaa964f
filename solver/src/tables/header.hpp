#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "tables/lines.hpp"

namespace apem::input {

/// What a header has to fit.
struct RowShape {
  char separator = ',';
  /// Up to the last column of numbers, and in all.
  std::size_t fewest_names = 0;
  std::size_t most_names = 0;
  /// The first cell may be a row's name, for which R writes no heading.
  bool may_have_row_names = false;
};

struct Header {
  const TableLine* line;
  std::vector<std::string> names;
};

/// The line above the rows that names their columns, if one does.
std::optional<Header> find_header(std::span<const TableLine> preamble, const RowShape& rows);

/// COMSOL's remarks are among these lines.
bool is_from_comsol(std::span<const TableLine> preamble);

}  // namespace apem::input
