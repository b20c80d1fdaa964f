#include <boost/test/unit_test.hpp>

#include "apem/solver/case.hpp"
#include "refusal.hpp"

BOOST_AUTO_TEST_SUITE(output_keys)

using apem::testing::check;
using apem::testing::check_close;
using apem::testing::check_refusal;
using Numbers = std::vector<double>;

BOOST_AUTO_TEST_CASE(regular_snapshots_join_the_listed_ones) {
  apem::Settings settings = apem::read_case("vacuum-pulse").set("output.snapshot_every", 0.1);
  const auto times = [&] { return apem::Case(settings).snapshot_times; };
  settings.set("time.end", 0.3);
  check(times() == Numbers{0, 0.1, 0.2, 0.3});
  settings.set("time.end", 0.45).set("output.snapshot_times", "0.25, 3*0.1");
  check(times() == Numbers{0, 0.1, 0.2, 0.25, 0.3, 0.4});
  settings.erase("output.snapshot_times").set("output.snapshot_every", 1);
  check(times() == Numbers{0});
  settings.set("output.snapshot_every", "0.45/10000");
  check(times().size() == 10001 && times().back() == 0.45);
  settings.set("output.snapshot_every", "0.45/10001");
  check_refusal(times, "output.snapshot_every: 4.49955e-05 would give 10002 snapshots");
  settings.set("output.snapshot_every", 0.0);
  check_refusal(times, "output.snapshot_every: must be positive");
}

BOOST_AUTO_TEST_CASE(probes_and_intervals_are_in_the_cases_units) {
  apem::Settings settings = apem::read_case("switch-low-one-fluid").set("grid.cells", 8);
  const apem::Case setup(
      settings.set("output.probes", "0.2, 0, 2*h").set("output.snapshot_every", 1e-9));
  check(setup.probes.size() == 3 && setup.snapshot_times.size() == 3);
  check_close(setup.probes.at(0), setup.model.grid.x_max);
  check_close(setup.probes.at(2), setup.model.grid.x_max / 4);
  check_close(setup.snapshot_times.at(2), 0.8 * setup.end_time);

  const auto refuse = [&](const std::string& places, const std::string& cause) {
    check_refusal([&] { return apem::Case(settings.set("output.probes", places)); },
                  "output.probes: " + cause);
  };
  refuse("0.1, 0.21", "0.21 is not between grid.x_min = 0 and grid.x_max = 0.2");
  refuse("-0.001", "-0.001 is not between");
  refuse("0.1, 0.05, 1/10", "0.1 is given twice");
  std::string many = "0";
  for (int i = 1; i <= 64; ++i) {
    many += ", " + std::to_string(i) + "e-3";
  }
  refuse(many, "has 65 places, and the limit is 64");
}

BOOST_AUTO_TEST_SUITE_END()
