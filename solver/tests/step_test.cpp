// How a step is measured, chosen and reported. A stand-in scheme supplies the states.

#include <boost/test/unit_test.hpp>
#include <ctime>
#include <limits>

#include "checks.hpp"
#include "kernels/blocks.hpp"
#include "problems.hpp"
#include "refusal.hpp"

namespace apem::testing {
namespace {

/// Copies the state, and lets the test change the copy.
class StandIn : public Scheme {
 public:
  using Change = std::function<void(double dt, State& next, StepReport& report)>;
  explicit StandIn(Change change) : change_(std::move(change)) {}

  StepReport advance(const State& now, double dt, State& next) override {
    next = now;
    StepReport report;
    change_(dt, next, report);
    return report;
  }

 private:
  Change change_;
};

/// A cold gas on cells 0.5 wide, whose step is 0.25 over its speed: at first 0.125.
Settings cold_gas() {
  return Settings::parse(
      "model.lambda = 1\ntime.end = 100\ntime.cfl = 0.5\n[grid]\nx_min = 1\nx_max = 3\ncells = 4\n"
      "[species.g]\ncharge = 0\nmass = 1\ntemperature = 0\nn = 4\nux = 2",
      "a.ini");
}

/// The same in SI, where no unit is 1.
Settings cold_gas_in_si() { return cold_gas().erase("model").set("units.temperature", 3e24); }

/// A run of the stand-in, with the declarations of the case's scheme.
struct StandInRun {
  StandInRun(const Settings& settings, const StandIn::Change& change)
      : setup(settings), info(*setup.scheme) {
    info.make = [change](const Model&, Execution) { return std::make_unique<StandIn>(change); };
    setup.scheme = &info;
  }

  /// The breakdown's message, or nothing.
  std::string ending(std::int64_t most_steps = 1000) {
    Simulation simulation(setup);
    try {
      simulation.run([&](const Simulation& so_far) { return so_far.tally().steps >= most_steps; });
    } catch (const Breakdown& error) {
      return error.what();
    }
    tally = simulation.tally();
    return "";
  }

