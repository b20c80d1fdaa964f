// What the step follows, where it lands, and what an open end lets out.

#include <boost/test/unit_test.hpp>
#include <numbers>

#include "checks.hpp"
#include "outer_plasma.hpp"
#include "problems.hpp"
#include "refusal.hpp"

namespace apem::testing {
namespace {

/// On cells of 0.5: Σ M n = 8, Σ M n c² = 2, Σ Z² n/M = 12, and the electrons' sound speed is 1.
Settings magnetised_pair() {
  return Settings::parse(R"(
model.lambda = 0.01
time.end = 10
fields.Bz = -30
[grid]
x_min = 1
x_max = 4.5
cells = 7
[species.e]
charge = -1
mass = 0.4
temperature = 0.4
n = 5
ux = -0.5
[species.i]
charge = 1
mass = 1.2
temperature = 0
n = 5
ux = -0.25
)")
      .set("species.e.charge", "-sqrt(0.72)")
      .set("species.i.charge", "sqrt(0.72)");
}

double first_limit(const Settings& settings) {
  const Case setup(settings);
  return setup.step_limit(survey(setup.model, setup.initial, setup.execution));
}

/// Electrons of mass 0.01 and ions of mass 1 at rest, on cells of 0.5.
Settings unmagnetised_pair(double lambda, double electron_temperature, double ion_temperature) {
  Settings pair = magnetised_pair().erase("fields").erase("species").set("model.lambda", lambda);
  pair.set("species.e.charge", -1.0).set("species.e.mass", 0.01).set("species.e.n", 2.0);
  pair.set("species.i.charge", 1.0).set("species.i.mass", 1.0).set("species.i.n", 2.0);
  return pair.set("species.e.temperature", electron_temperature)
      .set("species.i.temperature", ion_temperature);
}

void check_tied_speed(const Settings& settings, double wanted,
                      std::source_location at = std::source_location::current()) {
  for (const std::string kernel : {"auto", "scalar"}) {
    check_close(first_limit(Settings(settings).set("run.kernel", kernel)), 0.5 / wanted, 1e-13, at);
  }
}

/// The orders at which Ex and Ey converge, on grids of these cells and of two and four times as
/// many.
std::pair<double, double> orders_of_E(Index cells, const std::function<Settings(double)>& problem) {
  const auto solved = [&](Index factor) {
    const auto count = static_cast<double>(factor * cells);
    return run(problem(count).set("grid.cells", count)).state;
  };
  const auto changes = [](const State& coarse, const State& fine) {
    std::pair sums{0.0, 0.0};
    for (Index k = 0; k < coarse.Ey.size(); ++k) {
      sums.first += std::fabs(coarse.Ex[k] - fine.Ex[2 * k]);
      sums.second += std::fabs(coarse.Ey[k] - (fine.Ey[2 * k] + fine.Ey[2 * k + 1]) / 2);
    }
    return sums;
  };
  const State middle = solved(2);
  const auto first = changes(solved(1), middle);
  const auto second = changes(middle, solved(4));
  return {std::log2(2 * first.first / second.first), std::log2(2 * first.second / second.second)};
}

double incident_rate(const std::string& wave, double end) {
  return Case(magnetised_pair().set("fields.incident_Ey", wave).set("time.end", end))
      .model.incident_rate;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(following)

BOOST_AUTO_TEST_CASE(each_choice_has_its_step) {
  const double alfven2 = 900 / (8 + 0.09) * 0.25 / (0.25 + 1.0 / 12);
  const double bulk = 0.5 / (2.5 / 8 + std::sqrt(2.0 / 8 + alfven2));
  const double plasma = 0.2 / std::hypot(std::sqrt(12) / 0.01, 30 * std::sqrt(0.72) / 0.4);
  for (const std::string kernel : {"auto", "scalar"}) {
    for (const std::string scheme : {"ap2", "ap-robust", "ap"}) {
      BOOST_TEST_INFO_SCOPE(scheme << ", " << kernel);
      Settings pair = magnetised_pair().set("scheme.name", scheme).set("run.kernel", kernel);
      check_close(first_limit(pair), scheme == "ap" ? 0.5 / 1.5 : bulk);
      check_close(first_limit(pair.set("time.follow", "bulk")), bulk);
      check_close(first_limit(pair.set("time.follow", "species")), bulk);
      check_close(first_limit(pair.set("time.follow", "plasma")), plasma);
      check_close(first_limit(pair.set("time.follow", "light")), plasma);
      pair.set("fields.Bz", 0.0).set("species.e.n", 1e-3).set("species.i.n", 1e-3);
      check_close(first_limit(pair), 0.005);
    }
  }
  // With no plasma period at λ = 0, gyration is left.
  Settings neutral = magnetised_pair().set("model.lambda", 0.0).set("time.follow", "plasma");
  check_close(first_limit(neutral), 0.2 * 0.4 / (30 * std::sqrt(0.72)));
  check_holds(refusal_of([&] { first_limit(neutral.set("time.follow", "light")); }),
              "time.follow: at λ = 0 light is infinitely fast");
  check_holds(refusal_of([&] { first_limit(neutral.set("time.follow", "ions")); }), "time.follow");
}

BOOST_AUTO_TEST_CASE(on_wide_cells_the_step_follows_the_sound_of_the_bulk) {
  for (const double lambda : {0.0, 1e-3}) {
    check_tied_speed(unmagnetised_pair(lambda, 4, 0), std::sqrt(4 / 1.01));
    check_tied_speed(unmagnetised_pair(lambda, 4, 3).set("species.e.ux", -0.7),
                     0.7 + std::sqrt(7 / 1.01));
    check_tied_speed(unmagnetised_pair(lambda, 0, 3), std::sqrt(3 / 1.01));
    check_tied_speed(unmagnetised_pair(lambda, 4, 3).set("species.e.pressure", 6.0),
                     std::sqrt((5 + 3) / 1.01));
    check_tied_speed(unmagnetised_pair(lambda, 4, 3).set("time.follow", "species"), 20);
  }
}

BOOST_AUTO_TEST_CASE(below_four_debye_lengths_a_cell_the_electrons_sound_returns) {
  // The Debye length is λ c/ω, for c = 20 and ω² = 202.
  const auto at_width = [](double debye_lengths) {
    return unmagnetised_pair(0.5 / debye_lengths * std::sqrt(202) / 20, 4, 0);
  };
  check_tied_speed(at_width(4), std::sqrt(4 / 1.01));
  check_tied_speed(at_width(2), 20 * std::sqrt(1 - 200.0 / 202 / 4));
  check_tied_speed(at_width(1e-7), 20);
}

BOOST_AUTO_TEST_CASE(hot_and_cold_electrons_keep_their_electron_acoustic_wave) {
  Settings three = unmagnetised_pair(0, 4, 0).set("species.e.n", 1.5).set("species.c.n", 0.5);
  three.set("species.c.charge", -1.0).set("species.c.mass", 0.01).set("species.c.temperature", 0.0);
  // From Σ ω_s²/(v² − c_s²) = 0, the quasi-neutral dispersion relation.
  check_tied_speed(three, 20 * std::sqrt((50.0 + 2) / 202));
}

BOOST_AUTO_TEST_CASE(boltzmann_electrons_give_the_ions_their_sound) {
  check_tied_speed(unmagnetised_pair(1e-3, 4, 3)
                       .set("model.fields", "electrostatic")
                       .set("species.e.boltzmann", "true"),
                   std::sqrt(7));
}

BOOST_AUTO_TEST_CASE(steps_taper_to_make_the_quasi_neutral_field_second_order) {
  Settings smooth = read_case("smooth-quasi-neutral").set("model.lambda", 0.0);
  smooth.set("time.end", 0.05);
  const auto tapered = [&](double /*cells*/) { return smooth; };
  const auto fixed = [&](double cells) { return Settings(smooth).set("time.step", 0.2 / cells); };
  BOOST_TEST(orders_of_E(128, tapered).second > 1.8);
  BOOST_TEST(orders_of_E(128, fixed).second < 1.2);
  // On coarser grids Ex has a larger error, of first order, that the taper does not touch.
  BOOST_TEST(orders_of_E(512, tapered).first > 1.8);
  BOOST_TEST(orders_of_E(512, fixed).first < 1.2);
}

BOOST_AUTO_TEST_CASE(steps_taper_only_where_that_helps) {
  const Settings smooth =
      read_case("smooth-quasi-neutral").set("model.lambda", 0.0).set("grid.cells", 64.0);
  const auto last_part = [&](const std::string& key, const std::string& value) {
    const Tally tally = run(Settings(smooth).set(key, value)).tally;
    return tally.last_step / tally.longest_step;
  };
  // Each takes two thirds of what is left, until that is below a step over the number of cells.
  const double tapered = last_part("scheme.name", "ap2");
  check(tapered > 0.9 / (3 * 64) && tapered <= 1.0 / 64);
  check_close(last_part("time.step", "0.002"), 1, 1e-9);
  // Otherwise the last two share what is left, which is over a step.
  check(last_part("scheme.name", "ap-robust") > 0.45);
  check(last_part("model.lambda", "0.1") > 0.45);
  check(last_part("time.end", "0.02") > 0.45);
}

BOOST_AUTO_TEST_CASE(a_published_scheme_goes_on_following_after_its_first_step) {
  const Settings pair = magnetised_pair()
                            .set("grid.boundary", "periodic")
                            .set("fields.Ey", 15.0)
                            .set("species.i.ux", -0.5)
                            .set("scheme.name", "ap")
                            .set("time.follow", "bulk");
  check_close(run(pair, 2).tally.last_step, 0.5 * first_limit(pair), 1e-9);
}

BOOST_AUTO_TEST_CASE(a_fixed_background_or_a_thin_plasma_has_no_fast_wave) {
  check_close(first_limit(magnetised_pair().erase("species.i")), 0.5 / 1.5);
  // The field still stops the part (h/4λ)² Z² n/M of the electrons' squared sound speed.
  check_close(first_limit(magnetised_pair().set("species.e.n", 1e-12).set("species.i.n", 1e-12)),
              0.5 / (0.5 + std::sqrt(1 - 12.5 * 12.5 * 1.8e-12)));
}

BOOST_AUTO_TEST_CASE(the_longest_step_bounds_any_other) {
  Settings pair = magnetised_pair().set("time.max_step", 0.003);
  check(run(pair, 1).tally.last_step == 0.003);
  check(run(pair.set("time.step", 0.004), 1).tally.last_step == 0.003);
  check(run(pair.set("time.step", 0.002), 1).tally.last_step == 0.002);
  check_holds(refusal_of([&] { run(pair.set("time.max_step", 0.0)); }), "time.max_step");
}

BOOST_AUTO_TEST_CASE(the_incident_rate_is_the_waves_own_however_long_the_run) {
  for (const double end : {1.0, 16 * std::numbers::pi, 1e4}) {
    check(incident_rate("1e-3 * sin(60 * t)", end) == 64);
  }
  // A Gaussian of width w changes at 1/w, and a ramp of length T at √3/T.
  check(incident_rate("exp(-((t - 3) * 32)^2)", 10) == 32);
  check(incident_rate("t", 7) == 0.25);
  check(incident_rate("1", 10) == 0);
  // A jump is not chased: a few dozen steps take the whole run.
  const double jump = incident_rate("t > 2 ? 1 : 0", 10);
  check(jump > 0.2 && jump < 2);
}

BOOST_AUTO_TEST_CASE(the_step_follows_the_incident_wave_down_to_that_of_light) {
  Settings driven = magnetised_pair().set("fields.Bz", 0.0);
  check_close(first_limit(driven.set("fields.incident_Ey", "sin(8 * t)")), 0.2 / 8);
  check_close(first_limit(driven.set("fields.incident_Ey", "sin(800 * t)")), 0.005);
  check_close(first_limit(driven.set("scheme.name", "ap")), 0.5 / 1.5);
}

BOOST_AUTO_TEST_CASE(a_step_that_skips_the_incident_wave_gets_a_warning) {
  Settings driven = magnetised_pair().set("fields.incident_Ey", "sin(8 * t)");
  check(Case(driven).warnings.empty());
  check(Case(Settings(driven).set("time.step", 0.1)).warnings.empty());
  check_holds(Case(Settings(driven).set("time.step", 0.2)).warnings.at(0),
              "fields.incident_Ey: changes within a step");
  check_holds(Case(driven.set("scheme.name", "ap")).warnings.at(0), "Set time.follow = bulk");
}

BOOST_AUTO_TEST_CASE(the_fields_do_not_depend_on_where_outputs_fall) {
  for (const std::string scheme : {"ap2", "ap-robust", "ap"}) {
    for (const double lambda : {0.0, 1e-6}) {
      const Settings problem = read_case("smooth-quasi-neutral")
                                   .set("grid.cells", 128.0)
                                   .set("time.end", "1/30")
                                   .set("scheme.name", scheme)
                                   .set("model.lambda", lambda);
      const Outcome plain = run(problem);
      // A stop moves a first-order error, which grows with the step: 0.4% at that of the species.
      const double allowed = 0.004 * first_limit(problem) /
                             first_limit(Settings(problem).set("time.follow", "species"));
      for (const std::string times :
           {"0.0333333", "1/30 - 1e-11", "0.033", "0.03333, 0.033331, 0.033332, 0.033333"}) {
        BOOST_TEST_INFO_SCOPE(scheme << ", λ = " << lambda << ", " << times);
        const Outcome stopped = run(Settings(problem).set("output.snapshot_times", times));
        check_below(distance(stopped.state, plain.state), allowed * max_norm(plain.state.Ex));
        check_below(gauss_residual(stopped.setup.model, stopped.state), 1e-13);
      }
      // The same for a restart.
      const Outcome early = run(Settings(problem).set("time.end", "1/30 - 1e-11"));
      Simulation rest(Case(problem), early.state, early.tally);
      rest.run();
      check_below(distance(rest.state(), early.state), 1e-8);
      check_close(rest.tally().last_step, 1e-11, 1e-5);
    }
  }
}

BOOST_AUTO_TEST_CASE(a_sliver_moves_the_state_by_its_own_length) {
  // Uniform flow in through an open end: the mass that enters counts the time.
  const Settings inflow = magnetised_pair()
                              .erase("species.i")
                              .set("fields.Bz", 0.0)
                              .set("species.e.charge", 0.0)
                              .set("species.e.temperature", 0.0)
                              .set("species.e.n", "x < 3.9 ? 0.5 : 5")
                              .set("time.step", 0.1)
                              .set("time.end", 0.21)
                              .set("scheme.name", "ap-robust");
  const Outcome outcome = run(Settings(inflow).set("output.snapshot_times", "0.2, 0.205"));
  check(outcome.tally.steps == 4);
  check_close(outcome.state.fluids[0].entered, 0.21 * 4.5 * 0.5, 1e-12);
  check_close(total_mass(outcome.setup.model.grid, outcome.state.fluids[0]),
              total_mass(outcome.setup.model.grid, outcome.setup.initial.fluids[0]) + 0.21 * 2.25);
  // Each sliver of 0.005 takes twice that from the step whose error the state carries.
  check_close(outcome.tally.felt_step, 0.08, 1e-12);
}

BOOST_AUTO_TEST_CASE(the_outer_field_follows_a_simple_wave) {
  Case setup(magnetised_pair().set("fields.Ey", 7.0));
  find_outer_plasma(setup.initial, setup.model);
  const double speed = std::sqrt(902 / 8.09);
  std::vector fluids(2, LorentzStage::Known(setup.model));
  for (LorentzStage::Known& fluid : fluids) {
    fluid.n[0] = fluid.n[6] = 3;
    fluid.q[0][0] = fluid.q[0][6] = 3 * (2 - 2.5 / 8);
  }
  const double grid_speed = speed * 0.5 / std::sqrt(0.25 + 1.0 / 12);
  for (const double cells_crossed : {0.5, 4.0}) {
    const OuterB outer =
        outer_B(setup.model, fluids, cells_crossed * 0.5 / grid_speed, polarisations[0]);
    const double half = (1 / speed - 0.01) / std::max(cells_crossed, 1.0);
    check_close(outer.left, -30 * std::pow(1 - half, 2) + 0.07);
    check_close(outer.right, -30 * std::pow(1 + half, 2) - 0.07);
  }
}

BOOST_AUTO_TEST_CASE(an_end_with_no_fast_wave_or_an_incident_one_keeps_silver_muller) {
  const auto speeds = [](const Settings& settings) {
    const Simulation simulation{Case(settings)};
    const Model& model = simulation.setup().model;
    return std::pair{model.outer_left.fast_speed > 0, model.outer_right.fast_speed > 0};
  };
  check(speeds(magnetised_pair()) == std::pair{true, true});
  check(speeds(magnetised_pair().set("fields.incident_Ey", "t")) == std::pair{false, true});
  check(speeds(magnetised_pair().set("species.i.n", "x < 4 ? 5 : 0")) == std::pair{true, false});
  check(speeds(magnetised_pair().set("fields.Bz", "x - 1")) == std::pair{false, true});
  check(speeds(magnetised_pair().set("grid.boundary", "wall")) == std::pair{false, false});
}

BOOST_AUTO_TEST_CASE(a_uniform_drift_passes_through_open_ends_unchanged) {
  for (const std::string scheme : {"ap2", "ap-robust"}) {
    const Outcome outcome = run(magnetised_pair()
                                    .set("species.i.ux", -0.5)
                                    .set("fields.Ey", 15.0)
                                    .set("scheme.name", scheme),
                                50);
    check_below(distance(outcome.state, outcome.setup.initial), 1e-10);
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace apem::testing
