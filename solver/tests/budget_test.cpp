#include "apem/solver/budget.hpp"

#include <boost/test/unit_test.hpp>
#include <cmath>
#include <numbers>

#include "apem/solver/checkpoint.hpp"
#include "problems.hpp"
#include "refusal.hpp"
#include "scratch_file.hpp"
#include "whole_model.hpp"

namespace budget_tests {
namespace {

using namespace apem;
using namespace apem::testing;

struct Audited {
  Balance balance;
  std::optional<EnergyGain> gain;
  /// When the audit spoke.
  double told = 0;
};

Audited audited(Simulation& simulation, EnergyBudget& budget, std::int64_t last_step = -1) {
  double told = 0;
  while (!simulation.finished() && simulation.tally().steps != last_step) {
    simulation.step();
    budget.follow(simulation);
    if (budget.audit(simulation, budget.balance(simulation), simulation.finished())) {
      check(told == 0, "it spoke twice");
      told = simulation.state().time;
    }
  }
  return {budget.balance(simulation), budget.gain(), told};
}

Audited audited(Case setup) {
  Simulation simulation(std::move(setup));
  EnergyBudget budget(simulation);
  return audited(simulation, budget);
}

Settings shipped(const char* name, int cells, const std::string& scheme) {
  return read_case(name).set("grid.cells", cells).set("scheme.name", scheme);
}

/// A cold gas with no charge that slides along y, and so stays as it is. Its free energy is 1/2.
Settings sliding_gas() {
  return Settings::parse(R"(
[model]
lambda = 1
[grid]
x_min = 0
x_max = 1
cells = 50
boundary = wall
[time]
end = 1
step = 0.01
[species.a]
charge = 0
mass = 1
temperature = 0
n = 1
uy = 1
)");
}

/// Unlike species at rest between walls. With `heated`, both have an energy equation.
Settings quiet_box(bool heated) {
  Settings box = Settings::parse(R"(
[model]
lambda = 0.1
[grid]
x_min = 0
x_max = 1
cells = 48
boundary = wall
[time]
end = 1
[species.e]
charge = -1
mass = 0.1
n = 1
[species.i]
charge = 2
mass = 3
temperature = 0.3
n = 0.5
)");
  return heated ? box.set("species.e.pressure", 1.0).set("species.i.pressure", 0.15) : box;
}

using Changes = std::vector<Settings::Entry>;

Settings with_all(Settings settings, const Changes& changes) {
  for (const auto& [key, value] : changes) {
    settings.set(key, value);
  }
  return settings;
}

/// Takes no step, but gives the gas energy at a rate per unit length that depends on x and t.
SchemeInfo tampering(const std::function<double(double, double)>& power) {
  struct Tampering final : Scheme {
    Tampering(const Grid& where, std::function<double(double, double)> what)
        : grid(where), power(std::move(what)) {}
    StepReport advance(const State& now, double dt, State& next) override {
      next = now;
      Field& qy = next.fluids[0].qy;
      for (Index k = 0; k < grid.cells; ++k) {
        qy[k] = std::sqrt(qy[k] * qy[k] + 2 * dt * power(grid.centre(k), now.time + dt / 2));
      }
      return {};
    }
    Grid grid;
    std::function<double(double, double)> power;
  };
  return {.name = "tampering",
          .asymptotic_preserving = true,
          .make = [power](const Model& model, Execution) {
            return std::make_unique<Tampering>(model.grid, power);
          }};
}

Case with_scheme(const Settings& settings, const SchemeInfo& scheme) {
  Case setup(settings);
  setup.scheme = &scheme;
  return setup;
}

/// Integrates to 1 over the cell at x = 0.31.
double in_one_cell(double x) { return std::abs(x - 0.31) < 0.005 ? 50 : 0; }

}  // namespace

BOOST_FIXTURE_TEST_SUITE(budget, ScratchFile)

BOOST_AUTO_TEST_CASE(light_brings_and_takes_its_poynting_flux) {
  for (const SchemeInfo* scheme : schemes()) {
    BOOST_TEST_INFO_SCOPE(scheme->name);
    for (const double Bz : {0.0, 30.0}) {
      // λ ∫ sin² over half a period, and Bz times the magnetic flux ∫ sin.
      const Audited in = audited(Case(
          shipped("incident-wave", 200, scheme->name).set("time.end", 0.5).set("fields.Bz", Bz)));
      check_close(in.balance.entered, 0.25 + Bz / std::numbers::pi, 5e-3);
      check_close(in.balance.energy.total() + in.balance.dissipated,
                  Bz * Bz / 2 + in.balance.entered, 1e-12);
      check(!in.gain);
    }
    // All of ∫ Ey²/2 leaves, but for what backward Euler has damped.
    const Audited out = audited(Case(shipped("vacuum-pulse", 200, scheme->name)));
    const double pulse = 0.04 * std::sqrt(std::numbers::pi / 2);
    check_close(out.balance.dissipated - out.balance.entered, pulse, 1e-4);
    if (scheme->name != "ap" && scheme->name != "ap-robust") {
      check_below(out.balance.dissipated, 0.005 * pulse);
    }
    check(!out.gain);
  }
}

BOOST_AUTO_TEST_CASE(a_shock_dissipates_what_its_jump_conditions_say) {
  // Streams at ±1 meet, with sound speed 1: √n − 1/√n = 1 between shocks of speed 1/(n − 1).
  const double n = std::numbers::phi * std::numbers::phi;
  const double time = 0.1;
  for (const char* scheme : {"ap2", "ap-robust", "classical"}) {
    Settings gas = shipped("shock", 400, scheme).set("model.lambda", 1).set("time.end", time);
    const Audited found = audited(Case(
        gas.set("species.e.charge", 0.0).set("species.e.mass", 3).set("species.e.temperature", 3)));
    check_close(found.balance.entered, 3 * 2 * time * 1.5, 1e-9);
    // The shocks' width, a few of the 250 cells between them, adds to it.
    check_close(found.balance.dissipated, 3 * 2 * time * (1.5 - (n * std::log(n) - 0.5) / (n - 1)),
                0.05);
    check(!found.gain);
  }
}

BOOST_AUTO_TEST_CASE(unlike_streams_bring_their_own_enthalpy) {
  Settings gas = sliding_gas().set("grid.boundary", "open").set("time.end", 0.02);
  gas.set("time.step", 0.004).set("grid.cells", 100).set("species.a.gamma", 2);
  gas.set("species.a.temperature", 0.25).set("species.a.n", "x < 0.5 ? 2 : 1");
  const Audited found = audited(Case(gas.set("species.a.ux", 0.5)));
  // q (u²/2 + 2 T n) on the left, less that on the right.
  check_close(found.balance.entered, 0.02 * (1 * (0.625 + 1) - 0.5 * (0.625 + 0.5)), 1e-10);
}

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

BOOST_AUTO_TEST_CASE(a_budget_goes_on_from_a_checkpoint_bit_for_bit) {
  const SchemeInfo scheme = tampering([](double x, double) { return 0.1 * in_one_cell(x); });
  Settings busy = busy_problem().set("fields.incident_Ey", "sin(9*t)").set("time.step", 0.01);
  // Before a gain, with one held for the end, and after one.
  for (const Case& setup :
       {Case(busy), with_scheme(sliding_gas().set("species.a.temperature", 9), scheme),
        with_scheme(sliding_gas(), scheme)}) {
    Simulation whole(setup);
    EnergyBudget kept(whole);
    audited(whole, kept, 40);
    Checkpoint saved =
        read_checkpoint(holding(CheckpointEncoder(setup).encode(whole, kept.records())), setup);
    Simulation resumed(setup, saved.state, saved.tally);
    check_close(EnergyBudget(resumed).start_time(), 0.4);
    EnergyBudget adopted(resumed, saved.records);
    check(audited(whole, kept).told == audited(resumed, adopted).told);
    check(std::ranges::equal(kept.records(), adopted.records(), {}, &Column::values,
                             &Column::values));
  }
}

BOOST_AUTO_TEST_CASE(both_polarisations_bring_the_same_energy) {
  // Half a unit of time of sin 2πt brings 1/4, over any uniform B, and the wall lets none out.
  for (const auto& [wave, field] : {std::pair{"Ey", "Bz"}, {"Ez", "By"}}) {
    Settings vacuum = shipped("incident-wave", 200, "ap2").erase("fields").set("time.end", 0.5);
    vacuum.set(std::string("fields.incident_") + wave, "sin(2*pi*t)")
        .set("grid.boundary_right", "wall");
    const Balance plain = audited(Case(vacuum)).balance;
    check_close(plain.entered, 0.25, 1e-3);
    // The uniform field adds ±3 ∫ E dt = ±3/π.
    const Balance over = audited(Case(vacuum.set(std::string("fields.") + field, 3.0))).balance;
    check_close(over.entered, 0.25 + (wave[1] == 'y' ? 3 : -3) / std::numbers::pi, 2e-3);
    check_below(over.dissipated - plain.dissipated, 1e-12);
  }
}

BOOST_AUTO_TEST_CASE(what_drives_a_heated_plasma_is_all_counted_as_entered) {
  // With an energy equation nothing is dissipated, so the two sides of the budget must agree.
  const Settings::Entry electrostatic{"model.fields", "electrostatic"};
  for (const Changes& drive : std::vector<Changes>{
           {{"species.i.force_x", "-0.5"}},
           {{"species.e.force_z", "x * sin(3*t)"}, {"fields.Bx", "1"}},
           {{"species.e.source", "2*x*(1 + t)"}, {"species.i.source", "x*(1 + t)"}},
           {electrostatic, {"boundary.left.potential", "1 + t"}, {"boundary.right.potential", "1"}},
           {{"grid.boundary", "open"},
            {"species.e.ux", "x"},
            {"species.i.ux", "x"},
            {"species.i.uz", "2"}}}) {
    BOOST_TEST_INFO_SCOPE(drive.back().first);
    const Audited found = audited(Case(with_all(quiet_box(true), drive)));
    check(!found.gain && found.balance.entered != 0);
    // The rates are second order in the step, and first order in h at an open side.
    check_below(found.balance.dissipated, 0.02 * std::abs(found.balance.entered));
  }
}

BOOST_AUTO_TEST_CASE(boltzmann_electrons_bring_their_free_energy) {
  const Settings box =
      quiet_box(false).set("model.fields", "electrostatic").set("species.e.boltzmann", "true");
  for (const Changes& drive :
       std::vector<Changes>{{{"species.i.source", "1 + 0.1*x"}},
                            {{"boundary.right.potential", "0.5*t"}},
                            {{"grid.boundary", "open"}, {"species.i.ux", "x"}}}) {
    BOOST_TEST_INFO_SCOPE(drive.back().first);
    const Audited found = audited(Case(with_all(box, drive)));
    // These flows are smooth, and dissipate next to nothing.
    check_below(found.balance.dissipated, 0.02 * std::abs(found.balance.entered));
    check(!found.gain);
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

BOOST_AUTO_TEST_CASE(the_budget_of_the_whole_model_goes_on_from_its_records) {
  for (const Settings& settings : {driven_plasma(), argon_at_electrode()}) {
    Simulation first{Case(settings)};
    EnergyBudget budget(first);
    audited(first, budget, 3);
    Simulation second(Case(settings), first.state(), first.tally());
    EnergyBudget resumed(second, budget.records());
    const Balance whole = audited(first, budget).balance;
    const Balance found = audited(second, resumed).balance;
    check(found.entered == whole.entered && found.dissipated == whole.dissipated &&
          found.doubt == whole.doubt);
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace budget_tests
