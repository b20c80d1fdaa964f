// Every scheme against what the equations themselves imply: their symmetries, exact solutions and
// conserved energy, with charges other than ±1.

#include <array>
#include <boost/test/unit_test.hpp>
#include <numbers>

#include "checks.hpp"
#include "scheme_runs.hpp"

namespace apem::testing {
namespace {

constexpr double pi = std::numbers::pi;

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

}  // namespace apem::testing
