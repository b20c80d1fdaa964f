#include <boost/test/unit_test.hpp>
#include <cmath>
#include <string>

#include "apem/solver/simulation.hpp"
#include "apem/stability/case_stability.hpp"

namespace apem::stability {
namespace {

std::string advice_for(const Settings& settings) {
  return stability_warning(Case(settings)).value_or("");
}

bool misses_growth(const Settings& settings) {
  return advice_for(settings).find("miss the growth") != std::string::npos;
}

double number_after(const std::string& text, const std::string& words) {
  const auto at = text.find(words);
  BOOST_REQUIRE_MESSAGE(at != std::string::npos, text << " lacks: " << words);
  return std::stod(text.substr(at + words.size()));
}

/// Two electron beams over fixed ions, with ωp = 1, c = 1 and a longest wave of ξ = 1.
Settings two_beams() {
  return Settings::parse(R"(
    [model]
    lambda = 1
    background = 1
    [grid]
    x_min = 0
    x_max = 2*pi
    cells = 64
    boundary = periodic
    [time]
    end = 100
    [species.a]
    charge = -1
    mass = 1
    temperature = 2e-6
    n = 0.5
    [species.b]
    charge = -1
    mass = 1
    temperature = 2e-6
    n = 0.5
  )");
}

Settings filaments() {
  return two_beams()
      .set("species.a.uy", 0.1)
      .set("species.b.uy", -0.1)
      .set("fields.Bz", "1e-9 * cos(x)");
}

/// From the second half of a run, in the first species' density.
double measured_rate(const Settings& settings) {
  const auto swing = [&](double end) {
    Simulation simulation(Case(Settings(settings).set("time.end", end)));
    simulation.run();
    const auto [least, most] = std::ranges::minmax(simulation.state().fluids[0].n.values());
    return most - least;
  };
  const double end = settings.number("time.end");
  return std::log(swing(end) / swing(end / 2)) / (end / 2);
}

/// The warning names the exact rate, and at the step that it advises the run has that rate.
void check_advice(Settings settings, double exact_rate) {
  const std::string advice = advice_for(settings);
  BOOST_TEST(misses_growth(settings));
  BOOST_TEST(number_after(advice, "at the rate ") == exact_rate,
             boost::test_tools::tolerance(0.005));
  const std::string key = settings.has("time.step") ? "time.step" : "time.max_step";
  settings.set(key, number_after(advice, key + " = "));
  BOOST_TEST(advice_for(settings) == "");
  BOOST_TEST(measured_rate(settings) == exact_rate, boost::test_tools::tolerance(0.04));
}

}  // namespace

BOOST_AUTO_TEST_SUITE(missed_growth)

BOOST_AUTO_TEST_CASE(the_wrong_weibel_run_is_warned_and_the_right_one_is_not) {
  // (γ² + ξ²c² + ωp²)(γ² + ξ²T) = ξ²v²ωp²
  check_advice(filaments(), 0.07061);
  check_advice(filaments().set("species.a.temperature", 0).set("species.b.temperature", 0),
               0.07062);
  BOOST_TEST(advice_for(filaments().set("time.step", 0.5)) == "");
}

BOOST_AUTO_TEST_CASE(a_two_stream_rate_that_the_scheme_misses_is_named) {
  // Cold beams at ±v: γ² = (√(1 + 8ξ²v²) − 1)/2 − ξ²v².
  Settings beams = two_beams().set("species.a.ux", 0.6).set("species.b.ux", -0.6);
  beams.set("species.a.n", "0.5 + 1e-9 * cos(x)").set("time.end", 40);
  const double rate = std::sqrt((std::sqrt(1 + 8 * 0.36) - 1) / 2 - 0.36);
  BOOST_TEST(advice_for(beams) == "");
  BOOST_TEST(measured_rate(beams) == rate, boost::test_tools::tolerance(0.02));

  // Here no step would do.
  beams.set("scheme.name", "ap-robust").set("grid.cells", 16);
  const std::string advice = advice_for(beams);
  BOOST_TEST(advice.find("aise grid.cells") != std::string::npos, advice);
  BOOST_TEST(number_after(advice, "at the rate ") == rate, boost::test_tools::tolerance(0.005));
  BOOST_TEST(measured_rate(beams) < 0.9 * rate);
}

BOOST_AUTO_TEST_CASE(a_buneman_drift_needs_the_plasma_period) {
  Settings drift =
      two_beams().set("model.lambda", 1e-3).set("model.background", 0).set("time.end", 5);
  drift.set("species.a.ux", "1 + 1e-6 * cos(x)")
      .set("species.b.charge", 1)
      .set("species.b.mass", 4);
  BOOST_TEST(misses_growth(drift));
  const double step = number_after(advice_for(drift), "time.max_step = ");
  BOOST_TEST(step * std::sqrt(0.625) / 1e-3 == 0.1, boost::test_tools::tolerance(0.05));
  BOOST_TEST(!misses_growth(Settings(drift).set("time.max_step", step)));
  // Electrons that are hotter than their drift are stable.
  BOOST_TEST(!misses_growth(drift.set("species.a.temperature", 4)));
}

BOOST_AUTO_TEST_CASE(growth_that_the_run_cannot_show_draws_no_warning) {
  BOOST_TEST(advice_for(filaments().set("time.end", 10)) == "");
  BOOST_TEST(advice_for(filaments().set("fields.Bz", 0)) == "");
  // A seed that is the same in both beams keeps the mirror symmetry in y, and makes no Bz.
  Settings mirrored = filaments().set("fields.Bz", 0).set("species.a.n", "0.5 + 1e-6 * cos(x)");
  BOOST_TEST(misses_growth(mirrored));
  BOOST_TEST(advice_for(mirrored.set("species.b.n", "0.5 + 1e-6 * cos(x)")) == "");
}

BOOST_AUTO_TEST_CASE(a_local_state_says_what_current_it_cancels) {
  const LocalState state = local_state(Case(filaments().set("species.a.ux", 0.4)), 1);
  BOOST_TEST(state.current_x == -0.2);
  BOOST_TEST(state.current_y == 0);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace apem::stability
