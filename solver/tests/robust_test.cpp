// A step of ap-robust and ap2 must equal their formulas, written plainly: whole arrays, no
// blocks or vectors, and the implicit stage's Ey found by dense elimination.
// Rough data then reach the limiters and guards, which an order of convergence cannot see. This
// holds the kernels to the formulas; physics_test.cpp and the studies hold the formulas to the
// model.

#include <boost/test/unit_test.hpp>

#include "checks.hpp"
#include "dice.hpp"
#include "plain_schemes.hpp"
#include "problems.hpp"
#include "schemes/mass_fluxes.hpp"

namespace apem::testing {
namespace plain {
namespace {

/// From smooth and slow to jagged, supersonic, faster than light or partly empty.
std::pair<Model, State> rough_problem(Dice& dice) {
  Model model{.lambda = dice.one_of({0, 0.02, 0.1, 0.4, 1.5}),
              .grid = {0.5, 1.3, static_cast<Index>(dice.one_of({5, 6, 7, 8})),
                       static_cast<Boundary>(dice.one_of({0, 1, 2}))},
              .species = {{"e", -1.5, 0.4, dice.one_of({0, 1e-3, 0.8, 0.8}), 1},
                          {"i", 2, 3, dice.one_of({0, 0.5}), 1.4},
                          {"p", 0.7, 1.1, 0.2, 1}},
              .background = {},
              .incident_Ey = [](double time) { return 0.3 + time; },
              .outer_Bz_left = dice(),
              .outer_Bz_right = dice()};
  model.species.resize(static_cast<std::size_t>(dice.one_of({1, 2, 2, 3})));
  State state(model);
  state.time = 0.7;
  const double contrast = dice.one_of({1e-5, 0.05, 0.3, 0.8, 3});
  const double shear = dice.one_of({1e-5, 0.1, 0.5, 2});
  const double field = dice.one_of({0.1, 1, 8});
  const double vacuum = dice.one_of({1e-12, 1e-5, 1e-4, 0.3});
  const bool holes = model.lambda > 0 && dice() > 0.7;
  for (std::size_t s = 0; s < state.fluids.size(); ++s) {
    model.species[s].vacuum_density = vacuum;
    Fluid& fluid = state.fluids[s];
    fluid.entered = dice();
    const double drift = dice();
    for (Index k = 0; k < model.grid.cells; ++k) {
      fluid.n[k] = holes && dice() > 0.4 ? 0 : 0.7 * std::exp(contrast * dice());
      fluid.qx[k] = fluid.n[k] * (drift + shear * dice());
      fluid.qy[k] = fluid.n[k] * shear * dice();
    }
  }
  for (Field* each : {&state.Ex, &state.Ey, &state.Bz}) {
    std::ranges::generate(each->values(), [&] { return field * dice(); });
  }
  fill_ghosts(model.grid, state);
  return {model, state};
}

}  // namespace
}  // namespace plain

BOOST_AUTO_TEST_SUITE(robust_formulas)

BOOST_AUTO_TEST_CASE(a_step_equals_its_formulas_on_rough_data) {
  for (const auto& [name, formulas] :
       {std::pair{"ap-robust", &plain::ap_robust}, {"ap2", &plain::ap2}}) {
    Dice dice;
    int cuts = 0;
    int fallbacks = 0;
    for (int trial = 0; trial < 500; ++trial) {
      BOOST_TEST_INFO_SCOPE(name << ", trial " << trial);
      const auto [model, now] = plain::rough_problem(dice);
      const double dt = dice.one_of({0.2, 0.5, 1.2}) * fluid_step_limit(model, survey(model, now));
      plain::Stepped wanted = formulas(model, now, dt);
      fill_ghosts(model.grid, wanted.state);
      cuts += wanted.cut ? 1 : 0;
      fallbacks += wanted.fell_back ? 1 : 0;
      for (const Kernel kernel : {Kernel::automatic, Kernel::scalar}) {
        State next(model);
        const StepReport report = find_scheme(name).make(model, {kernel})->advance(now, dt, next);
        fill_ghosts(model.grid, next);
        check(report.fell_back == wanted.fell_back);
        check_below(distance(next, wanted.state), 1e-9 * distance(State(model), wanted.state));
        check_below(next.fluids.back().entered - wanted.state.fluids.back().entered, 1e-9);
        // A mended step leaves its survey to the caller.
        if (!report.fell_back) {
          check_close(report.extremes.value().signal_speed, survey(model, next).signal_speed);
          check_close(report.extremes.value().fast_speed, survey(model, next).fast_speed);
        }
      }
    }
    // The data must reach the guards, and must not only reach them.
    check(cuts >= 10 && cuts < 250);
    check(formulas != &plain::ap2 || (fallbacks >= 10 && fallbacks < 250));
  }
}

BOOST_AUTO_TEST_CASE(a_cell_that_the_first_stage_empties_drives_no_jet) {
  // A dense slab is pushed against a wall, and the thin cell between them is drained every step.
  const Settings box = Settings::parse(R"(
model.lambda = 0.01
model.background = neutral
time.end = 260
[grid]
x_min = 0
x_max = 3.755806
cells = 48
boundary = wall
[species.e]
charge = -1
mass = 1
n = (x < 2.54457 ? 1 : 2.69572e-6) + (x < 1.64715 ? 0.012318 : 0)
temperature = 4.7067e-5
uz = -0.611045 * sin(1.672926 * x)
[species.i]
charge = 2
mass = 436.9256
n = (x < 2.54457 ? 1 : 2.69572e-6) / 2
temperature = 1.31344e-4
gamma = 5/3
[species.s]
charge = 1
mass = 1
n = x < 1.64715 ? 0.012318 : 0
temperature = 4.757e-5
uz = -0.611045 * sin(3.345852 * x)
[fields]
By = 0.611045 * sin(5.018778 * x)
Bz = 0.611045 * sin(5.018778 * x)
)",
                                       "a box");
  for (const double cfl : {0.44, 0.445, 0.448}) {
    Simulation run(Case(Settings(box).set("time.cfl", cfl)));
    double lowest = total_energy(run.setup().model, run.state());
    double gain = 0;
    run.run([&](const Simulation& now) {
      const double energy = total_energy(now.setup().model, now.state());
      lowest = std::min(lowest, energy);
      gain = std::max(gain, energy - lowest);
      return false;
    });
    check(run.tally().fallback_steps > 100);
    // Of about 1 at the start.
    check_below(gain, 1e-3);
  }
}

