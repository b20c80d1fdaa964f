#include "csv.hpp"

#include <array>
#include <charconv>

namespace apem::cli {

std::string csv_text(const std::vector<Column>& columns) {
  const auto separator = [&](const Column& column) {
    return &column == &columns.back() ? '\n' : ',';
  };
  std::string text;
  for (const Column& column : columns) {
    text += column.name + separator(column);
  }
  std::array<char, 32> digits{};
  for (std::size_t k = 0; k < columns.front().values.size(); ++k) {
    for (const Column& column : columns) {
      text.append(digits.data(), std::to_chars(digits.begin(), digits.end(), column.values[k]).ptr);
      text += separator(column);
    }
  }
  return text;
}

}  // namespace apem::cli
