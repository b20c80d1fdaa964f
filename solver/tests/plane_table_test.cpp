// Tables in x and y.

#include <boost/test/unit_test.hpp>
#include <sstream>

#include "refusal.hpp"
#include "tables/table.hpp"

namespace apem::testing {
namespace {

/// "x 0 1; y 5 6; n 1 2 3 4", with any role in brackets.
auto plane_contents(const TableOptions& options = {.takes_plane = true}) {
  return [=](const std::string& text) {
    const TableFile file = input::parse_table_file(text, "t", options);
    std::vector<TableColumn> all{file.position};
    if (file.is_plane()) {
      all.push_back(file.position_y);
    }
    all.insert(all.end(), file.columns.begin(), file.columns.end());
    std::ostringstream out;
    for (const TableColumn& column : all) {
      out << (&column == all.data() ? "" : "; ") << column.name;
      for (const double value : column.role.empty() ? column.values : std::vector<double>{}) {
        out << ' ' << value;
      }
      out << (column.role.empty() ? "" : " (" + column.role + ')');
    }
    return (file.is_plane() ? "" : "line ") + out.str();
  };
}

const std::string six_points = "x 0 1 3; y 5 7; n 1 2 3 4 5 6";

BOOST_AUTO_TEST_SUITE(plane_tables)

BOOST_AUTO_TEST_CASE(rows_on_a_rectangular_grid_are_a_plane_in_any_order) {
  check_each(plane_contents(),
             {{"x,y,n\n0,5,1\n1,5,2\n3,5,3\n0,7,4\n1,7,5\n3,7,6", six_points},
              {"n y x\n6 7 3\n1 5 0\n5 7 1\n3 5 3\n4 7 0\n2 5 1\n6 7 3", six_points},
              {"x y n\n0 5 1\n1 5 2\n3 5 3\n\n0 7 4\n1.0000001 7 5\n3 7.0000001 6", six_points},
              {"0 5 1\n0 6 9\n0 7 3\n2 5 4\n2 6 5\n2 7 6",
               "column1 0 2; column2 5 6 7; column3 1 4 9 5 3 6"},
              {"i x1v j x2v z rho\n2 0 2 5 0 1\n3 1 2 5 0 2\n2 0 3 7 0 3\n3 1 3 7 0 4",
               "x1v 0 1; x2v 5 7; i (an index or flag); j (an index or flag); z (a coordinate); "
               "rho 1 2 3 4"},
              {"VARIABLES = x, y, n\nZONE I=3, J=2, F=BLOCK\n0 1 3 0 1 3\n5 5 5 7 7 7\n1 2 3 4 5 6",
               six_points},
              {"1 grid_number\n3 mx\n2 my\n0 xlow\n4 ylow\n2 dx\n1 dy\n\n1\n2\n3\n\n4\n5\n6",
               "x 1 3 5; y 4.5 5.5; q1 1 2 3 4 5 6"}});
  check_each(plane_contents({.position = "b, 1", .takes_plane = true}),
             {{"a b n\n5 0 1\n5 1 2\n7 0 3\n7 1 4", "b 0 1; a 5 7; n 1 2 3 4"}});
}

BOOST_AUTO_TEST_CASE(what_can_be_a_line_stays_one) {
  check_each(plane_contents(),
             {{"x y n\n0 5 1\n1 5 2\n3 5 4", "line x 0 1 3; y 5 5 5; n 1 2 4"},
              {"x y n\n0 5 1\n1 6 2\n3 8 4", "line x 0 1 3; y 5 6 8; n 1 2 4"},
              {"x y n\n0 5 1\n0 7 2\n1 5 4\n1 7 3", "line x 0 0 1 1; y 5 7 5 7; n 1 2 4 3"}});
}

BOOST_AUTO_TEST_CASE(a_plane_that_is_damaged_or_unwanted_is_refused) {
  const std::string five = "x,y,n\n0,5,1\n1,5,2\n3,5,3\n0,7,4\n3,7,6\n";
  check_each(plane_contents(),
             {{five, "!has no row at x = 1, y = 7"},
              {five + "1,7,5\n1,5,9", "!line 8: gives other values at x = 1, y = 5 than line 3"},
              {"x y id\n0 5 1\n1 5 2\n0 7 3\n1 7 4", "!needs a quantity beside x and y"},
              {"VARIABLES = x, y, n\nZONE I=2, J=2, K=2\n0 0 0", "!one line or plane"},
              {"1 grid_number\n1 mx\n1 my\n1 mz\n1", "!three dimensions"}});
  check_each(plane_contents({}), {{five + "1,7,5", "!a plane of 3 × 2 points, but a line"}});
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace apem::testing