BOOST_AUTO_TEST_CASE(a_fallback_leaves_distant_cells_alone) {
  // A gas with a smooth wave on the left, and on the right, perhaps, a near vacuum that it leaves
  // behind.
  Settings gas = Settings::parse(
      "model.lambda = 1\ntime.end = 1\ntime.step = 4e-4\n[grid]\nx_min = 0\nx_max = 1\ncells = "
      "200\n"
      "[species.g]\ncharge = 0\nmass = 1\nn = 1 + 0.2 * sin(40 * x)\nux = 0.3 * cos(30 * x)");
  const Outcome calm = run(gas, 3);
  const Outcome troubled =
      run(gas.set("species.g.n", "x < 0.9 ? 1 + 0.2 * sin(40 * x) : 1e-6")
              .set("species.g.ux", "x < 0.8 ? 0.3 * cos(30 * x) : 10 * sign(x - 0.9)"),
          3);
  check(calm.tally.fallback_steps == 0 && troubled.tally.fallback_steps > 0);
  for (Index k = 0; k < 100; ++k) {
    check_close(troubled.state.fluids[0].qx[k], calm.state.fluids[0].qx[k]);
  }
  const Grid& grid = troubled.setup.model.grid;
  check_close(
      total_mass(grid, troubled.state.fluids[0]),
      total_mass(grid, troubled.setup.initial.fluids[0]) + troubled.state.fluids[0].entered);
}

