// A libFuzzer target, which ci/fuzz builds. Any bytes must give a sound table or an InputError.
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <functional>

#include "apem/solver/errors.hpp"
#include "tables/table.hpp"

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

bool is_sound(const apem::TableFile& file) {
  const std::vector<double>& x = file.position.values;
  const std::vector<double>& y = file.position_y.values;
  const auto is_finite = [](double value) { return std::isfinite(value); };
  const auto is_whole = [&](const apem::TableColumn& column) {
    return !column.flaw.empty() ||
           (column.values.size() == x.size() * std::max<std::size_t>(y.size(), 1) &&
            std::ranges::all_of(column.values, is_finite));
  };
  return x.size() >= 2 && y.size() != 1 && file.position.flaw.empty() &&
         std::ranges::all_of(x, is_finite) && std::ranges::is_sorted(x) &&
         std::ranges::is_sorted(y) && std::ranges::all_of(file.columns, is_whole);
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    const std::string bytes(data, data + size);
    if (!is_sound(apem::input::parse_table_file(bytes, "table", {.takes_plane = true})) ||
        !is_sound(apem::input::parse_table(bytes, "table"))) {
      std::abort();
    }
  } catch (const apem::InputError& error) {
    if (!std::string_view(error.what()).starts_with("table: ")) {
      std::abort();
    }
  }
  return 0;
}
