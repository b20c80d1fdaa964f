#include "apem/stability/amplification.hpp"

#include <boost/test/unit_test.hpp>
#include <cmath>

#include "apem/solver/errors.hpp"
#include "apem/stability/case_stability.hpp"
#include "apem/stability/studies.hpp"

using namespace apem;
using namespace apem::stability;
using boost::test_tools::tolerance;

namespace {

/// Amplifies every change of the density and leaves Ex alone, which breaks Gauss's law.
class Amplifier : public Scheme {
 public:
  StepReport advance(const State& now, double /*dt*/, State& next) override {
    next = now;
    for (double& n : next.fluids[0].n.values()) {
      n = 1 + 1.25 * (n - 1);
    }
    return {};
  }
};

SchemeInfo amplifier() {
  return {.name = "amplifier", .listed = false, .make = [](const Model&, Execution) {
            return std::make_unique<Amplifier>();
          }};
}

UniformPlasma one_fluid(double lambda, double ux) {
  return {.lambda = lambda, .h = 1e-3, .streams = {{.ux = ux}}};
}

std::string warning(const Settings& settings) {
  return stability_warning(Case(settings)).value_or("");
}

}  // namespace

BOOST_AUTO_TEST_SUITE(amplification)

BOOST_AUTO_TEST_CASE(the_gauss_mode_is_set_aside_down_to_lambda_zero) {
  for (const double lambda : {1.0, 1e-4, 0.0}) {
    const Spectrum waves = spectrum(find_scheme("ap"), one_fluid(lambda, 0.5), 2e-4);
    BOOST_TEST(waves.stable());
    BOOST_TEST(waves.modes.size() == 33U);
    BOOST_TEST(waves.modes[0].constraints == 2);
    BOOST_TEST(waves.modes[16].constraints == 1);
    BOOST_TEST(waves.modes[16].roots.size() == 5U);
    BOOST_TEST(waves.modes[16].growth < -1e-3);
  }
}

BOOST_AUTO_TEST_CASE(a_scheme_that_breaks_gauss_law_is_judged_on_every_state) {
  const Spectrum waves = spectrum(amplifier(), one_fluid(1, 0), 1e-4);
  BOOST_TEST(waves.modes[3].constraints == 0);
  BOOST_TEST(waves.numerical_growth() == 0.25, tolerance(1e-8));
  BOOST_TEST(max_stable_step(amplifier(), one_fluid(1, 0)) == 0);
}

BOOST_AUTO_TEST_CASE(light_in_vacuum_is_stable_up_to_lambda_h) {
  const UniformPlasma vacuum{.lambda = 0.1, .h = 0.01};
  BOOST_TEST(max_stable_step(find_scheme("classical"), vacuum) == 1e-3, tolerance(2e-3));
}

BOOST_AUTO_TEST_CASE(physical_growth_is_that_of_two_warm_streams) {
  const double u = 3;
  UniformPlasma plasma = one_fluid(0.01, u);
  plasma.streams.push_back({.species = {.name = "i", .charge = 1}, .ux = -u});
  plasma.cells = 1024;
  const double dt = 1e-6;
  const Mode mode = spectrum(find_scheme("classical"), plasma, dt).modes[4];
  // λ² = Σ 1/((ω ∓ ξu)² − ξ²) is a quadratic in ω².
  const double drift2 = std::pow(mode.xi * u, 2);
  const double plasma2 = 1 / std::pow(plasma.lambda, 2);
  const double sound2 = mode.xi * mode.xi;
  const double omega2 =
      drift2 + sound2 + plasma2 - std::sqrt(plasma2 * plasma2 + 4 * drift2 * (sound2 + plasma2));
  BOOST_TEST(std::log1p(mode.physical_growth) / dt == std::sqrt(-omega2), tolerance(1e-9));
}

BOOST_AUTO_TEST_CASE(a_common_drift_across_the_field_is_steady_and_a_slip_is_not) {
  UniformPlasma plasma = one_fluid(1, 2);
  plasma.Bz = 3;
  plasma.streams.push_back({.species = {.name = "i", .charge = 1, .mass = 100}, .ux = 2});
  BOOST_TEST(plasma.steady());
  plasma.streams.back().uy = 1;
  BOOST_TEST(!plasma.steady());
}

