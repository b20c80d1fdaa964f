// Profiles and tables on a plane.

#include <boost/test/unit_test.hpp>
#include <cmath>
#include <fstream>

#include "../../solver/tests/refusal.hpp"
#include "apem/verification/order.hpp"
#include "measure/profile.hpp"
#include "runner/process.hpp"

namespace apem::verification {
namespace {

/// x³ y² + 2 y on [0, 1] × [1, 3], as averages over cells or as points on faces along each axis.
Profile cubic_plane(int cells, int rows, Values kind, Values kind_y) {
  const auto places = [](double from, double h, int count, Values each) {
    std::vector<double> at;
    for (int k = 0; k < count + (each == Values::points ? 1 : 0); ++k) {
      at.push_back(from + h * (k + (each == Values::points ? 0 : 0.5)));
    }
    return at;
  };
  const auto power = [](double at, int n, double h, Values each) {
    return each == Values::points
               ? std::pow(at, n)
               : (std::pow(at + h / 2, n + 1) - std::pow(at - h / 2, n + 1)) / ((n + 1) * h);
  };
  const double h = 1.0 / cells;
  const double hy = 2.0 / rows;
  Profile plane{.x = places(0, h, cells, kind),
                .values = {},
                .kind = kind,
                .y = places(1, hy, rows, kind_y),
                .kind_y = kind_y};
  for (const double y : plane.y) {
    for (const double x : plane.x) {
      plane.values.push_back(power(x, 3, h, kind) * power(y, 2, hy, kind_y) + 2 * y);
    }
  }
  return plane;
}

/// A smooth function with an error of second order along x and along y, with y varying fastest.
std::filesystem::path plane_file(const ScratchFolder& folder, int cells, int rows, double top = 2) {
  std::filesystem::path file = folder.path() / (std::to_string(cells * rows) + ".csv");
  std::ofstream out(file);
  out.precision(17);
  out << "y,x,f\n";
  for (int i = 0; i < cells; ++i) {
    for (int j = 0; j < rows; ++j) {
      const double x = (i + 0.5) / cells;
      const double y = top * (j + 0.5) / rows;
      out << y << ',' << x << ',' << std::sin(x + y) + 3.0 / (cells * cells) - 1.0 / (rows * rows)
          << '\n';
    }
  }
  return file;
}

BOOST_AUTO_TEST_SUITE(plane_measures)

BOOST_AUTO_TEST_CASE(restriction_is_exact_for_polynomials_wherever_an_unknown_lives) {
  for (const Values kind : {Values::points, Values::averages}) {
    for (const Values kind_y : {Values::points, Values::averages}) {
      const Profile coarse = cubic_plane(9, 7, kind, kind_y);
      const Profile found = restricted(cubic_plane(13, 17, kind, kind_y), coarse);
      BOOST_TEST(found.y == coarse.y);
      BOOST_TEST(found.values == coarse.values, boost::test_tools::tolerance(1e-12)
                                                    << boost::test_tools::per_element());
      // Each is the coarser along one axis.
      const Profile apart = difference(cubic_plane(13, 5, kind, kind_y), coarse);
      BOOST_TEST(apart.x == coarse.x);
      BOOST_TEST(apart.y.size() == (kind_y == Values::points ? 6U : 5U));
      BOOST_TEST(norm_of(apart, Norm::max) < 1e-12);
    }
  }
}

BOOST_AUTO_TEST_CASE(a_norm_weighs_each_axis_by_its_kind) {
  const Profile plane{.x = {0, 1},
                      .values = {1, -3, 2, 2, -8, 0},
                      .kind = Values::averages,
                      .y = {0, 1, 4},
                      .kind_y = Values::points};
  BOOST_TEST(norm_of(plane) == (1 * 4 + 4 * 4 + 3 * 8) / 16.0);
  BOOST_TEST(norm_of(transposed(plane)) == norm_of(plane));
  BOOST_TEST(norm_of(plane, Norm::max) == 8);
  BOOST_TEST(clipped(plane, 0.5, 2).values == (std::vector{-3.0, 2.0, 0.0}));
}

BOOST_AUTO_TEST_CASE(a_line_out_lies_between_rows_or_columns, *boost::unit_test::tolerance(1e-12)) {
  const Profile plane = cubic_plane(10, 8, Values::points, Values::points);
  BOOST_TEST(line_out(plane, 0, 1.3).values[5] == 0.125 * 1.69 + 2.6);
  BOOST_TEST(line_out(plane, 1, 0.25).values[4] == 4.0 / 64 + 4);
  BOOST_TEST(line_out(plane, 1, 0.25).x == plane.y);
}

BOOST_AUTO_TEST_CASE(tables_in_x_and_y_give_their_order) {
  const ScratchFolder folder;
  const std::vector files{plane_file(folder, 15, 12), plane_file(folder, 10, 8),
                          plane_file(folder, 25, 20)};
  const OrderResult result = measure_order({.files = files, .expected = 2, .tolerance = 0.02});
  BOOST_TEST(result.study.passed());
  BOOST_TEST(result.columns.size() == 1U);
  BOOST_TEST(result.positions.front() == "x,y");
  BOOST_TEST(!measure_order({.files = files, .expected = 1}).study.passed());

  const auto check_third = [&](const std::filesystem::path& third, const char* cause) {
    testing::check_refusal([&] { return measure_order({{files[0], files[1], third}}); }, cause);
  };
  check_third(plane_file(folder, 30, 12), "by 2 along x but by 1 along y");
  check_third(plane_file(folder, 30, 24, 1), "covers y from");
  std::ofstream(folder.path() / "line.csv") << "x,f\n0,1\n0.5,2\n1,4\n";
  check_third(folder.path() / "line.csv", "is a plane of 10 × 8 points, but");
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace apem::verification
