// Every scheme in SI, against tabulated constants and exact solutions.

#include <array>
#include <boost/test/unit_test.hpp>
#include <numbers>

#include "checks.hpp"
#include "scheme_runs.hpp"

namespace apem::testing {

BOOST_AUTO_TEST_SUITE(si_units)

namespace {

/// Electrons and alpha particles, in a ring 0.2 m long.
Settings helium() {
  return Settings::parse(R"(
[units]
[grid]
x_min = 0
x_max = 0.2
cells = 4
boundary = periodic
[time]
end = 1e-10
[species.e]
charge = -1.602176634e-19
mass = 9.1093837015e-31
temperature = 3e4
n = 6e16
[species.alpha]
charge = 3.204353268e-19
mass = 6.6446573357e-27
temperature = 5e3
gamma = 5/3
n = 3e16
)");
}

constexpr double epsilon_0 = 8.8541878128e-12;
constexpr double k_B = 1.380649e-23;

}  // namespace

BOOST_AUTO_TEST_CASE(the_constants_give_other_tabulated_ones) {
  Settings named = Case(helium()).settings;
  named.set("constants.planck", 6.62607015e-34).set("constants.avogadro", 6.02214076e23);
  named.set("constants.alpha", "qe^2 / (2 * eps0 * planck * c)");
  // CODATA 2018, whose values have 11 digits or more.
  for (const auto& [formula, value] : {std::pair{"qe * avogadro", 96485.33212331},
                                       {"kB * avogadro", 8.314462618153},
                                       {"1 / alpha", 137.035999084},
                                       {"alpha^2 * me * c / (2 * planck)", 10973731.568160},
                                       {"mp / me", 1836.15267343},
                                       {"amu * avogadro", 0.99999999965e-3},
                                       {"mu0", 1.25663706212e-6},
                                       {"mu0 * c", 376.730313668},
                                       {"1 / eV", 8.617333262145e-5}}) {
    check_close(named.set("case.summary", formula).number("case.summary"), value, 3e-11);
  }
}

BOOST_AUTO_TEST_CASE(a_magnetised_plasma_obeys_newton_and_ampere, *long_run()) {
  Settings plasma = helium().set("fields.Bz", 0.05).set("fields.Ey", 4e3).set("time.step", 2.5e-14);
  plasma.set("species.e.ux", -1e5).set("species.e.uy", -2e5).set("species.alpha.uy", 30.0);
  // ux and uy of each species, then Ex and Ey, by the midpoint rule in SI.
  const std::array charge{-1.602176634e-19, 3.204353268e-19};
  const std::array mass{9.1093837015e-31, 6.6446573357e-27};
  const std::array n{6e16, 3e16};
  using Values = std::array<double, 6>;
  const auto moved = [&](Values from, const Values& at, double dt) {
    for (std::size_t s = 0; s < 2; ++s) {
      from[2 * s] += dt * charge[s] / mass[s] * (at[4] + at[2 * s + 1] * 0.05);
      from[2 * s + 1] += dt * charge[s] / mass[s] * (at[5] - at[2 * s] * 0.05);
      from[4] -= dt * charge[s] * n[s] * at[2 * s] / epsilon_0;
      from[5] -= dt * charge[s] * n[s] * at[2 * s + 1] / epsilon_0;
    }
    return from;
  };
  Values wanted{-1e5, -2e5, 0, 30, 0, 4e3};
  for (int step = 0; step < 1000; ++step) {
    wanted = moved(wanted, moved(wanted, wanted, 0.5e-13), 1e-13);
  }
  // References that are neither species' values, so that no scaled number is 1.
  plasma.set("units.density", 1e17).set("units.mass", 2e-29).set("units.temperature", 1e4);
  for_each_scheme(plasma, {}, [&](const Settings& problem) {
    const auto found = final_profiles(problem);
    // A step is 0.0005 radians of the fastest wave.
    const double tolerance = Case(problem).scheme->order == 1 ? 0.01 : 3e-5;
    for (std::size_t s = 0; s < 2; ++s) {
      check_close(found[3 * s + 1].values[2], n[s]);
      check_close(found[3 * s + 2].values[2], n[s] * wanted[2 * s], tolerance);
      check_close(found[3 * s + 3].values[2], n[s] * wanted[2 * s + 1], tolerance);
      check_close(found[7 + s].values[2], wanted[4 + s], tolerance);
    }
    check_close(found[9].values[2], 0.05);
  });
}

BOOST_AUTO_TEST_CASE(sound_in_a_gas_and_light_beside_it_have_their_speeds) {
  Settings gas = helium().erase("species.e").set("species.alpha.charge", 0.0);
  gas.set("grid.x_min", -0.1).set("grid.x_max", 0.1).set("grid.cells", 100.0);
  const double k = 10 * std::numbers::pi;
  // So hot that sound is a tenth as fast as light, and an explicit scheme can follow both. The
  // pressure is n k T (n/n₀)^(γ−1).
  const double sound = std::sqrt(5.0 / 3 * k_B * 6e11 * std::cbrt(0.25) / 6.6446573357e-27);
  gas.set("species.alpha.temperature", 6e11).set("units.temperature", 1e11);
  gas.set("units.density", 6e16).set("species.alpha.n", "3e16 * (1 + 1e-6 * cos(10*pi*x))");
  gas.set("fields.Ey", "50 * cos(10*pi*x)");
  for_each_scheme(gas, {}, [&](Settings problem) {
    auto found = final_profiles(problem.set("time.end", 1 / (k * sound)).set("time.cfl", 0.5));
    // Viscosity takes kh/2 = 3%.
    check_close(amplitude(found, 2, k, true), 3e10 * sound * std::sin(1), 0.06);
    const double period = 1 / (k * 299792458);
    found = final_profiles(problem.set("time.end", period).set("time.step", period / 100));
    check_close(amplitude(found, 6, k, true), 50 / 299792458.0 * std::sin(1), 0.01);
  });
}

BOOST_AUTO_TEST_CASE(charge_and_energy_come_out_in_coulombs_and_joules) {
  Settings slab = helium().set("grid.boundary", "wall").set("grid.x_min", 0.04);
  slab.set("species.alpha.n", 3.1e16).set("model.background", -2e-4).set("fields.Bz", 2e-3);
  const Case setup(slab.set("species.alpha.uy", 3e5).set("species.e.temperature", 0.0));
  const double slope = (3.204353268e-19 * 1e15 - 2e-4) / epsilon_0;
  const auto found = profiles(setup, setup.initial);
  check_close(found[0].values[3], 0.18);
  check_close(found[7].values[3], slope * 0.14, 1e-11);

  // The trapezoid rule adds h²/6 to the mean of x².
  const double electric = epsilon_0 * slope * slope * (0.16 * 0.16 / 3 + 0.04 * 0.04 / 6) / 2;
  const double magnetic = 4e-6 / (2 * 1.25663706212e-6);
  const double kinetic = 3.1e16 * 6.6446573357e-27 * 9e10 / 2;
  const double internal = 1.5 * 3.1e16 * k_B * 5e3 * std::pow(3.1 / 6, 2.0 / 3);
  const Units& units = setup.units;
  const double joules = units.density * units.mass * std::pow(units.velocity(), 2) * units.length;
  check_close(total_energy(setup.model, setup.initial) * joules,
              0.16 * (electric + magnetic + kinetic + internal), 1e-10);
}

BOOST_AUTO_TEST_CASE(the_references_default_to_the_first_species_or_else_to_electrons) {
  const auto check_references = [](const Settings& problem, double n, double mass, double kelvin) {
    const Case setup(problem);
    check_close(setup.units.density, n);
    check_close(setup.units.mass, mass);
    check_close(setup.model.lambda, std::sqrt(k_B * kelvin / mass) / 299792458, 1e-9);
  };
  Settings ions = helium().erase("species.e").set("grid.boundary", "open");
  check_references(ions.set("species.alpha.n", "x > 0.1 ? 0.5 : 0.25"), 0.5, 6.6446573357e-27, 5e3);
  check_references(ions.set("species.alpha.temperature", 0.5), 0.5, 6.6446573357e-27, 0.5);
  ions.set("species.alpha.n", 0.0).set("species.alpha.temperature", 0.0);
  check_references(ions, 1e16, 6.6446573357e-27, 11604.51812);
  check_references(ions.erase("species"), 1e16, 9.1093837015e-31, 11604.51812);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace apem::testing
