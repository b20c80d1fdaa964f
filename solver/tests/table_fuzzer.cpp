// A libFuzzer target, which ci/fuzz builds. Any bytes must give a sound table or an InputError.
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <functional>

#include "apem/solver/errors.hpp"
#include "input/table_text.hpp"

namespace {

bool is_sound(const std::vector<apem::Column>& columns) {
  const std::vector<double>& x = columns.at(0).values;
  const auto is_whole = [&](const apem::Column& column) {
    return !column.name.empty() && column.values.size() == x.size() &&
           std::ranges::all_of(column.values, [](double value) { return std::isfinite(value); });
  };
  return columns.size() >= 2 && x.size() >= 2 && std::ranges::all_of(columns, is_whole) &&
         std::ranges::adjacent_find(x, std::greater_equal{}) == x.end();
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    if (!is_sound(apem::input::parse_table({data, data + size}, "table"))) {
      std::abort();
    }
  } catch (const apem::InputError& error) {
    if (!std::string_view(error.what()).starts_with("table: ")) {
      std::abort();
    }
  }
  return 0;
}