BOOST_AUTO_TEST_CASE(cut_fluxes_only_shrink_and_leave_no_cell_negative) {
  Dice dice;
  for (int trial = 0; trial < 300; ++trial) {
    const auto [model, now] = plain::rough_problem(dice);
    const Index cells = model.grid.cells;
    const double dt = dice.one_of({0.3, 3}) * model.grid.h();
    std::vector given(now.fluids.size(), LorentzStage::Known(model));
    for (LorentzStage::Known& fluid : given) {
      std::ranges::generate(fluid.flux[0].values(), [&] { return dice() > 0.8 ? 0 : dice(); });
      fluid.flux[0][cells] = fluid.flux[0][model.grid.boundary == Boundary::periodic ? 0 : cells];
    }
    const auto ampere = [&](const std::vector<LorentzStage::Known>& fluids, Index k) {
      double Ex = now.Ex[k];
      for (std::size_t s = 0; s < fluids.size(); ++s) {
        Ex -= 3 * model.species[s].charge * fluids[s].flux[0][k];
      }
      return Ex;
    };
    State next = now;
    for (Index k = 0; k <= cells; ++k) {
      next.Ex[k] = ampere(given, k);
    }
    const bool overdrawn = plain::move_mass(model, now, given, dt, next);
    std::vector cut = given;
    limit_outflow(model, now, dt, cut, next);
    check(!plain::move_mass(model, now, cut, dt, next), "no density is negative");
    for (Index k = 0; k <= cells; ++k) {
      check_below(next.Ex[k] - ampere(cut, k), 1e-13);
      for (std::size_t s = 0; s < cut.size(); ++s) {
        const double before = given[s].flux[0][k];
        const double after = cut[s].flux[0][k];
        check(after == before || (overdrawn && after / before >= 0 && after / before < 1));
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(an_overdrawn_cell_gives_up_half_and_the_net_current_is_kept_if_it_can_be) {
  const Case setup(busy_problem().set("grid.cells", 4.0).set("species.e.n", "4 * x + 0.1"));
  const double dt = setup.model.grid.h() / 2;
  // The electrons' flux into and out of cell 1, which holds 1.6, and the ions' beside the latter.
  struct Fluxes {
    double in, out, ions;
  };
  for (const auto& [given, wanted] : std::vector<std::pair<Fluxes, Fluxes>>{
           {{0, 3.2 * (1 - 1.5e-12), 0.1}, {0, 3.2 * (1 - 1.5e-12), 0.1}},
           {{0, 3.2 * (1 - 0.7e-12), 0}, {0, 1.6, 0}},
           {{0.8, 3.9, 0.1}, {0.8, 3.9, 0.1}},
           {{0.8, 4.1, 0.1}, {0.8, 1.6, 0}},
           {{0, 4, -0.1}, {0, 1.6, -0.1}},
           {{0, 4, 1.5}, {0, 1.6, 0.3}},
           {{0, 4, 2.5}, {0, 1.6, 1.3}},
           {{-1, 3, 0}, {-0.4, 1.2, 0}}}) {
    for (const Index side : {1, -1}) {
      State now = setup.initial;
      std::ranges::fill(now.fluids[1].n.values(), 9);
      now.fluids[0].n[2] = now.fluids[0].n[0];
      std::vector fluids(3, LorentzStage::Known(setup.model));
      const Index out = side > 0 ? 2 : 1;
      const auto sign = static_cast<double>(side);
      fluids[0].flux[0][out - side] = sign * given.in;
      fluids[0].flux[0][out] = sign * given.out;
      fluids[1].flux[0][out] = sign * given.ions;
      State next = now;
      limit_outflow(setup.model, now, dt, fluids, next);
      check_below(fluids[0].flux[0][out - side] - sign * wanted.in, 1e-14);
      check_below(fluids[0].flux[0][out] - sign * wanted.out, 1e-14);
      check_below(fluids[1].flux[0][out] - sign * wanted.ions, 1e-14);
    }
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace apem::testing
