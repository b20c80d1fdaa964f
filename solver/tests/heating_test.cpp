// The energy equations of ap-robust and ap2: the total, the pressure's sign, and the pool.

#include "checks.hpp"
#include "featured_problems.hpp"
#include "schemes/heat_pool.hpp"

namespace apem::testing {
namespace {

/// Runs a closed problem, whose energy must stay as it was and whose pressures must stay positive.
Tally checked_closed_run(const Settings& problem, std::int64_t most_steps) {
  Simulation simulation{Case(problem)};
  const Model& model = simulation.setup().model;
  const double energy = total_energy(model, simulation.state());
  while (!simulation.finished() && simulation.tally().steps < most_steps) {
    simulation.step();
    check_close(total_energy(model, simulation.state()), energy);
    check(simulation.extremes().min_pressure > 0);
  }
  return simulation.tally();
}

/// Two species with an energy equation, on two blocks. A tenth of the first one's heat is newly
/// made, in the first block only.
struct Pool {
  Pool()
      : setup(with_energy(with_oblique_field(busy_problem()))
                  .erase("species.dust")
                  .set("grid.cells", 300.0)) {}

  /// Σ p/(γ − 1) over the cells.
  [[nodiscard]] double heat(const State& state) const {
    return energy_of(setup.model, state).internal / setup.model.grid.h();
  }
  [[nodiscard]] double made_in(Index k) const {
    return k < 256 ? 0.1 * setup.initial.fluids[0].p[k] / (setup.model.species[0].gamma - 1) : 0;
  }
  [[nodiscard]] double made() const {
    double sum = 0;
    for (Index k = 0; k < 256; ++k) {
      sum += made_in(k);
    }
    return sum;
  }

  /// Spreads this much, and checks that the state gains just that.
  [[nodiscard]] State after(double left_over) const {
    const Blocks blocks(300, 1);
    HeatPool pool(setup.model, blocks);
    for (Index k = 0; k < 300; ++k) {
      pool.made(0)[k] = made_in(k);
    }
    blocks.each([&](const Block& block) {
      const double part = block.first ? 0.25 : 0.75;
      pool.report(block, {part * left_over, part * heat(setup.initial), block.first ? made() : 0});
    });
    State next = setup.initial;
    const double unpaid = pool.spread(next);
    check((unpaid > 0) == (-left_over > 100 * heat(setup.initial)));
    check_close(total_energy(setup.model, next), total_energy(setup.model, setup.initial) +
                                                     (left_over + unpaid) * setup.model.grid.h());
    return next;
  }

  /// The first species must have lost this part of what it made, and both must then have grown so.
  void check_pressures(const State& next, double unmade, double growth) const {
    for (const Index k : {0, 255, 256, 299}) {
      check_close(next.fluids[0].p[k],
                  growth * setup.initial.fluids[0].p[k] * (k < 256 ? 1 - 0.1 * unmade : 1));
      check_close(next.fluids[1].p[k], growth * setup.initial.fluids[1].p[k]);
    }
  }