BOOST_AUTO_TEST_CASE(only_transverse_waves_grow_in_a_drift_faster_than_light) {
  const SchemeInfo& scheme = find_scheme("classical");
  UniformPlasma plasma{.lambda = 1, .h = 0.01, .streams = {{.ux = 3}}};
  BOOST_TEST(!spectrum(scheme, plasma, 1e-3).stable());
  plasma.transverse = false;
  BOOST_TEST(spectrum(scheme, plasma, 1e-3).stable());
  BOOST_TEST(spectrum(scheme, plasma, 1e-3).modes[1].roots.size() == 2U);
}

BOOST_AUTO_TEST_CASE(the_probes_pass_a_limiter_at_any_mach_number) {
  // A first-order scheme damps this wave by about (ξh)²/8 = 1e-3 a step.
  for (const double mach : {0.0, 100.0}) {
    UniformPlasma plasma = one_fluid(1, mach);
    plasma.transverse = false;
    const Spectrum waves = spectrum(find_scheme("ap2"), plasma, 4e-4 / (1 + mach));
    BOOST_TEST(std::abs(waves.modes[1].growth) < 2e-5);
  }
}

BOOST_AUTO_TEST_CASE(bad_plasmas_are_refused) {
  const SchemeInfo& classical = find_scheme("classical");
  BOOST_CHECK_THROW(spectrum(classical, one_fluid(0, 0), 1e-4), InputError);
  BOOST_CHECK_THROW(spectrum(classical, one_fluid(1, NAN), 1e-4), InputError);
  BOOST_CHECK_THROW(spectrum(classical, one_fluid(1, 0), 0), InputError);
  BOOST_CHECK_THROW(spectrum(classical, {.streams = {{.n = 0}}}, 1e-4), InputError);
  BOOST_CHECK_THROW(spectrum(classical, {.cells = 3}, 1e-4), InputError);
}

BOOST_AUTO_TEST_CASE(only_the_rarefaction_among_the_shipped_cases_draws_a_warning) {
  for (const auto& file : shipped_cases()) {
    BOOST_TEST_INFO(file.stem());
    BOOST_TEST(warning(Settings::read(file)).empty() == (file.stem() != "rarefaction"));
  }
}

BOOST_AUTO_TEST_CASE(a_warning_names_the_cause_and_goes_once_it_is_removed) {
  Settings fast = read_case("rarefaction").set("model.lambda", 1);
  BOOST_TEST(warning(fast).find("Mach number 100") != std::string::npos);
  BOOST_TEST(warning(Settings(fast).set("time.cfl", 0.009)).empty());
  BOOST_TEST(warning(fast.set("scheme.name", "classical")).empty());

  // Light does not limit the step of a case that has none.
  Settings past_light =
      read_case("shock").set("scheme.name", "classical").set("model.lambda", 0.01);
  BOOST_TEST(warning(past_light.set("time.cfl", 10)).empty());
  BOOST_TEST(!warning(past_light.set("fields.Ey", "x")).empty());

  Settings magnetised = read_case("shock-magnetised").set("model.lambda", 1);
  BOOST_TEST(warning(magnetised.set("fields.Bz", 1e4)).find("gyration") != std::string::npos);
}

BOOST_AUTO_TEST_CASE(a_state_that_cannot_be_linearised_draws_no_error) {
  // At λ = 0, the fastest cell holds only a neutral gas.
  Settings mixed = read_case("plasma-expansion").set("model.lambda", 0);
  mixed.set("species.gas.charge", 0).set("species.gas.mass", 1).set("species.gas.n", 1);
  BOOST_TEST(warning(mixed.set("species.gas.ux", "x")).empty());
}

BOOST_AUTO_TEST_CASE(the_battery_fails_a_scheme_that_overstates_itself) {
  SchemeInfo boastful = find_scheme("classical");
  boastful.name = "boastful";
  boastful.aliases = {};
  boastful.listed = false;
  boastful.default_cfl = 1.2;
  register_scheme(boastful);
  Settings study = Settings::parse(
      "[study]\nmethod = declared-stability\nschemes = classical\n[plasma]\nh = 0.01\ncells = 16\n"
      "[sweep]\nlambda = 1, 1e-4\nmach = 0\nmass_ratio = 0.01\n");
  BOOST_TEST(run_study(study).passed());
  BOOST_TEST(!run_study(study.set("study.schemes", "boastful")).passed());
  BOOST_CHECK_THROW(run_study(study.set("sweep.mch", 1)), InputError);
}

BOOST_AUTO_TEST_SUITE_END()
