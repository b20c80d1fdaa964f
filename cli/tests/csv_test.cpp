#include "csv/csv.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <array>
#include <boost/test/unit_test.hpp>
#include <charconv>
#include <cmath>
#include <limits>

#include "apem/reports/render.hpp"

namespace apem::cli {
namespace {

std::string standard_text(double value) {
  std::array<char, 32> text{};
  return {text.data(), std::to_chars(text.begin(), text.end(), value).ptr};
}

}  // namespace

BOOST_AUTO_TEST_SUITE(csv)

BOOST_AUTO_TEST_CASE(the_longest_numbers_fit) {
  const double value = -std::numeric_limits<double>::min();
  BOOST_TEST(csv_text({{"a", {value, value, 0.5}}, {"b", {std::nan(""), value, value}}}) ==
             "a,b\n-2.2250738585072014e-308,nan\n"
             "-2.2250738585072014e-308,-2.2250738585072014e-308\n0.5,-2.2250738585072014e-308\n");
}

BOOST_AUTO_TEST_CASE(a_table_of_many_pieces_has_every_value_in_its_place) {
  std::vector<Column> columns{{"x", {}}, {"plateaus", {}}, {"zeros", {}}};
  std::string expected = "x,plateaus,zeros\n";
  for (int row = 0; row < 15'000; ++row) {
    const int plateau = row / 7;
    const std::array values{std::sin(row), -1e-300 / (3 + plateau), row % 3 == 0 ? -0.0 : 0.0};
    for (std::size_t k = 0; k < values.size(); ++k) {
      columns[k].values.push_back(values.at(k));
      expected += standard_text(values.at(k)) + (k == 2 ? '\n' : ',');
    }
  }
  BOOST_TEST(expected.size() > 600'000U);
  BOOST_TEST((csv_text(columns) == expected));

  const auto file = std::filesystem::temp_directory_path() / fmt::format("apem-{}.csv", getpid());
  write_csv(file, columns);
  BOOST_TEST((reports::read_file(file) == expected));
  std::filesystem::remove(file);
  BOOST_TEST(csv_text({{"empty", {}}}) == "empty\n");
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace apem::cli
