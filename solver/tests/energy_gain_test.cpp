// When the energy budget warns of energy from nowhere, and when it must not.
#include <boost/test/unit_test.hpp>

#include "budget_problems.hpp"
#include "whole_model.hpp"

namespace budget_tests {

BOOST_AUTO_TEST_SUITE(energy_gain)

BOOST_AUTO_TEST_CASE(steps_far_above_the_light_step_raise_no_alarm) {
  for (const char* scheme : {"ap2", "ap-robust", "ap"}) {
    BOOST_TEST_INFO_SCOPE(scheme);
    for (const char* name : {"incident-wave", "vacuum-pulse"}) {
      for (const double step : {0.13, 0.4, 7.0}) {
        Settings settings = shipped(name, 50, scheme).set("time.step", step).set("time.end", 30);
        check(!audited(Case(settings.set("fields.Bz", "3 + x"))).gain, name);
      }
    }
    // The drive is slow, so nearly all that enters is kept.
    const Audited found = audited(Case(shipped("switch-high-one-fluid-weak", 1000, scheme)));
    check_below(found.balance.dissipated, 0.05 * found.balance.entered);
    check(!found.gain);
  }
}

BOOST_AUTO_TEST_CASE(the_swing_of_an_explicit_scheme_is_no_gain) {
  // At δ ωp = 1 a plasma oscillation's energy swings between 1 and 2 of its start.
  Settings plasma = sliding_gas().set("species.a.charge", -1).set("scheme.name", "classical");
  plasma.set("grid.x_max", 1000).set("grid.boundary", "periodic").set("time.step", 1);
  const Audited found = audited(Case(plasma.set("time.end", 62)));
  check_close(found.balance.dissipated, -500, 1e-9);
  check(!found.gain);
  check(audited(Case(plasma.set("time.step", 2.1))).gain.has_value(), "an unstable step");
  // The pressure's first push is out of step too, and the drive soon outgrows it.
  check(!audited(Case(shipped("switch-high-one-fluid-weak", 200, "classical"))).gain);
}

BOOST_AUTO_TEST_CASE(a_plasma_that_settles_raises_no_alarm) {
  Settings rest = sliding_gas().erase("time.step").set("grid.cells", 64).set("species.a.uy", 0.0);
  rest.set("species.a.charge", -1).set("species.a.temperature", 1);
  rest.set("species.a.n", "1 + 0.5*cos(2*pi*x)").set("grid.boundary", "open");
  for (const char* scheme : {"ap2", "ap-robust", "ap"}) {
    for (const double lambda : {0.03, 1e-3, 1e-6}) {
      check(!audited(Case(rest.set("scheme.name", scheme).set("model.lambda", lambda))).gain,
            scheme);
    }
  }

  // This pressure holds 1.308 more than an even one. So 0.040 may be gained, or 0.1035 after a
  // loss.
  const auto warns = [](double loss, double gain) {
    const SchemeInfo scheme =
        tampering([=](double x, double t) { return t < 0.5 ? -loss : 3 * gain * in_one_cell(x); });
    Settings gas = sliding_gas().set("species.a.n", "x < 0.5 ? 1.5 : 0.5");
    return audited(with_scheme(gas.set("species.a.temperature", 10), scheme)).gain.has_value();
  };
  check(!warns(0, 0.039) && warns(0, 0.041));
  check(!warns(0.2, 0.103) && warns(0.2, 0.104));
}

BOOST_AUTO_TEST_CASE(a_gain_is_placed_in_time_and_space) {
  const SchemeInfo scheme =
      tampering([](double x, double t) { return t > 0.4 ? 0.1 * in_one_cell(x) : 0; });
  for (const double Bz : {0.0, 1e9}) {
    const Audited found = audited(with_scheme(sliding_gas().set("fields.Bz", Bz), scheme));
    check_close(found.balance.dissipated, -0.06, 1e-10);
    BOOST_REQUIRE(found.gain);
    const EnergyGain gain = found.gain.value_or(EnergyGain{});
    // 0.027 is the first thousandth above 5% of 0.5 and itself.
    check_close(gain.since, 0.4);
    check_close(gain.time, 0.67);
    check_close(gain.amount, 0.027, 1e-10);
    check_close(gain.free, 0.527);
    check_close(gain.x, 0.31);
    check(!gain.widespread && found.told == gain.time);
  }
  check(!audited(with_scheme(sliding_gas().set("time.end", 0.66), scheme)).gain);

  // Beside this much heat it may be the start of a larger flow, and so waits for the end.
  const Audited hot = audited(with_scheme(sliding_gas().set("species.a.temperature", 9), scheme));
  check(hot.told == 1);
  check_close(hot.gain.value_or(EnergyGain{}).time, 0.67);
  check_close(hot.gain.value_or(EnergyGain{}).amount, 0.06, 1e-10);
}

BOOST_AUTO_TEST_CASE(a_gain_is_found_after_a_loss_or_when_brief_or_wide) {
  const auto gain_of = [](const std::function<double(double, double)>& power) {
    const SchemeInfo scheme = tampering(power);
    return audited(with_scheme(sliding_gas(), scheme)).gain.value_or(EnergyGain{});
  };
  const EnergyGain late =
      gain_of([](double x, double t) { return t < 0.5 ? -0.5 : 0.1 * in_one_cell(x); });
  check_close(late.since, 0.5);
  check_close(late.x, 0.31);
  const EnergyGain brief =
      gain_of([](double x, double t) { return t < 0.01 ? 9 * in_one_cell(x) : 0; });
  check_close(brief.time, 0.01);
  check_close(brief.x, 0.31);
  const EnergyGain wide = gain_of([](double x, double) { return 1 - std::abs(x - 0.71); });
  check_close(wide.x, 0.71);
  check(wide.widespread);
}

BOOST_AUTO_TEST_CASE(the_published_schemes_make_energy_at_a_sharp_edge) {
  Settings edge = sliding_gas().set("species.a.charge", -1).set("species.a.uy", 0.0);
  edge.set("grid.x_max", 6.5).set("time.step", 0.05).set("time.end", 100);
  edge.set("species.a.n", "x < 2.6 ? 0.1 : 1");
  Settings warm = Settings(edge).set("species.a.temperature", 2e-8);
  edge.set("fields.Bz", 0.4).set("fields.Ey", "1e-6 * sin(pi*x/6.5)");
  for (const char* scheme : {"ap", "classical"}) {
    for (Settings settings : {edge, warm}) {
      const Audited found = audited(Case(settings.set("scheme.name", scheme)));
      // The place is known to three cells.
      check_below(found.gain.value_or(EnergyGain{}).x - 2.6, 3 * 0.13);
    }
  }
}

BOOST_AUTO_TEST_CASE(no_drive_raises_an_alarm, *long_run()) {
  const Settings::Entry electrostatic{"model.fields", "electrostatic"};
  const Settings::Entry electrodes{"grid.boundary", "electrode"};
  const std::vector<Changes> drives{
      {{"species.i.force_x", "-0.5"}, {"time.end", "10"}},
      {{"species.i.force_x", "t > 0.3"},
       {"fields.Bz", "300"},
       {"model.lambda", "1e-4"},
       {"grid.boundary", "periodic"},
       {"time.step", "0.002"}},
      {{"species.e.source", "2 + 2*sin(5*t)"}, {"species.i.source", "1 + sin(5*t)"}},
      {electrodes, {"species.e.source", "2"}, {"species.i.source", "1"}},
      {electrodes, {"model.lambda", "1e-4"}},
      {electrodes,
       electrostatic,
       {"boundary.left.potential", "10*sin(6*t)"},
       {"boundary.right.potential", "0"}},
      {{"grid.boundary_left", "inflow"}, {"boundary.left.n_e", "3"}, {"boundary.left.n_i", "1.5"}},
      {{"grid.boundary_left", "inflow"}, {"boundary.left.ux_e", "2"}, {"boundary.left.ux_i", "2"}}};
  for (const char* scheme : {"ap2", "ap-robust"}) {
    for (const bool heated : {false, true}) {
      for (const Changes& drive : drives) {
        const Settings settings = with_all(quiet_box(heated), drive).set("scheme.name", scheme);
        check(!audited(Case(settings)).gain, settings.to_ini());
      }
    }
    check(!audited(Case(argon_at_electrode().set("scheme.name", scheme))).gain, scheme);
  }
}

BOOST_AUTO_TEST_CASE(a_force_does_not_hide_a_gain_beside_it) {
  // The force's work on the sliding gas, 0.1 in unit time, is done by the tampering. So is a gain
  // at 0.71.
  const auto run_with = [](double extra) {
    const SchemeInfo scheme = tampering([extra](double x, double t) {
      return 0.1 * (1 + 0.1 * t) + (std::abs(x - 0.71) < 0.01 ? extra : 0);
    });
    Case setup(sliding_gas().set("species.a.force_y", 0.1));
    setup.scheme = &scheme;
    return audited(std::move(setup));
  };
  const Audited honest = run_with(0);
  check(!honest.gain);
  check_close(honest.balance.entered, 0.105, 1e-12);
  check_close(run_with(5).gain.value_or(EnergyGain{}).x, 0.71, 1e-12);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace budget_tests
