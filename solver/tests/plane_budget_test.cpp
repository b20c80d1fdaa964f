// The energy budget on a plane.
#include <boost/test/unit_test.hpp>
#include <cmath>

#include "apem/solver/budget.hpp"
#include "plane_data.hpp"
#include "refusal.hpp"

namespace plane_budget_tests {
namespace {

using namespace apem;
using namespace apem::testing;

/// An open box of 1 × 1.2 with nothing in it, and these keys.
Settings open_box(const std::vector<Settings::Entry>& changes) {
  Settings settings = Settings::parse(R"(
[model]
lambda = 1
[grid]
x_min = 0
x_max = 1
cells = 24
y_min = 0
y_max = 1.2
cells_y = 20
[time]
end = 0.7
max_step = 0.01
)");
  for (const auto& [key, value] : changes) {
    settings.set(key, value);
  }
  return settings;
}

Settings gas_in(Settings box) {
  return box.set("species.a.charge", 0.0).set("species.a.mass", 2).set("species.a.n", 1);
}

void follow_to(std::int64_t last_step, Simulation& simulation, EnergyBudget& budget) {
  while (!simulation.finished() && simulation.tally().steps != last_step) {
    simulation.step();
    budget.follow(simulation);
    budget.audit(simulation, budget.balance(simulation), simulation.finished());
  }
}

/// The change of the energy is what entered, but for the 0.16% or less that the scheme dissipates.
void check_accounted(const Settings& settings, std::string_view what) {
  Simulation simulation{Case(settings)};
  EnergyBudget budget(simulation);
  const double first = budget.balance(simulation).energy.total();
  follow_to(-1, simulation, budget);
  const Balance balance = budget.balance(simulation);
  const double change = balance.energy.total() - first;
  BOOST_TEST_INFO_SCOPE(what);
  check(std::abs(change) > 1e-3);
  check_close(balance.entered, change, 0.003);
  check_below(balance.entered - balance.dissipated - change, 1e-12);
  check(!budget.gain());
}

/// Takes no step, but speeds up the gas in one cell.
struct Stirring final : Scheme {
  StepReport advance(const State& now, double dt, State& next) override {
    next = now;
    next.fluids[0].qz(5, 13) += 100 * dt;
    return {};
  }
};

}  // namespace

BOOST_AUTO_TEST_SUITE(plane_budget)

BOOST_AUTO_TEST_CASE(light_leaves_through_each_side) {
  const std::string bump = "exp(-25 * ((x - 0.45)^2 + (y - 0.65)^2))";
  for (const std::string side : {"_left", "_right", "_bottom", "_top", ""}) {
    for (const std::string field : {"fields.Bz", "fields.Ez"}) {
      check_accounted(open_box({{"grid.boundary", "wall"},
                                {"grid.boundary" + side, "open"},
                                {"time.end", "1"},
                                {"fields.Bx", "0.3"},
                                {"fields.By", "-0.2"},
                                {field, bump}}),
                      field + side);
    }
  }
}

BOOST_AUTO_TEST_CASE(a_gas_carries_its_energy_through_all_sides) {
  check_accounted(gas_in(open_box({{"species.a.pressure", "0.3 + 0.1*x*y"},
                                   {"species.a.ux", "0.5*x - 0.2"},
                                   {"species.a.uy", "0.3*y - 0.1"}})),
                  "gas");
}

BOOST_AUTO_TEST_CASE(sources_and_forces_work_in_every_row) {
  for (const std::string key : {"source", "force_x", "force_y", "force_z"}) {
    check_accounted(
        gas_in(open_box({{"grid.boundary", "wall"},
                         {"species.a.pressure", "0.3"},
                         {"species.a." + key, "(0.5 + t) * sin(3*x)^2 * y * (1.2 - y) * 4"}})),
        key);
  }
}

BOOST_AUTO_TEST_CASE(a_gain_is_placed_in_x_and_y_and_outlives_a_restart) {
  const SchemeInfo stirring{
      .name = "stirring", .asymptotic_preserving = true, .make = [](const Model&, Execution) {
        return std::make_unique<Stirring>();
      }};
  Case setup(gas_in(open_box(
      {{"grid.boundary", "wall"}, {"species.a.temperature", "0"}, {"species.a.uz", "1"}})));
  setup.scheme = &stirring;
  Simulation simulation(setup);
  EnergyBudget budget(simulation);
  follow_to(20, simulation, budget);
  const EnergyGain gain = EnergyBudget(simulation, budget.records()).gain().value_or(EnergyGain{});
  check_close(gain.x, 5.5 / 24);
  check_close(gain.y, 13.5 * 0.06);
  check(!gain.widespread);
}

BOOST_AUTO_TEST_CASE(the_accounts_go_on_from_their_records) {
  const Case setup(small_plane({{"time.max_step", "0.05"}}));
  Simulation whole(setup);
  EnergyBudget budget(whole);
  follow_to(3, whole, budget);
  Simulation resumed(setup, whole.state(), whole.tally());
  EnergyBudget restored(resumed, budget.records());
  follow_to(-1, whole, budget);
  follow_to(-1, resumed, restored);
  check(budget.balance(whole).entered != 0);
  check(restored.balance(resumed).entered == budget.balance(whole).entered);
  check(restored.balance(resumed).dissipated == budget.balance(whole).dissipated);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace plane_budget_tests
