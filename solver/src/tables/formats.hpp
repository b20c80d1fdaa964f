#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "tables/columns.hpp"
#include "tables/lines.hpp"

/// A reader for each kind of file. One that can return nothing does so for a file of another kind.
/// All throw an InputError for a damaged file of their own.
namespace apem::input {

/// Tecplot's ordered zones along one index, or with `takes_plane` two, packed by point or by block.
std::optional<RawTable> read_tecplot(const std::vector<TableLine>& lines, std::string_view origin,
                                     bool takes_plane);

/// Clawpack's fort.q in one dimension, or with `takes_plane` two. The quantities are q1, q2...
std::optional<RawTable> read_clawpack(const std::vector<TableLine>& lines, std::string_view origin,
                                      bool takes_plane);

/// Curves that follow one another, as in Fluent's XY files and VisIt's. Each has a position and one
/// quantity.
std::vector<RawTable> read_curves(const std::vector<TableLine>& lines, std::string_view origin);

/// Rows of cells, under a header or none.
RawTable read_rows(const std::vector<TableLine>& lines, std::string_view origin);

}  // namespace apem::input
