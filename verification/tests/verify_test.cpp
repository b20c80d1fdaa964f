#include "apem/verification/verify.hpp"

#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <cmath>
#include <numbers>

#include "../../solver/tests/refusal.hpp"
#include "measure/column_size.hpp"
#include "references/reference.hpp"

namespace apem::verification {
namespace {

/// The budget leaves room for no long run, and for the check of no remedy but a small one.
VerifyResult verified(const Settings& problem, double tolerance = 0.01, double budget = 3e7) {
  Runner runner({.jobs = 1});
  return verify(problem, {tolerance, budget}, runner);
}

Settings study_case(const std::string& name) {
  return Settings::read(std::filesystem::path(shipped_cases().front()).parent_path().parent_path() /
                        "studies/verification/cases" / (name + ".ini"));
}

const ColumnError& column_named(const VerifyResult& result, const std::string& name) {
  const auto found = std::ranges::find(result.columns, name, &ColumnError::name);
  BOOST_REQUIRE(found != result.columns.end());
  return *found;
}

bool has_note(const VerifyResult& result, const char* text) {
  return std::ranges::any_of(result.notes,
                             [&](const auto& note) { return note.find(text) != note.npos; });
}

double true_error(const VerifyResult& result, const ColumnError& column, const Profile& exact,
                  double mean = 0) {
  Profile found{result.x, column.values, exact.kind};
  std::ranges::for_each(found.values, [&](double& value) { value -= mean; });
  return norm_of(difference(found, exact)) / column.scale;
}

/// A bar must hold the error, and one far above it would turn good runs away.
void check_bars(const Settings& problem, const Reference& reference, const Words& names,
                double loosest) {
  const VerifyResult result = verified(problem, 0.9);
  const Unknowns unknowns(Case(problem).model);
  for (const std::string& name : names) {
    const Unknown& unknown = *unknowns.find(name);
    const ColumnError& column = column_named(result, name);
    const double mean = reference.waves.empty() ? 0 : reference.waves[unknown.index].mean;
    const double ratio =
        column.error / true_error(result, column, reference.profile(unknown), mean);
    BOOST_TEST_MESSAGE(result.scheme << ' ' << name << ": the bar is " << ratio << " errors");
    BOOST_TEST((ratio >= 1 && ratio <= loosest),
               result.scheme << ' ' << name << ": the bar is " << ratio << " errors");
  }
}

/// Electrons at rest in a periodic box, with ωp = 1/λ.
Settings electron_box(double lambda) {
  return Settings::parse(R"(
    [grid]
    x_min = 0
    x_max = 1
    cells = 64
    boundary = periodic
    [time]
    end = 0.25
    [species.e]
    charge = -1
    mass = 1
    n = 1
  )")
      .set("model.lambda", lambda);
}

Settings sound_wave(const char* amplitude) {
  const std::string wave = std::string(amplitude) + " * sin(2*pi*x)";
  return electron_box(1)
      .set("species.e.charge", 0)
      .set("species.e.n", "1 + " + wave)
      .set("species.e.ux", wave);
}

Settings with_remedy(Settings problem, const VerifyResult& result) {
  BOOST_REQUIRE(result.remedy);
  for (const auto& [key, value] : result.remedy.value_or(Remedy{}).overrides) {
    problem.set(key, value);
  }
  return problem;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(verifying)

BOOST_AUTO_TEST_CASE(bars_hold_the_error_against_a_spectral_solution) {
  const Words all{"n_e", "nux_e", "nuy_e", "n_i", "nux_i", "nuy_i", "Ex", "Ey", "Bz"};
  for (const char* name : {"smooth-two-fluid", "smooth-quasi-neutral"}) {
    Settings problem = read_case(name).set("grid.cells", 64).set("time.end", 0.05);
    const Reference exact = solved(Case(problem).model.lambda < 1e-3 ? "limit" : "spectral",
                                   Case(problem), {.points = 64});
    for (const char* scheme : {"ap2", "ap-robust", "ap"}) {
      check_bars(problem.set("scheme.name", scheme), exact, all, 2.5);
    }
  }
}

BOOST_AUTO_TEST_CASE(bars_hold_the_error_of_a_small_wave_on_a_uniform_plasma) {
  Settings problem = electron_box(0.3).set("fields.Bz", 2.5).set("time.end", 0.4);
  const Reference exact = solved("wave", Case(problem), {.frequency = 7.5, .amplitude = 1e-6});
  start_from(exact.waves, Case(problem), problem);
  for (const char* scheme : {"ap2", "ap-robust", "classical"}) {
    check_bars(problem.set("scheme.name", scheme), exact, {"n_e", "nux_e", "nuy_e", "Ex", "Bz"},
               2.5);
  }
}

BOOST_AUTO_TEST_CASE(bars_hold_the_error_of_shocks_and_contacts) {
  for (const char* name : {"isothermal-tube", "polytropic-tube"}) {
    Settings problem = study_case(name).set("grid.cells", 100);
    const Reference exact = solved("riemann", Case(problem), {});
    for (const char* scheme : {"ap2", "ap-robust"}) {
      check_bars(problem.set("scheme.name", scheme), exact, {"n_gas", "nux_gas", "nuy_gas"}, 2.5);
    }
  }
}

BOOST_AUTO_TEST_CASE(a_good_run_is_trusted_and_shows_both_orders,
                     *boost::unit_test::label("long")) {
  const VerifyResult result = verified(read_case("smooth-two-fluid").set("grid.cells", 128));
  BOOST_TEST((result.trusted && result.study.passed() && !result.remedy));
  const ColumnError& Ey = column_named(result, "Ey");
  BOOST_TEST(std::abs(Ey.grid.order - 2) < 0.25);
  BOOST_TEST(std::abs(Ey.step.order - 2) < 0.25);
  BOOST_TEST(norm_of({result.x, Ey.band, Values::averages}) == Ey.error * Ey.scale,
             boost::test_tools::tolerance(1e-12));
}

BOOST_AUTO_TEST_CASE(a_wave_is_judged_alike_however_small) {
  const ColumnError large = column_named(verified(sound_wave("1e-4")), "n_e");
  const ColumnError small = column_named(verified(sound_wave("1e-8")), "n_e");
  BOOST_TEST(large.scale == 2e-4 / std::numbers::pi, boost::test_tools::tolerance(0.01));
  BOOST_TEST(small.scale == 2e-8 / std::numbers::pi, boost::test_tools::tolerance(0.01));
  BOOST_TEST((small.error > large.error / 2 && small.error < 2 * large.error));
  BOOST_TEST(!verified(sound_wave("1e-8").set("grid.cells", 8)).trusted);
}

BOOST_AUTO_TEST_CASE(rounding_in_a_steady_drift_is_no_error) {
  Settings drift = study_case("exb-drift-unstable").set("constants.a", 1e-15).set("grid.cells", 16);
  const VerifyResult result = verified(drift.set("time.end", "L/vA"));
  BOOST_TEST(result.trusted);
  BOOST_TEST(std::ranges::all_of(result.columns, &ColumnError::uniform));
}

BOOST_AUTO_TEST_CASE(a_pulse_that_has_left_leaves_a_good_run) {
  BOOST_TEST(
      verified(read_case("vacuum-pulse").set("grid.cells", 200).set("scheme.name", "ap2")).trusted);
}

BOOST_AUTO_TEST_CASE(a_step_that_spans_the_run_is_halved_too) {
  // The sound speed is so low that the CFL number sets no step.
  Settings gyration = electron_box(1).set("species.e.temperature", 1e-12).set("grid.cells", 4);
  gyration.set("species.e.uy", 1e-9).set("fields.Bz", 8);
  const VerifyResult result = verified(gyration);
  BOOST_TEST((result.steps == 1 && !result.trusted && result.worst().limit() == "step"));
  BOOST_TEST(verified(with_remedy(gyration, result)).trusted);
}

BOOST_AUTO_TEST_CASE(a_wave_that_every_halving_damps_is_found, *boost::unit_test::label("long")) {
  // A plasma oscillation rides on a drift along y, and no halving of the step leaves any of it.
  const auto oscillation = [](double lambda) {
    return electron_box(lambda).set("species.e.ux", "0.1 * sin(2*pi*x)").set("grid.cells", 16);
  };
  const VerifyResult followed = verified(oscillation(2e-4));
  BOOST_TEST((!followed.trusted && column_named(followed, "nux_e").step.error > 0.3));
  BOOST_TEST(has_note(followed, "Halving it does not help"));

  const VerifyResult glimpsed = verified(oscillation(1e-9));
  BOOST_TEST((!glimpsed.trusted && column_named(glimpsed, "nux_e").step.error > 0.3));
  BOOST_TEST(has_note(glimpsed, "waves that the step damps away"));
  BOOST_TEST(glimpsed.remedy.value_or(Remedy{}).steps > 0.25 / 1e-9);

  // Without the oscillation, the same step is right.
  const VerifyResult prepared =
      verified(read_case("smooth-quasi-neutral").set("grid.cells", 128), 0.02);
  BOOST_TEST((prepared.trusted && has_note(prepared, "The bar is for its mean")));
}

BOOST_AUTO_TEST_CASE(a_wave_that_every_grid_damps_is_found) {
  Settings problem = sound_wave("1e-6").set("scheme.name", "ap-robust").set("grid.cells", 8);
  const VerifyResult result = verified(problem.set("time.end", 64));
  BOOST_TEST((!result.trusted && result.worst().limit() == "grid"));
  BOOST_TEST(has_note(result, "at an earlier time"));
}

BOOST_AUTO_TEST_CASE(a_drive_that_every_step_straddles_is_found) {
  // Each stage of the three longest steps falls on a zero of the wave.
  Settings problem =
      read_case("incident-wave").set("scheme.name", "ap-robust").set("grid.cells", 50);
  const VerifyResult result = verified(problem.set("time.end", 8).set("time.step", 8));
  BOOST_TEST((!result.trusted && column_named(result, "Ey").step.error > 0.5));
}

BOOST_AUTO_TEST_CASE(a_remedy_reaches_the_tolerance_against_the_exact_solution) {
  const Settings coarse = read_case("smooth-two-fluid").set("grid.cells", 16).set("time.end", 0.05);
  const Reference exact = solved("spectral", Case(coarse), {.points = 64});
  for (const Settings& problem : {coarse, Settings(coarse).set("time.step", "0.04 * h"),
                                  Settings(coarse).set("time.step", 2e-3)}) {
    const VerifyResult before = verified(problem);
    BOOST_TEST((!before.trusted && before.worst().limit() == "grid"));
    const VerifyResult after = verified(with_remedy(problem, before));
    BOOST_TEST(before.remedy.value_or(Remedy{}).checked_error.value_or(1) == after.worst().error);
    double worst = 0;
    for (const Unknown& unknown : Unknowns(Case(problem).model)) {
      worst =
          std::max(worst, true_error(after, after.columns[unknown.index], exact.profile(unknown)));
    }
    // Twice the cells gain a factor of four or so: it must not ask for many more than it needs.
    BOOST_TEST((worst < 0.01 && worst > 0.01 / 20), worst);
  }
}

BOOST_AUTO_TEST_CASE(a_step_or_a_width_written_with_h_is_that_of_the_given_grid) {
  const auto errors = [](const char* step, const char* density) {
    const Settings problem = sound_wave("0").set("time.step", step).set("species.e.n", density);
    return mapped(verified(problem, 0.9).columns, &ColumnError::error);
  };
  BOOST_TEST(errors("h / 4", "1 + exp(-((x - 0.5) / (4*h))^2)") ==
                 errors("1 / 256", "1 + exp(-((x - 0.5) / 0.0625)^2)"),
             boost::test_tools::per_element());
}

BOOST_AUTO_TEST_CASE(a_breakdown_is_a_no_with_a_remedy) {
  const Settings problem =
      sound_wave("0.1").set("scheme.name", "classical").set("time.cfl", 30).set("time.end", 20);
  const VerifyResult result = verified(problem, 0.5);
  BOOST_TEST((!result.trusted && !result.study.passed() && result.columns.empty()));
  BOOST_TEST(result.breakdown.starts_with("the run broke down"));
  Runner runner({.jobs = 1});
  BOOST_TEST(runner.run({with_remedy(problem, result)}).front().finished());
}

BOOST_AUTO_TEST_CASE(the_cost_is_bounded_by_the_budget_and_not_by_the_limit_on_steps) {
  const Settings problem = sound_wave("0.01").set("time.step", 0.25 / 50).set("run.max_steps", 50);
  const VerifyResult result = verified(problem);
  BOOST_TEST(result.trusted);
  BOOST_TEST((result.cost > 31 * 64 * 50 && result.cost < 42 * 64 * 50));
  testing::check_refusal([&] { return verified(problem, 0.01, 30 * 64 * 50); }, "Raise --budget");
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace apem::verification
