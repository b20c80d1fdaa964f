#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <cmath>

#include "apem/solver/errors.hpp"
#include "apem/stability/case_stability.hpp"
#include "apem/stability/named_plasma.hpp"
#include "apem/stability/studies.hpp"
#include "linear_system.hpp"

namespace apem::stability {
namespace {

/// The distance from exp(rate · dt) to the nearest root, over that from 1.
double miss_of_root(const Mode& mode, double dt, std::complex<double> rate) {
  const std::complex<double> exact = std::exp(rate * dt);
  const auto distance = [&](std::complex<double> root) { return std::abs(root - exact); };
  return distance(std::ranges::min(mode.roots, {}, distance)) / distance(1);
}

/// Hydrogen on cells of 100 ion skin depths, with an Alfvén wave that carries a current.
Settings oblique_hydrogen() {
  return Settings::parse(R"(
    [constants]
    k = 2*pi/6400
    [model]
    lambda = 1e-4
    [grid]
    x_min = 0
    x_max = 6400
    cells = 64
    boundary = periodic
    [time]
    end = 1e6
    [species.e]
    charge = -1
    mass = 1/1836
    n = 1
    pressure = 0.3
    uy = 0.1*k*cos(k*x)
    uz = 0.1*sin(k*x)
    [species.i]
    charge = 1
    mass = 1
    n = 1
    pressure = 0.1
    uz = 0.1*sin(k*x)
    [fields]
    Bx = 1.5
    By = 0.8
    Bz = 0.1*sin(k*x)
  )");
}

/// Electrons that drift through ions of 25 times their mass, in the electrostatic model.
Settings steady_current() {
  return Settings::parse(R"(
    [model]
    lambda = 1
    fields = electrostatic
    [grid]
    x_min = 0
    x_max = 2*pi
    cells = 64
    boundary = periodic
    [time]
    end = 60
    [species.e]
    charge = -1
    mass = 1
    temperature = 1e-3
    n = 1
    ux = 1 + 1e-9*cos(x)
    [species.i]
    charge = 1
    mass = 25
    temperature = 1e-3
    n = 1
  )");
}

std::string warning_of(const Settings& settings) {
  return stability_warning(Case(settings)).value_or("");
}

}  // namespace

BOOST_AUTO_TEST_SUITE(whole_step)

BOOST_AUTO_TEST_CASE(a_short_step_has_every_wave_of_the_equations) {
  for (const std::string& kind : plasma_kinds()) {
    const UniformPlasma plasma = NamedPlasma{.kind = kind,
                                             .lambda = 0.3,
                                             .h = 0.02,
                                             .cells = 256,
                                             .mass_ratio = 0.25,
                                             .B = 1.5,
                                             .angle = 40,
                                             .along = 0.6,
                                             .across = kind == "boltzmann" ? 0 : 0.3,
                                             .energy = true,
                                             .friction = 0.7}
                                     .plasma();
    const double dt = 1e-3;
    const Mode mode = spectrum(find_scheme("ap2"), plasma, dt).modes[1];
    BOOST_TEST_INFO_SCOPE(kind);
    BOOST_TEST(mode.constraints == 1);
    for (const auto rate : sorted_eigenvalues(linear_system(plasma, mode.xi))) {
      // The error is of order (ξh)² = 6e-4. Gauss's law and the constants have no rate.
      BOOST_TEST((std::abs(rate) < 1e-9 || miss_of_root(mode, dt, rate) < 0.01), rate);
    }
  }
}

BOOST_AUTO_TEST_CASE(the_probes_find_the_alfven_wave_in_the_mhd_limit) {
  const UniformPlasma plasma = NamedPlasma{.lambda = 0,
                                           .h = 1e4,
                                           .mass_ratio = 1e-5,
                                           .B = 2,
                                           .angle = 60,
                                           .across = 0.5,
                                           .energy = true}
                                   .plasma();
  const SchemeInfo& scheme = find_scheme("ap2");
  const Spectrum waves = spectrum(scheme, plasma, 0.2 * declared_step(scheme, plasma));
  const Mode& mode = waves.modes[1];
  // Five unknowns for each species and five fields, less Gauss's law.
  BOOST_TEST(mode.roots.size() == 14U);
  BOOST_TEST(waves.stable());
  BOOST_TEST(waves.tolerance < 1e-5);
  // The error on 64 cells is of order (ξh)² = 1e-2.
  BOOST_TEST(miss_of_root(mode, waves.dt, {0, mode.xi * (1 - plasma.streams[0].ux)}) < 0.01);
}

BOOST_AUTO_TEST_CASE(the_heat_of_a_steady_current_does_not_bunch) {
  const UniformPlasma plasma = NamedPlasma{.kind = "electrons",
                                           .lambda = 0.01,
                                           .h = 1000,
                                           .B = 1,
                                           .angle = 0,
                                           .along = 10,
                                           .energy = true,
                                           .electrostatic = true}
                                   .plasma();
  const SchemeInfo& scheme = find_scheme("ap2");
  const Spectrum waves =
      spectrum(scheme, plasma, scheme.default_cfl * declared_step(scheme, plasma));
  BOOST_TEST(waves.stable());
  BOOST_TEST(waves.tolerance < 1e-4);
}

BOOST_AUTO_TEST_CASE(a_local_state_holds_the_whole_cell) {
  Settings settings = oblique_hydrogen().set("friction.e.i", 3).set("species.i.force_x", 1e-9);
  // A first species that is absent from the cell shifts the others.
  settings =
      Settings::parse("[species.gas]\ncharge = 0\nmass = 1\nn = x > 3200\n" + settings.to_ini());
  const Case setup(settings.set("friction.gas.i", 2));
  const UniformPlasma plasma = local_state(setup, 1650).plasma;
  BOOST_TEST_REQUIRE(plasma.streams.size() == 2U);
  BOOST_TEST(plasma.streams[0].p == 0.3);
  BOOST_TEST(plasma.streams[1].uz == 0.1, boost::test_tools::tolerance(0.01));
  BOOST_TEST((plasma.Bx == 1.5 && plasma.By == 0.8));
  BOOST_TEST_REQUIRE(plasma.frictions.size() == 1U);
  BOOST_TEST(plasma.frictions[0].first + plasma.frictions[0].second == 1U);
  BOOST_TEST(local_state(setup, 5000).plasma.frictions.size() == 2U);
  BOOST_TEST(left_out_of_analysis(setup) == std::vector<std::string>{"an external force"});
}

BOOST_AUTO_TEST_CASE(a_weak_current_leaves_the_largest_step_as_it_is) {
  const SchemeInfo& scheme = find_scheme("ap2");
  UniformPlasma plasma =
      NamedPlasma{.lambda = 1e-4, .h = 100, .cells = 16, .mass_ratio = 1e-3, .B = 1, .angle = 0}
          .plasma();
  const double without = max_stable_step(scheme, plasma);
  plasma.streams[0].ux = 1e-4;
  BOOST_TEST(max_stable_step(scheme, plasma) == without, boost::test_tools::tolerance(0.01));
}

BOOST_AUTO_TEST_CASE(only_too_long_a_step_is_warned_of_in_the_mhd_limit) {
  for (Settings settings : {oblique_hydrogen(), oblique_hydrogen().set("friction.e.i", 1e3),
                            oblique_hydrogen().set("species.i.gas_friction", 0.1),
                            oblique_hydrogen().set("species.i.pressure", 0),
                            oblique_hydrogen().set("model.fields", "electrostatic")}) {
    BOOST_TEST_INFO_SCOPE(settings.to_ini());
    BOOST_TEST(warning_of(settings) == "");
    BOOST_TEST(warning_of(settings.set("time.cfl", 50)).find("stability limit") !=
               std::string::npos);
  }
}

BOOST_AUTO_TEST_CASE(an_electrostatic_current_is_steady_and_its_instability_is_judged) {
  const LocalState state = local_state(Case(steady_current()), 1);
  BOOST_TEST((state.current_x == 0 && state.plasma.steady()));
  BOOST_TEST(warning_of(steady_current()) == "");
  Settings coarse = steady_current().set("scheme.name", "ap-robust").set("grid.cells", 8);
  BOOST_TEST(warning_of(coarse).find("miss the growth") != std::string::npos);
  // Friction stops the drift before a wave can grow.
  BOOST_TEST(warning_of(coarse.set("species.e.gas_friction", 1)) == "");
}

BOOST_AUTO_TEST_CASE(a_drift_that_only_gyrates_draws_no_warning) {
  Settings settings = steady_current().set("model.lambda", 0).set("fields.Bz", 10);
  settings.set("grid.x_max", 0.026).set("time.end", 0.5).set("species.i.uz", 0.5);
  settings.set("species.e.mass", 1e-5).set("species.e.pressure", 1).set("species.e.ux", 0.5);
  settings.set("species.i.mass", 1).set("species.i.pressure", 1).set("species.i.ux", 0.5);
  BOOST_TEST(!local_state(Case(settings), 0.01).plasma.steady());
  BOOST_TEST(warning_of(settings) == "");
}

BOOST_AUTO_TEST_CASE(a_case_that_starts_empty_has_no_wave) {
  Settings settings = steady_current().set("species.e.n", 0).set("species.i.n", 0);
  const Case setup(settings.set("species.e.source", 1).set("species.i.source", 1));
  BOOST_TEST(!stability_warning(setup));
  const Spectrum waves = spectrum(*setup.scheme, local_state(setup, 1).plasma, 0.1);
  BOOST_TEST(waves.modes[1].roots.empty());
  BOOST_TEST(waves.stable());
}

BOOST_AUTO_TEST_CASE(the_sweep_fails_a_scheme_that_overstates_its_step) {
  SchemeInfo hasty = find_scheme("ap-robust");
  hasty.name = "hasty";
  hasty.aliases = {};
  hasty.listed = false;
  hasty.default_cfl = 3;
  register_scheme(hasty);
  Settings study = Settings::parse(
      "[study]\nmethod = stability-sweep\nschemes = ap-robust\n[expect]\nnoise = 0\nreason = r\n"
      "[sweep]\ncount = 4\ncells = 8\nlambda = 1e-3\nh = 1, 100\nmass_ratio = 0.01\nenergy = 0.5\n"
      "[family.oblique]\nB = 0.5\nangle = 20, 70\n");
  BOOST_TEST(run_study(study).passed());
  const reports::StudyResult result = run_study(study.set("study.schemes", "hasty"));
  BOOST_TEST(!result.passed());
  BOOST_TEST(
      result.tables.at(1).rows.at(0).at(1).starts_with("apem stability --scheme hasty --plasma"));
  BOOST_CHECK_THROW(run_study(study.set("sweep.h", 1)), InputError);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace apem::stability
