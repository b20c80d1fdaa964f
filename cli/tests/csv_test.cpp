#include "csv/csv.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <array>
#include <bit>
#include <boost/test/unit_test.hpp>
#include <charconv>
#include <cmath>
#include <limits>
#include <random>

#include "apem/reports/render.hpp"
#include "csv/shortest_text.hpp"

namespace apem::cli {
namespace {

std::string standard_text(double value) {
  std::array<char, 32> text{};
  return {text.data(), std::to_chars(text.begin(), text.end(), value).ptr};
}

void require_standard_text(double value) {
  for (const double signed_value : {value, -value}) {
    std::array<char, room_for_a_number> text{};
    const std::string ours(text.data(), write_shortest(text.data(), signed_value));
    if (ours != standard_text(signed_value)) {
      BOOST_FAIL(ours << " for " << standard_text(signed_value));
    }
  }
}

}  // namespace

BOOST_AUTO_TEST_SUITE(csv)

BOOST_AUTO_TEST_CASE(numbers_of_every_length_and_size_have_the_standard_text) {
  for (const std::string digits : {"12345678901234567", "99999999999999999", "10000000000000001"}) {
    for (std::size_t length = 1; length <= digits.size(); ++length) {
      for (int exponent = -125; exponent <= 105; ++exponent) {
        require_standard_text(std::stod(fmt::format("{}e{}", digits.substr(0, length), exponent)));
      }
    }
  }
  using Limits = std::numeric_limits<double>;
  for (const double value : {0.0, Limits::denorm_min(), Limits::min(), Limits::max(),
                             Limits::infinity(), Limits::quiet_NaN()}) {
    require_standard_text(value);
  }
  for (int exponent = -1074; exponent < 1024; ++exponent) {
    require_standard_text(std::ldexp(1.0, exponent));
  }
  std::mt19937_64 random(1);
  for (int k = 0; k < 10'000; ++k) {
    require_standard_text(std::bit_cast<double>(random()));
    require_standard_text(std::ldexp(static_cast<double>(random()), k % 100 - 85));
  }
  BOOST_TEST(standard_text(0.001234) == "0.001234");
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
