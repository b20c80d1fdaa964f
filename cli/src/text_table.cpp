#include "text_table.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace apem::cli {
namespace {

std::size_t characters_in(const std::string& utf8) {
  return static_cast<std::size_t>(
      std::ranges::count_if(utf8, [](unsigned char byte) { return (byte & 0xC0U) != 0x80U; }));
}

}  // namespace

void print_table(const reports::Table& table) {
  std::vector<std::vector<std::string>> rows{table.header};
  rows.insert(rows.end(), table.rows.begin(), table.rows.end());
  std::vector<std::size_t> widths(table.header.size());
  for (const std::vector<std::string>& row : rows) {
    std::ranges::transform(widths, row, widths.begin(), [](std::size_t width, const auto& cell) {
      return std::max(width, characters_in(cell));
    });
  }
  widths.back() = 1;
  fmt::print("{}\n", table.caption);
  for (const std::vector<std::string>& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i) {
      fmt::print("  {:<{}}", row[i], widths[i]);
    }
    fmt::print("\n");
  }
  fmt::print("\n");
}

}  // namespace apem::cli
