// Every scheme against what the equations themselves imply: their symmetries, exact solutions and
// conserved energy, with charges other than ±1, in scaled units and in SI.

#include <array>
#include <boost/test/unit_test.hpp>
#include <numbers>

#include "checks.hpp"
#include "problems.hpp"

namespace apem::testing {
namespace {

constexpr double pi = std::numbers::pi;

/// Calls `body` with the problem for each scheme, at this λ and, if the scheme is AP, at these too.
void for_each_scheme(Settings problem, const std::vector<double>& small_lambdas,
                     const std::function<void(Settings)>& body) {
  for (const SchemeInfo* scheme : schemes()) {
    BOOST_TEST_CONTEXT(scheme->name) {
      body(problem.set("scheme.name", scheme->name));
      for (const double lambda : small_lambdas) {
        BOOST_TEST_INFO_SCOPE("λ = " << lambda);
        if (scheme->asymptotic_preserving) {
          body(Settings(problem).set("model.lambda", lambda));
        }
      }
    }
  }
}

/// Checks that changing the problem and then running it gives the changed solution.
void check_symmetry(const std::function<void(Model&)>& change_model,
                    const std::function<void(State&)>& change_state) {
  for (const std::string boundary : {"open", "periodic", "wall"}) {
    BOOST_TEST_INFO_SCOPE(boundary);
    for_each_scheme(busy_problem().set("grid.boundary", boundary), {1e-7, 0},
                    [&](const Settings& problem) {
                      Case setup(problem);
                      State wanted = after_steps(setup, 4);
                      change_state(wanted);
                      change_model(setup.model);
                      change_state(setup.initial);
                      check_below(distance(after_steps(setup, 4), wanted), 1e-11);
                    });
  }
}

/// The part of a column that goes as sin(kx) or cos(kx), on a grid that holds whole periods.
double amplitude(const std::vector<Column>& columns, std::size_t column, double k, bool sine) {
  double sum = 0;
  const std::vector<double>& x = columns[0].values;
  for (std::size_t i = 0; i < x.size(); ++i) {
    sum += columns[column].values[i] * (sine ? std::sin(k * x[i]) : std::cos(k * x[i]));
  }
  return 2 * sum / static_cast<double>(x.size());
}

std::vector<Column> final_profiles(const Settings& problem) {
  const Outcome outcome = run(problem);
  return profiles(outcome.setup, outcome.state);
}

}  // namespace

BOOST_AUTO_TEST_SUITE(charges)

BOOST_AUTO_TEST_CASE(particles_may_be_counted_in_lumps_of_any_size) {
  // Z n, M n and the pressure stay as they were, and so must the fields and the step.
  constexpr std::array lump{3.0, 0.25, 7.0};
  check_symmetry(
      [&](Model& model) {
        for (std::size_t s = 0; s < lump.size(); ++s) {
          Species& species = model.species[s];
          species.charge *= lump[s];
          species.mass *= lump[s];
          species.temperature *= std::pow(lump[s], species.gamma);
        }
      },
      [&](State& state) {
        for (std::size_t s = 0; s < lump.size(); ++s) {
          for (Field* field : {&state.fluids[s].n, &state.fluids[s].qx, &state.fluids[s].qy}) {
            multiply(*field, 1 / lump[s]);
          }
        }
      });
}

BOOST_AUTO_TEST_CASE(the_unit_and_sign_of_charge_are_arbitrary) {
  constexpr double factor = -3;
  check_symmetry(
      [](Model& model) {
        for (Species& species : model.species) {
          species.charge *= factor;
          species.mass *= factor * factor;
          species.temperature *= factor * factor;
        }
        multiply(model.background, factor);
        model.outer_Bz_left *= factor;
        model.outer_Bz_right *= factor;
      },
      [](State& state) {
        for (Field* field : {&state.Ex, &state.Ey, &state.Bz}) {
          multiply(*field, factor);
        }
      });
}

BOOST_AUTO_TEST_CASE(quasi_neutral_sound_has_the_speed_of_the_mixture, *long_run()) {
  // Each ion of charge 3 moves with three electrons, so c² = Σ γ p/Σ M n.
  const double speed = std::sqrt((0.7 * 1.5 + 1.4 * 0.6 * std::pow(0.5, 1.4)) / (0.3 + 2.5));
  Settings wave = Settings::parse(R"(
[grid]
x_min = 0
x_max = 2*pi
cells = 200
boundary = periodic
[species.e]
charge = -1
mass = 0.2
temperature = 0.7
n = 1.5 * (1 + 1e-6 * cos(x))
[species.i]
charge = 3
mass = 5
temperature = 0.6
gamma = 1.4
n = 0.5 * (1 + 1e-6 * cos(x))
)");
  wave.set("model.background", 0.0).set("time.end", 1 / speed);
  for (const SchemeInfo* scheme : schemes()) {
    for (const double lambda : {1e-7, 0.0}) {
      if (!scheme->asymptotic_preserving) {
        continue;
      }
      BOOST_TEST_INFO_SCOPE(scheme->name << " at " << lambda);
      const auto found =
          final_profiles(wave.set("scheme.name", scheme->name).set("model.lambda", lambda));
      // Viscosity takes about kh/2 = 1.6% for each sound speed that it allows for.
      const double tolerance = scheme->order == 1 ? 0.05 : 2e-3;
      check_close(amplitude(found, 1, 1, false), 1.5e-6 * std::cos(1), tolerance);
      check_close(amplitude(found, 2, 1, true), 1.5e-6 * speed * std::sin(1), tolerance);
      check_close(amplitude(found, 4, 1, false), 0.5e-6 * std::cos(1), tolerance);
      check_close(amplitude(found, 5, 1, true), 0.5e-6 * speed * std::sin(1), tolerance);
      // The field holds the electrons back: Ex = (m c² − T) ∂x ln n.
      check_close(amplitude(found, 7, 1, true), (0.7 - 0.2 * speed * speed) * 1e-6 * std::cos(1),
                  scheme->order == 1 ? 0.05 : 0.01);
    }
  }
}

BOOST_AUTO_TEST_SUITE_END()

BOOST_AUTO_TEST_SUITE(walls)

BOOST_AUTO_TEST_CASE(the_left_and_right_ends_are_alike) {
  check_symmetry(
      [](Model& model) {
        mirror(model.background, 1);
        model.outer_Bz_left = -std::exchange(model.outer_Bz_right, -model.outer_Bz_left);
      },
      [](State& state) {
        for (Fluid& fluid : state.fluids) {
          mirror(fluid.n, 1);
          mirror(fluid.qx, -1);
          mirror(fluid.qy, 1);
        }
        mirror(state.Ex, -1);
        mirror(state.Ey, 1);
        mirror(state.Bz, -1);
      });
}

BOOST_AUTO_TEST_CASE(a_box_is_half_of_its_periodic_double) {
  // A gas slides along a wall, but a conductor reverses Ey, so the mirror is exact only while the
  // flow along the wall has no charge. Either charges move across, or light passes through a gas.
  Settings box = Settings::parse(R"(
[model]
lambda = 0.4
[time]
end = 1
[grid]
x_max = 1
[species.gas]
charge = 0
mass = 3
gamma = 1.4
n = 1 + 0.4 * abs(x)
ux = 0.3 * sin(pi*x) - 0.4 * x
uy = 0.7 - 1.5 * abs(x)
)");
  Settings charged = box;
  charged.set("species.i.charge", 2.0).set("species.i.mass", 0.5).set("species.i.ux", "0.5 * x");
  charged.set("species.i.n", "2 - x^2");
  box.set("fields.Ey", "x + sin(pi*x)").set("fields.Bz", "0.5 + x^2");
  for (const Settings& each : {box, charged}) {
    for_each_scheme(each, {1e-3}, [](Settings problem) {
      problem.set("grid.x_min", 0.0).set("grid.cells", 11.0).set("grid.boundary", "wall");
      const State found = after_steps(Case(problem), 8);
      problem.set("grid.x_min", -1.0).set("grid.cells", 22.0).set("grid.boundary", "periodic");
      const State doubled = after_steps(Case(problem), 8);
      State half = found;
      for (std::size_t i = 0; i < half.unknowns().size(); ++i) {
        Field& field = *half.unknowns()[i];
        std::copy_n(doubled.unknowns()[i]->data() + 11, field.size(), field.data());
      }
      check_below(distance(found, half), 1e-11);
    });
  }
}

BOOST_AUTO_TEST_CASE(a_plasma_drifts_along_both_walls_unhindered) {
  Settings drift = busy_problem().erase("species.dust").erase("fields").set("fields.Bz", 1.5);
  drift.set("species.e.n", 0.8).set("species.e.ux", 0.0).set("species.e.uy", 0.6);
  drift.set("species.i.n", 0.4).set("species.i.ux", 0.0).set("species.i.uy", 0.6);
  for_each_scheme(drift.set("grid.boundary", "wall"), {1e-7, 0}, [](const Settings& problem) {
    // The walls carry the charge whose field balances u × B.
    Case setup(problem);
    std::ranges::fill(setup.initial.Ex.values(), -0.6 * 1.5);
    check_below(distance(after_steps(setup, 10), setup.initial), 1e-12);
  });
}

BOOST_AUTO_TEST_CASE(a_current_along_the_walls_rings_at_the_cavitys_frequency) {
  Settings cavity = busy_problem().erase("species.dust").erase("fields").set("grid.cells", 60.0);
  cavity.set("species.e.n", 0.8).set("species.e.ux", 0.0).set("species.e.uy", 0.0);
  cavity.set("species.i.n", 0.4).set("species.i.ux", 0.0).set("species.i.uy", "1e-6 * sin(pi*x)");
  const double omega = std::sqrt(pi * pi + 0.8 / 0.2 + 4 * 0.4 / 3) / 0.3;
  cavity.set("grid.boundary", "wall").set("time.end", 1 / omega).set("time.step", 0.005 / omega);
  for_each_scheme(cavity, {}, [&](const Settings& problem) {
    const auto found = final_profiles(problem);
    const double Ey = -2 * 0.4e-6 / (0.3 * 0.3 * omega);
    // First order in a step of 0.005 radians, with some viscosity on uy.
    check_close(amplitude(found, 8, pi, true), Ey * std::sin(1), 0.01);
    check_close(amplitude(found, 9, pi, false), -pi * Ey / omega * (1 - std::cos(1)), 0.01);
    check_close(amplitude(found, 3, pi, true), -0.8 / 0.2 * Ey / omega * (1 - std::cos(1)), 0.01);
  });
}

BOOST_AUTO_TEST_CASE(ghosts_continue_each_unknown_as_its_boundary_says) {
  for (const Boundary boundary : {Boundary::open, Boundary::periodic, Boundary::wall}) {
    Case setup(busy_problem().set("model.background", "x"));
    setup.model.grid.boundary = boundary;
    State& state = setup.initial;
    fill_ghosts(setup.model.grid, state);
    const Fluid& ions = state.fluids[1];
    for (const auto& [field, sign] : {std::pair{&ions.n, 1},
                                      {&ions.qx, -1},
                                      {&ions.qy, 1},
                                      {&state.Ex, -1},
                                      {&state.Ey, -1},
                                      {&state.Bz, 1}}) {
      const Index last = field->size() - 1;
      const Index cell = last == 16 ? 1 : 0;
      for (const Index k : {Index{-4}, Index{-1}, last + 1, last + 4}) {
        const Index image = k < 0 ? -k - cell : 2 * last + cell - k;
        check((*field)[k] == (boundary == Boundary::open   ? (*field)[k < 0 ? 0 : last]
                              : boundary == Boundary::wall ? sign * (*field)[image]
                                                           : (*field)[(k + 17) % 17]));
      }
    }
  }
}

BOOST_AUTO_TEST_SUITE_END()

BOOST_AUTO_TEST_SUITE(energy)

BOOST_AUTO_TEST_CASE(each_term_is_its_integral) {
  const auto energy_with = [](const std::vector<std::pair<std::string, std::string>>& keys) {
    Settings problem = Settings::parse(
        "model.lambda = 0.3\ntime.end = 1\n[grid]\nx_min = 1\nx_max = 3\ncells = 400\n"
        "[species.e]\ncharge = -1\nmass = 1\nn = 0\n"
        "[species.i]\ncharge = 2\nmass = 5\ntemperature = 0\nn = 1.5 * x");
    for (const auto& [key, value] : keys) {
      problem.set(key, value);
    }
    const Case setup(problem);
    return total_energy(setup.model, setup.initial);
  };
  // The midpoint and trapezoid rules are good to h² = 2.5e-5.
  const double rule = 1e-5;
  check(energy_with({}) == 0);
  check_close(energy_with({{"species.i.ux", "0.7 * x"}}), 5 * 1.5 * 0.49 * 20 / 2, rule);
  check_close(energy_with({{"species.i.uy", "0.3 / x"}}), 5 * 1.5 * 0.09 * std::log(3) / 2, rule);
  check_close(energy_with({{"fields.Ey", "2 * x"}}), 0.09 * 4 * 26 / 3 / 2, rule);
  check_close(energy_with({{"fields.Bz", "3 * x"}}), 9.0 * 26 / 3 / 2, rule);
  // λ² Ex = 0.6 (x − 1)
  check_close(energy_with({{"model.background", "0.6 - 3 * x"}}), 0.36 / 0.09 * 8 / 3 / 2, rule);
  // p/(γ − 1), and T n ln n where γ = 1.
  check_close(energy_with({{"species.i.temperature", "0.7"}, {"species.i.gamma", "2.5"}}),
              0.7 * std::pow(1.5, 2.5) * (std::pow(3, 3.5) - 1) / 3.5 / 1.5, rule);
  check_close(energy_with({{"species.i.temperature", "0.7"}}),
              0.7 * 1.5 * (4.5 * std::log(4.5) - 0.5 * std::log(1.5) - 2), rule);
}

BOOST_AUTO_TEST_CASE(what_one_term_loses_the_others_gain, *long_run()) {
  // Smooth flow conserves energy, so the drift is truncation error alone and falls at the scheme's
  // order. A term with a wrong weight would leave a drift that no grid removes.
  Settings smooth = busy_problem().set("grid.boundary", "periodic").set("time.end", 0.05);
  for_each_scheme(smooth, {}, [](Settings problem) {
    const auto drift = [&](double cells) {
      const Outcome outcome = run(problem.set("grid.cells", cells).set("time.step", 0.1 / cells));
      const Model& model = outcome.setup.model;
      return total_energy(model, outcome.state) - total_energy(model, outcome.setup.initial);
    };
    const double ratio = drift(100) / drift(200);
    if (Case(problem).scheme->order == 1) {
      check_close(ratio, 2, 0.03);
    } else {
      check_below(1 / ratio, 1 / 3.8);
    }
  });
}

BOOST_AUTO_TEST_CASE(mass_and_gauss_residual_measure_what_they_say) {
  Case setup(busy_problem().set("grid.x_max", 2.0).set("model.background", "x"));
  State& state = setup.initial;
  check_close(total_mass(setup.model.grid, state.fluids[1]), 0.8);
  for (const Index k : {0, 7, 16}) {
    State wrong = state;
    wrong.fluids[1].n[k] += 0.125;
    check_close(gauss_residual(setup.model, wrong), 2 * 0.125, 1e-12);
    wrong.fluids[2].n[k] = std::nan("");
    check(std::isnan(gauss_residual(setup.model, wrong)));
  }
}

BOOST_AUTO_TEST_SUITE_END()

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
  const double k = 10 * pi;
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