  Case setup;
  SchemeInfo info;
  Tally tally;
};

void set_speed(State& state, double speed) { state.fluids[0].qx[2] = speed * state.fluids[0].n[2]; }

}  // namespace

BOOST_AUTO_TEST_SUITE(steps)

BOOST_AUTO_TEST_CASE(the_limits_follow_their_formulas) {
  Model model = Case(cold_gas()).model;
  model.lambda = 0.6;
  // 1/h² + ω²/4 = 9
  check_close(explicit_step_limit(model, {.signal_speed = 0.5, .omega_squared = 20}), 0.2);
  check_close(explicit_step_limit(model, {.signal_speed = 4, .omega_squared = 20}), 0.125);
  check_close(explicit_step_limit(model, {.signal_speed = 0.5}), 0.3);
  check_close(fluid_step_limit(model, {.signal_speed = 0.25, .omega_squared = 20}), 2);
  check_close(fluid_step_limit(model, {.omega_squared = 20}), 0.2);
  model.lambda = 9;
  check_close(explicit_step_limit(model, {.signal_speed = 0.25}), 2);
  model.lambda = 0;
  check_close(fluid_step_limit(model, {.omega_squared = 20}), 0.5);
  check(Case(cold_gas().set("time.end", 1.3)).estimated_steps() == 11);
}

BOOST_AUTO_TEST_CASE(a_survey_sees_every_cell_and_no_ghost) {
  for (const Index cells : {1, 2, 7, 8, 21, 258}) {
    for (const std::size_t count : {1U, 2U, 3U}) {
      Model model = Case(busy_problem().set("grid.cells", static_cast<double>(cells))).model;
      model.species.erase(model.species.begin(), model.species.end() - static_cast<Index>(count));
      State calm(model);
      for (Field* field : calm.unknowns()) {
        std::fill(field->data() - 4, field->data() + field->size() + 4, std::nan(""));
        std::ranges::fill(field->values(), 0.25);
      }
      for (Index k = cells > 200 ? 250 : 0; k < cells; ++k) {
        BOOST_TEST_INFO_SCOPE("cell " << k << " of " << cells << ", " << count << " species");
        State dense = calm;
        dense.fluids[0].n[k] = 0.5;
        dense.fluids[0].qx[k] = -3;
        State thin = calm;
        thin.fluids.back().n[k] = 0.125;
        double omega_squared = 0;
        for (std::size_t s = 0; s < count; ++s) {
          const Species& species = model.species[s];
          omega_squared += species.charge * species.charge * dense.fluids[s].n[k] / species.mass;
        }
        for (const Kernel kernel : {Kernel::automatic, Kernel::scalar}) {
          const Extremes found = survey(model, dense, {kernel});
          check_close(found.signal_speed, 6 + model.species[0].sound_speed(0.5));
          check_close(found.omega_squared, omega_squared);
          check(found.finite && survey(model, thin, {kernel}).min_density == 0.125);
          for (Field* field : calm.unknowns()) {
            double& value = (*field)[k + field->size() - cells];
            value = std::numeric_limits<double>::infinity();
            check(!survey(model, calm, {kernel}).finite);
            value = 0.25;
          }
        }
      }
    }
  }
  const Case still(cold_gas().set("species.g.ux", 0.0));
  const Extremes none = survey(still.model, still.initial);
  check(none.signal_speed == 0 && none.omega_squared == 0);
  check_text(kernel_name(Kernel::scalar), "scalar");
}

BOOST_AUTO_TEST_CASE(blocks_share_the_grid_and_flush_denormals) {
  for (const auto& [cells, workers] : {std::pair{1, 1U}, {1792, 1U}, {1793, 2U}, {9000, 3U}}) {
    const Blocks blocks(cells, 3);
    check(blocks.workers() == workers);
    std::vector<Block> seen(static_cast<std::size_t>(blocks.count()));
    blocks.each(
        [&](const Block& block) { seen[static_cast<std::size_t>(block.start / 256)] = block; });
    Index start = 0;
    for (const Block& block : seen) {
      const bool last = &block == &seen.back();
      check(block.start == start && block.first == (start == 0) && block.last == last);
      check(block.ends_share == (!last && (&block)[1].worker != block.worker));
      check(block.cells > 0 && block.faces() == block.cells + (last ? 1 : 0));
      start += block.cells;
    }
    check(start == cells);
  }
#ifdef __SSE2__
  const volatile double denormal = 1e-310;
  const volatile double small = 1e-300;
  std::array<double, 2> flushed{};
  Blocks(1, 1).each([&](const Block&) { flushed = {denormal * 1e10, small * 1e-10}; });
  check(flushed[0] == 0 && flushed[1] == 0 && denormal * 1e10 > 0);
#endif
  check(reinterpret_cast<std::uintptr_t>(Field(3).data()) % 64 == 0);
}

BOOST_AUTO_TEST_CASE(a_step_stretches_by_a_billionth_to_land) {
  for (const auto& [end, steps] :
       {std::pair{0.25 + 0.125 * 0.9e-9, 2}, {0.25 + 0.125 * 1.1e-9, 3}}) {
    StandInRun run(cold_gas().set("time.end", end), [](double, State&, StepReport&) {});
    check(run.ending().empty() && run.tally.steps == steps && run.tally.time_carry == 0);
    check_close(run.tally.last_step, 0.125 / (steps - 1), 2e-9);
  }
  Simulation over{Case(cold_gas().set("time.end", 0.0))};
  over.step();
  check(over.finished() && over.tally().steps == 0 && over.tally().last_step == 0);
}

BOOST_AUTO_TEST_CASE(the_time_and_its_carry_are_the_exact_sum_of_the_steps) {
  Simulation simulation{Case(cold_gas().set("time.step", 0.1))};
  simulation.run([](const Simulation& so_far) { return so_far.tally().steps == 77; });
  const double lost = std::fma(77, 0.1, -simulation.state().time);
  check(lost != 0);
  check_close(simulation.tally().time_carry, lost, 0.05);
}

BOOST_AUTO_TEST_CASE(a_step_that_outruns_its_limit_is_retaken_while_that_helps) {
  // For each attempt, how many times too long it proves; then the last attempt's share of the
  // first.
  for (const auto& trial : std::vector<std::pair<std::vector<double>, double>>{
           {{2}, 1},
           {{2.1, 1}, 1.0 / 2},
           {{25, 2}, 1.0 / 5},
           {{100, 76}, 1.0 / 8},
           {{16, 12, 1}, 1 / (4 * std::sqrt(12))}}) {
    std::size_t attempts = 0;
    StandInRun run(cold_gas(), [&](double dt, State& next, StepReport&) {
      set_speed(next, trial.first.at(attempts++) * 0.25 / dt);
    });
    check(run.ending(1).empty() && attempts == trial.first.size());
    check_close(run.tally.last_step, 0.125 * trial.second);
  }
  StandInRun plain(cold_gas().set("scheme.name", "ap"),
                   [](double, State& next, StepReport&) { set_speed(next, 50); });
  check(plain.ending(1).empty() && plain.tally.last_step == 0.125);
}

BOOST_AUTO_TEST_CASE(the_tally_covers_the_whole_run) {
  int step = 0;
  StandInRun run(cold_gas().set("species.g.ux", 0.25).set("species.g.n", 0.5),
                 [&](double, State& next, StepReport& report) {
                   ++step;
                   next.fluids[0].n[2] = step == 2 ? 0.125 : 0.5;
                   set_speed(next, step == 1 ? 0.5 : step == 2 ? 0.375 : 0.25);
                   report.fell_back = step != 2;
                 });
  run.setup.cfl = 0.25;
  const std::clock_t start = std::clock();
  check(run.ending(3).empty());
  const double seconds = static_cast<double>(std::clock() - start + 1) / CLOCKS_PER_SEC;
  const Tally& tally = run.tally;
  check(tally.steps == 3 && tally.fallback_steps == 2 && tally.min_density == 0.125);
  check(tally.max_signal_speed == 0.5 && tally.longest_step == 0.5 && tally.last_step == 1.0 / 3);
  check(tally.cpu_seconds >= 0 && tally.cpu_seconds <= seconds);
}

BOOST_AUTO_TEST_CASE(processor_time_counts_other_threads_only_if_the_run_has_them) {
  const auto burn = [](const Block& block) {
    const auto used = [] {
      timespec now{};
      clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
      return static_cast<double>(now.tv_sec) + static_cast<double>(now.tv_nsec) / 1e9;
    };
    for (const double end = used() + 0.02; (block.first || block.last) && used() < end;) {
    }
  };
  for (const double threads : {1, 2}) {
    StandInRun run(cold_gas().set("run.threads", threads),
                   [&](double, State&, StepReport&) { Blocks(2048, 2).each(burn); });
    check(run.ending(1).empty());
    // A thread that waits for another may spin, so only the lower bound is sure.
    check(run.tally.cpu_seconds >= 0.015 * threads);
  }
}

BOOST_AUTO_TEST_CASE(a_run_is_refused_if_it_would_pass_its_steps) {
  const auto verdict = [](const Settings& settings, std::int64_t taken = 0) {
    const Case setup(settings);
    State state = setup.initial;
    state.time = 0.125 * static_cast<double>(taken);
    return refusal_of([&] { const Simulation simulation(setup, state, {.steps = taken}); }) + '$';
  };
  Settings limited = cold_gas().set("run.max_steps", 800.0);
  check_holds(verdict(limited.set("time.end", 100 * (1 + 0.9e-9)), 300), "nothing was refused");
  check_holds(verdict(limited.set("time.end", 100 * (1 + 1.1e-9)), 300),
              "about 800 steps of 0.125, and the limit is 800. Raise it$");
  check_holds(verdict(limited.set("scheme.name", "101")), "Raise it, or choose a scheme");
  check_holds(verdict(limited.set("time.step", 0.1)),
              "steps of 0.1, and the limit is 800. Raise it$");
  check_holds(verdict(cold_gas_in_si().set("run.max_steps", 5.0)), "about 800 steps of 0.125,");
}

BOOST_AUTO_TEST_CASE(a_breakdown_gives_its_step_time_place_and_remedy_in_the_cases_units) {
  const auto ending = [](const Settings& settings, const std::function<void(State&)>& spoil) {
    int step = 0;
    StandInRun run(settings, [&](double, State& next, StepReport&) {
      if (++step == 3) {
        spoil(next);
      }
    });
    run.info.retakes_steps = false;
    return run.ending();
  };
  const auto drain = [](State& state) {
    state.fluids[0].n[3] = -state.fluids[0].n[3] / 8;
    state.fluids[0].n[0] = 0;
  };
  check_text(ending(cold_gas(), drain),
             "a.ini: the scheme ap2 broke down in step 3, at t = 0.25: n_g is negative (-0.5) at "
             "x = 2.75 (cell 3). Try a time.cfl below 0.5, or initial data that are smoother and "
             "closer to neutral.");
  check_text(ending(cold_gas_in_si().set("scheme.name", "ap").set("time.step", 0.2), drain),
             "a.ini: the scheme ap broke down in step 3, at t = 0.4 s: n_g is negative (-0.5) at "
             "x = 2.75 m (cell 3). Try a time.step below 0.125, or none, or scheme.name = "
             "ap-robust, which keeps the density positive.");
  check_holds(ending(cold_gas().set("time.step", 0.1),
                     [](State& state) {
                       state.fluids[0].qx[1] = -1;
                       state.Ey[0] = std::nan("");
                     }),
              "Ey is not finite at x = 1.25 (cell 0). Try a time.step below 0.1,");
  check_holds(ending(cold_gas(), [](State& state) { state.Ey[0] = state.Ey[1] = 1e308; }),
              "the solution overflowed");

  // A step collapses at a millionth of the longest.
  const auto hasten = [](Index cell, double factor) {
    return [=](State& state) { state.fluids[0].qx[cell] *= -factor; };
  };
  check(ending(cold_gas(), hasten(0, 0.9e6)).empty());
  check_holds(
      ending(cold_gas_in_si(), hasten(0, 1.25e6)),
      "in step 4, at t = 0.375 s: the step collapsed to 1e-07, with species g signalling at "
      "speed 2.5e+06 at x = 1.25 m (cell 0).");
  check_holds(ending(cold_gas_in_si().set("run.max_steps", 801.0), hasten(3, 2)),
              "the step shrank to 0.0625, with species g signalling at speed 4 at x = 2.75 m (cell "
              "3), and the run used up its 801 steps. Try a higher run.max_steps.");
  Settings warm = cold_gas().set("species.g.ux", 0.125).set("species.g.temperature", 1.0 / 64);
  check_holds(
      ending(warm.set("run.max_steps", 100.0),
             [](State& state) { state.fluids[0].qx[1] = state.fluids[0].qx[2] = 1.5; }),
      "in step 101, at t = 51.5: the step shrank to 0.5, with species g signalling at speed "
      "0.5 at x = 1.75 (cell 1)");
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace apem::testing
