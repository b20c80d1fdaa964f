// The published schemes have quicker paths for the paper's fluids, and for no transverse field.
#include <boost/test/unit_test.hpp>

#include "checks.hpp"
#include "problems.hpp"

namespace apem::testing {
namespace {

const std::vector<std::string> abc_schemes{"classical", "010", "110", "101", "ap"};

/// Only `ux` and `n` vary. The second species, if any, is isothermal.
Settings flow_along_x(int species, double cells, const std::string& boundary) {
  Settings flow = Settings::parse(R"(
[model]
lambda = 0.3
background = neutral
[grid]
x_min = 0
x_max = 1
[time]
end = 1
[species.e]
charge = -1
mass = 0.2
temperature = 0.7
n = 1 + 0.3 * sin(2*pi*x + 1)
ux = 0.4 * cos(2*pi*x) + 0.1
)");
  if (species > 1) {
    flow.set("species.i.charge", 2.0).set("species.i.mass", 3.0);
    flow.set("species.i.n", "0.4 + 0.1 * cos(2*pi*x)").set("species.i.ux", "-0.2 * sin(2*pi*x)");
  }
  return flow.set("grid.cells", cells).set("grid.boundary", boundary);
}

/// Three steps beside those of a copy of the scheme, which is given no shortcut.
double distance_from_copy(const Case& setup) {
  const SchemeInfo copy = *setup.scheme;
  Case copied = setup;
  copied.scheme = &copy;
  return distance(after_steps(setup, 3), after_steps(copied, 3));
}

}  // namespace

BOOST_AUTO_TEST_SUITE(published_paths)

BOOST_AUTO_TEST_CASE(leaving_out_a_blank_transverse_field_changes_nothing) {
  for (const std::string& scheme : abc_schemes) {
    for (const int species : {1, 2}) {
      for (const auto& [cells, boundary] :
           {std::pair{3, "periodic"}, {21, "wall"}, {262, "open"}}) {
        BOOST_TEST_INFO_SCOPE(scheme << ", " << species << " species, " << boundary);
        Settings flow = flow_along_x(species, cells, boundary).set("scheme.name", scheme);
        check_below(distance_from_copy(Case(flow)), 1e-14);
        check_below(distance_from_copy(Case(flow.set("species.e.gamma", 1.4))), 1e-14);
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(level_blocks_step_as_others_do_and_notice_any_bump) {
  for (const std::string boundary : {"open", "periodic", "wall"}) {
    Settings flow = flow_along_x(2, 515, boundary).set("scheme.name", "classical");
    flow.set("species.e.n", 0.9).set("species.e.ux", 0.3).set("species.i.n", 0.4);
    const Case level(flow.set("species.i.ux", -0.1));
    check_below(distance_from_copy(level), 1e-14);
    // Beside and inside the second block, and in the short last one.
    for (const Index k : {255, 256, 400, 512, 514}) {
      for (const std::size_t unknown : {0, 1, 3, 4, 6}) {
        BOOST_TEST_INFO_SCOPE(boundary << ", unknown " << unknown << " at " << k);
        Case bumped = level;
        (*bumped.initial.unknowns()[unknown])[k] += 0.01;
        check_below(distance_from_copy(bumped), 1e-14);
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(anything_transverse_is_followed) {
  for (const std::string key : {"species.i.uy", "fields.Ey", "fields.Bz", "fields.incident_Ey"}) {
    BOOST_TEST_INFO_SCOPE(key);
    const Settings flow = flow_along_x(2, 9, "open").set("scheme.name", "ap").set(key, 0.1);
    check(max_norm(after_steps(Case(flow), 3).fluids[0].qy) > 1e-5);
  }
  for (const auto outer : {&Model::outer_Bz_left, &Model::outer_Bz_right}) {
    Case setup(flow_along_x(2, 9, "open").set("scheme.name", "ap"));
    setup.model.*outer = 0.1;
    check(max_norm(after_steps(setup, 3).Bz) > 1e-5);
  }
}

BOOST_AUTO_TEST_CASE(isothermal_fluids_step_as_nearly_isothermal_ones_do) {
  for (const std::string& scheme : abc_schemes) {
    for (const int species : {1, 2}) {
      BOOST_TEST_INFO_SCOPE(scheme << ", " << species << " species");
      Settings flow = flow_along_x(species, 261, "open").set("scheme.name", scheme);
      flow.set("species.e.uy", "0.2 * x").set("fields.Bz", "1 - x").set("fields.Ey", "x * x");
      const State quick = after_steps(Case(flow), 3);
      flow.set("species.e.gamma", "1 + 1e-14");
      check_below(distance(after_steps(Case(flow), 3), quick), 1e-13);
    }
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace apem::testing
