// What the energy budget counts as entered and dissipated, and how it goes on after a restart.
#include "apem/solver/budget.hpp"

#include <boost/test/unit_test.hpp>
#include <cmath>
#include <numbers>

#include "apem/solver/checkpoint.hpp"
#include "budget_problems.hpp"
#include "problems.hpp"
#include "scratch_file.hpp"
#include "whole_model.hpp"

namespace budget_tests {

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
    // Cell averages of a Gaussian of width w hold less of it, by h²/12w².
    const double held = scheme->holds_averages ? 1 - 1 / (12 * std::pow(200 * 0.08, 2)) : 1;
    check_close(out.balance.dissipated - out.balance.entered, held * pulse, 1e-4);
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
