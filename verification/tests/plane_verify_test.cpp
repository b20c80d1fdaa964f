// The error bars of a run on a plane.

#include <boost/test/unit_test.hpp>

#include "apem/verification/verify.hpp"
#include "measure/columns.hpp"
#include "references/spectral.hpp"
#include "sweep/trials.hpp"

namespace apem::verification {

BOOST_AUTO_TEST_CASE(the_bars_of_a_plane_hold_its_errors_and_its_remedy_refines_both_axes) {
  const Settings problem = read_case("five-moment-plane")
                               .set("grid.cells", 12)
                               .set("grid.cells_y", 10)
                               .set("time.end", 0.01);
  Runner runner({.jobs = 1});
  const VerifyResult result = verify(problem, {.tolerance = 0.03, .budget = 2e5}, runner);
  BOOST_REQUIRE(result.y.size() == 120U);
  const Case setup(problem);
  const Solution exact = spectral_solution(problem, 16);
  for (const Unknown& unknown : final_columns(setup.model)) {
    const ColumnError& column = result.columns[unknown.index];
    Profile found = centred_profile(setup, setup.initial, unknown);
    found.values = column.values;
    found.take_as(Values::points);
    const double error = norm_of(difference(found, exact.unknowns[unknown.index])) / column.scale;
    BOOST_TEST(column.error > error, column.name);
    // A bar also covers taking the value for the cell's average.
    BOOST_TEST(column.error < 2 * error + 0.05, column.name);
  }
  BOOST_REQUIRE(result.remedy.has_value());
  Settings keys;
  for (const auto& [key, value] : result.remedy.value_or(Remedy{}).overrides) {
    keys.set(key, value);
  }
  BOOST_TEST(keys.number("grid.cells_y") / keys.number("grid.cells") == 10.0 / 12);
}

BOOST_AUTO_TEST_CASE(a_plane_spends_a_hundredth_of_the_budget_on_its_remedy) {
  const Settings problem = read_case("five-moment-plane")
                               .set("grid.cells", 4)
                               .set("grid.cells_y", 3)
                               .set("time.end", 0.001);
  Runner runner({.jobs = 1});
  const double verdict = run_trials(problem, 1e6, runner).cost;
  const VerifyResult result = verify(problem, {.tolerance = 1e-3, .budget = 1e6}, runner);
  BOOST_TEST(result.remedy.has_value());
  BOOST_TEST(result.cost <= verdict + 1e4);
}

}  // namespace apem::verification