  Case setup;
};

}  // namespace

BOOST_AUTO_TEST_SUITE(heating)

BOOST_AUTO_TEST_CASE(a_closed_box_keeps_its_energy) {
  const Settings hot = with_energy(busy_problem());
  for (NamedProblem problem :
       std::vector<NamedProblem>{{"flat", hot},
                                 {"oblique", with_oblique_field(hot)},
                                 {"rubbing", with_friction(with_oblique_field(hot))},
                                 {"two blocks", with_oblique_field(hot).set("grid.cells", 259.0)},
                                 {"electrostatic", with_oblique_field(with_static_fields(hot))}}) {
    for (const std::string& scheme : own_schemes) {
      for (const std::string boundary : {"periodic", "wall"}) {
        for (const double lambda : {3.0, 0.3, 1e-3, 0.0}) {
          BOOST_TEST_INFO_SCOPE(problem.name << ", " << scheme << ", " << boundary
                                             << ", λ = " << lambda);
          problem.settings.set("scheme.name", scheme).set("grid.boundary", boundary);
          checked_closed_run(problem.settings.set("model.lambda", lambda), 10);
        }
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(so_it_does_through_a_fallback) {
  for (const std::string boundary : {"periodic", "wall"}) {
    BOOST_TEST_INFO_SCOPE(boundary);
    check(checked_closed_run(struck_plasma().set("grid.boundary", boundary), 40).fallback_steps >
          0);
  }
}

BOOST_AUTO_TEST_CASE(so_it_does_at_a_stop_reached_by_interpolation) {
  for (const std::string& scheme : own_schemes) {
    BOOST_TEST_INFO_SCOPE(scheme);
    Settings box = with_energy(with_oblique_field(busy_problem())).set("grid.boundary", "wall");
    box.set("time.step", 0.005).set("output.snapshot_times", 0.01).set("time.end", 0.011);
    const Tally tally = checked_closed_run(box.set("scheme.name", scheme), 10);
    check(tally.steps == 3 && tally.felt_step > 2 * tally.last_step);
  }
}

BOOST_AUTO_TEST_CASE(a_cold_fast_flow_keeps_its_pressure_positive) {
  for (const std::string& scheme : own_schemes) {
    for (const double lambda : {0.3, 0.0}) {
      for (const std::string boundary : {"periodic", "wall"}) {
        BOOST_TEST_INFO_SCOPE(scheme << ", " << boundary << ", λ = " << lambda);
        // The heat is 1e-12 of the flow's energy, and far below its truncation error.
        Settings cold = with_oblique_field(busy_problem()).erase("species.i.temperature");
        for (const std::string species : {"species.e", "species.i", "species.dust"}) {
          cold.set(species + ".pressure", 1e-10).set(species + ".ux", "10 + 3 * sin(2*pi*x)");
        }
        cold.set("scheme.name", scheme).set("grid.boundary", boundary).set("grid.cells", 40.0);
        checked_closed_run(cold.set("model.lambda", lambda), 60);
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(a_warm_trace_does_not_take_the_heat_of_a_cold_plasma) {
  const Settings cold = Settings::parse(R"(
model.lambda = 0.01
time.end = 20
[grid]
x_min = 0
x_max = 200
cells = 48
boundary = periodic
[constants]
cloud = 1
[species.e]
charge = -1
mass = 0.01
n = (1 + 1e-9) * (abs(x - 100) < 50 ? 1 : cloud)
temperature = 0
[species.i]
charge = 1
mass = 1
n = abs(x - 100) < 50 ? 1 : cloud
temperature = 0
[species.trace]
charge = 1
mass = 1
n = 1e-9 * (abs(x - 100) < 50 ? 1 : cloud)
gamma = 5/3
pressure = 1e-12 * (abs(x - 100) < 50 ? 1 : cloud)
[fields]
Bz = x < 100 ? 1 : 0.5
)",
                                        "a trace");
  Settings thermal = cold;
  for (const std::string species : {"species.e", "species.i"}) {
    thermal.set(species + ".pressure", 0.0).set(species + ".gamma", "5/3");
  }
  for (NamedProblem problem : std::vector<NamedProblem>{
           {"cold", cold},
           {"cool", Settings(cold).set("species.i.temperature", 1e-4)},
           {"with energy equations", thermal},
           {"beside light in a vacuum", Settings(cold).set("constants.cloud", 0.0)}}) {
    for (const std::string& scheme : own_schemes) {
      BOOST_TEST_INFO_SCOPE(problem.name << ", " << scheme);
      Simulation run{Case(problem.settings.set("scheme.name", scheme))};
      for (int step = 0; step < 8; ++step) {
        run.step();
      }
      const Fluid& trace = run.state().fluids.back();
      double heat = 0;
      for (const double p : trace.p.values()) {
        heat += p * run.setup().model.grid.h();
      }
      // The field holds under 1 for each particle, and loses a tenth of that.
      check_below(heat / total_mass(run.setup().model.grid, trace), 1);
    }
  }
}

BOOST_FIXTURE_TEST_CASE(the_pool_gives_by_pressure, Pool) {
  check_pressures(after(5e-5 * heat(setup.initial)), 0, 1 + 5e-5);
}

BOOST_FIXTURE_TEST_CASE(it_gives_a_large_surplus_by_number, Pool) {
  const State next = after(0.3 * heat(setup.initial));
  const auto each = [&](std::size_t s, Index k) {
    return (next.fluids[s].p[k] - (1 + 1e-4) * setup.initial.fluids[s].p[k]) /
           (setup.model.species[s].gamma - 1) / next.fluids[s].n[k];
  };
  check_close(each(0, 20), each(1, 280));
}

BOOST_FIXTURE_TEST_CASE(a_plasma_at_rest_pays_all_from_its_heat, Pool) {
  for (Fluid& fluid : setup.initial.fluids) {
    for (std::size_t axis = 0; axis < 3; ++axis) {
      multiply(fluid.q(axis), 0);
    }
  }
  const double unmade = 0.999 * made();
  check_pressures(after(-unmade - 0.6 * (heat(setup.initial) - unmade)), 0.999, 0.4);
}

BOOST_FIXTURE_TEST_CASE(the_pool_takes_first_from_the_heat_that_the_step_made, Pool) {
  check_pressures(after(-0.4 * made()), 0.4, 1);
}

BOOST_FIXTURE_TEST_CASE(then_it_takes_from_all_heat, Pool) {
  const double unmade = 0.999 * made();
  const State next = after(-unmade - 0.05 * (heat(setup.initial) - unmade));
  check_pressures(next, 0.999, 0.95);
  check(std::ranges::equal(next.fluids[0].qx.values(), setup.initial.fluids[0].qx.values()));
}

BOOST_FIXTURE_TEST_CASE(past_a_sixteenth_it_takes_from_the_flow_and_keeps_momentum, Pool) {
  const double unmade = 0.999 * made();
  const State next = after(-unmade - (heat(setup.initial) - unmade) / 16 - 2);
  check_pressures(next, 0.999, 15.0 / 16);
  for (std::size_t s = 0; s < 2; ++s) {
    for (std::size_t axis = 0; axis < 3; ++axis) {
      double gained = 0;
      for (Index k = 0; k < 300; ++k) {
        gained += next.fluids[s].q(axis)[k] - setup.initial.fluids[s].q(axis)[k];
      }
      check_below(gained, 1e-13);
    }
  }
}

BOOST_FIXTURE_TEST_CASE(a_plasma_with_no_heat_gains_the_same_for_each_particle, Pool) {
  for (Fluid& fluid : setup.initial.fluids) {
    multiply(fluid.p, 0);
  }
  const State next = after(7);
  const auto each = [&](std::size_t s, Index k) {
    return next.fluids[s].p[k] / (setup.model.species[s].gamma - 1) / next.fluids[s].n[k];
  };
  check_close(each(0, 20), each(1, 280));
}

BOOST_AUTO_TEST_CASE(a_debt_beyond_all_heat_and_flow_is_reported) {
  const Pool pool;
  check(pool.heat(pool.after(-1000 * pool.heat(pool.setup.initial))) > 0);
}

BOOST_AUTO_TEST_CASE(a_step_of_ap2_whose_debt_cannot_be_paid_is_replaced) {
  // A cold slab at Mach 1100 has no heat to pay with, and no spread of velocities.
  const Settings slab = Settings::parse(R"(
model.lambda = 0.00374
time.end = 1e-3
[grid]
x_min = -0.5
x_max = 0.5
cells = 100
boundary = periodic
[species.e]
charge = -1
mass = 1
gamma = 2.523
n = x < 0 ? 1.6e-8 : 1
ux = x < 0 ? -0.363 : 87.56
uy = x < 0 ? 0.132 : -0.648
uz = x < 0 ? 0.123 : 0.839
pressure = x < 0 ? 5.4e-11 : 0.0025
[fields]
Bx = 2.122
By = x < 0 ? 0.984 : 0.160
Bz = 0.55
)",
                                        "a slab");
  check(checked_closed_run(slab, 10).fallback_steps > 0);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace apem::testing
