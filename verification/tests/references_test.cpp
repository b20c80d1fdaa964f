#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <cmath>
#include <numbers>
#include <random>
#include <span>

#include "apem/solver/errors.hpp"
#include "apem/solver/installation.hpp"
#include "apem/solver/table.hpp"
#include "references/cold_plasma.hpp"
#include "references/linear_wave.hpp"
#include "references/manufactured.hpp"
#include "references/riemann.hpp"
#include "references/soliton.hpp"
#include "references/spectral.hpp"

using namespace apem;
using namespace apem::verification;
using boost::test_tools::tolerance;
using std::numbers::pi;

namespace {

Settings electrons() {
  return Settings::parse(
      "[model]\nlambda = 0.2\nbackground = neutral\n"
      "[grid]\nx_min = 0\nx_max = 1\ncells = 32\nboundary = periodic\n[time]\nend = 0.2\n"
      "[species.e]\ncharge = -1\nmass = 0.25\nn = 1\n");
}

Settings with_ions(Settings problem) {
  return problem.set("species.i.charge", 1).set("species.i.mass", 2).set("species.i.n", 1);
}

double frequency(const Settings& problem, double guess) {
  return linear_wave(Case(problem), guess, 1e-6).omega.real();
}

/// The largest difference between a profile and a function.
template <class Function>
double distance(const Profile& profile, Function function) {
  double largest = 0;
  for (std::size_t k = 0; k < profile.x.size(); ++k) {
    const double difference = std::abs(profile.values[k] - function(profile.x[k]));
    largest = difference <= largest ? largest : difference;
  }
  return profile.x.empty() ? INFINITY : largest;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(references)

BOOST_AUTO_TEST_CASE(riemann_plateaus_have_their_closed_forms) {
  const RiemannSolution shocks({}, {1, 1, 0}, {1, -1, 0});
  const double plateau = std::pow(std::numbers::phi, 2);
  BOOST_TEST(shocks.at(0).n == plateau, tolerance(1e-13));
  BOOST_TEST(shocks.at(0.9999 / (plateau - 1)).n == plateau, tolerance(1e-13));
  BOOST_TEST(shocks.at(1.0001 / (plateau - 1)).n == 1);

  const RiemannSolution fans({}, {1, -100, 0}, {1, 100, 0});
  BOOST_TEST(fans.at(0).n == std::exp(-100), tolerance(1e-11));
  BOOST_TEST(fans.at(99).n == std::exp(-2), tolerance(1e-12));
}

BOOST_AUTO_TEST_CASE(riemann_vacuum_has_its_closed_forms) {
  // γ = 2 is shallow water, and this is a dam that breaks onto a dry bed.
  const Species water{.name = "water", .temperature = 0.5, .gamma = 2};
  const RiemannSolution dam(water, {1, 0, 0}, {});
  BOOST_TEST(dam.at(0).n == 4.0 / 9, tolerance(1e-13));
  BOOST_TEST(dam.at(0).ux == 2.0 / 3, tolerance(1e-13));
  BOOST_TEST(dam.at(2.001).n == 0);
  BOOST_TEST(RiemannSolution({}, {}, {1, 0, 0}).at(-3).n == std::exp(-4), tolerance(1e-13));

  const RiemannSolution gap(water, {1, -3, 0}, {1, 3, 0});
  BOOST_TEST(gap.at(0.99).n == 0);
  BOOST_TEST(gap.at(1.01).n > 0);
  BOOST_TEST(RiemannSolution(water, {}, {}).at(0).n == 0);
  BOOST_CHECK_THROW(RiemannSolution(water, {-1, 0, 0}, {}), InputError);
}

// The means come from the fluxes at the two ends, so this holds only if every wave conserves.
BOOST_AUTO_TEST_CASE(riemann_means_agree_with_quadrature) {
  constexpr int points = 4000;
  for (unsigned seed = 0; seed < 30; ++seed) {
    std::mt19937 random(seed);
    std::uniform_real_distribution<double> unit(0, 1);
    const Species gas{.name = "gas",
                      .mass = 2,
                      .gamma = seed % 3 == 0 ? 1 : 1.1 + 2 * unit(random),
                      .has_energy = seed % 3 == 1};
    const auto state = [&] {
      const double n = 2 * unit(random);
      return GasState{n, 6 * unit(random) - 3, unit(random), unit(random), n * unit(random)};
    };
    const auto conserved = [&](const GasState& s) {
      const double kinetic = s.n * (s.ux * s.ux + s.uy * s.uy + s.uz * s.uz);
      return std::array{s.n, s.n * s.ux, s.n * s.uy, s.n * s.uz,
                        gas.has_energy ? (s.p / (gas.gamma - 1) + kinetic) / 10 : 0};
    };
    const RiemannSolution solution(gas, state(), state());
    std::array<double, 5> miss = conserved(solution.average(-8, 8));
    for (int k = 0; k < points; ++k) {
      std::ranges::transform(miss, conserved(solution.at(-8 + 16 * (k + 0.5) / points)),
                             miss.begin(), [](double sum, double v) { return sum - v / points; });
    }
    for (const double each : miss) {
      BOOST_TEST(std::abs(each) < 3e-3, "seed " << seed);
    }
  }
}

BOOST_AUTO_TEST_CASE(linear_waves_have_the_textbook_frequencies) {
  const double plasma = 4 / 0.04;
  const double sound = 4 * 4 * pi * pi;
  const double light = 4 * pi * pi / 0.04;
  const auto root = [](double a, double b, double coupling, double sign) {
    return std::sqrt((a + b + sign * std::sqrt((a - b) * (a - b) + 4 * coupling)) / 2);
  };
  BOOST_TEST(frequency(electrons(), 16) == std::sqrt(plasma + sound), tolerance(1e-12));
  BOOST_TEST(frequency(electrons(), 33) == std::sqrt(plasma + light), tolerance(1e-12));
  // (ω² − electrons' Langmuir²)(ω² − ions' Langmuir²) = the product of their plasma frequencies².
  BOOST_TEST(frequency(with_ions(electrons()), 5) ==
                 root(plasma + sound, (plasma + sound) / 8, plasma * plasma / 8, -1),
             tolerance(1e-12));
  // The extraordinary wave: (ω² − upper hybrid²)(ω² − light's²) = ωc² ωp².
  const double cyclotron = 12 * 12;
  BOOST_TEST(frequency(electrons().set("fields.Bz", 3), 33) ==
                 root(plasma + sound + cyclotron, plasma + light, cyclotron * plasma, 1),
             tolerance(1e-12));
  BOOST_CHECK_THROW(frequency(electrons(), 1000), InputError);
  BOOST_CHECK_THROW(frequency(electrons().set("species.e.ux", 1), 16), InputError);
}

BOOST_AUTO_TEST_CASE(the_spectral_solver_carries_a_magnetised_wave_at_any_lambda) {
  for (const double lambda : {0.2, 0.0}) {
    Settings problem = with_ions(electrons()).set("fields.Bz", 2).set("model.lambda", lambda);
    const Case uniform(problem);
    const LinearWave wave = linear_wave(uniform, lambda > 0 ? 5.4 : 6.5, 1e-5);
    start_from(wave.state, uniform, problem);
    const Solution solution = spectral_solution(problem, 12);
    for (std::size_t i = 0; i < wave.state.size(); ++i) {
      const auto exact = [&](double x) { return wave.state[i].at(x, uniform.end_time).value; };
      BOOST_TEST(distance(solution.unknowns[i], exact) < 1e-9, "λ " << lambda << ", unknown " << i);
    }
  }
}

BOOST_AUTO_TEST_CASE(the_spectral_solver_agrees_with_an_independent_code) {
  const std::vector<Column> gkeyll =
      read_table(shipped_folder() / "studies/verification/data/gkeyll_two_fluid_1024.csv");
  const Case setup(read_case("smooth-two-fluid"));
  const Solution solution = spectral_solution(setup.settings, 48);
  BOOST_TEST(solution.error < 1e-5);
  for (const Column& column : std::span(gkeyll).subspan(1)) {
    const std::size_t index = Unknowns(setup.model).find(column.name)->index;
    BOOST_TEST(
        relative_error({gkeyll[0].values, column.values}, solution.unknowns.at(index)) < 5e-5,
        column.name);
  }
}

BOOST_AUTO_TEST_CASE(the_spectral_solver_refuses_what_it_cannot_solve) {
  BOOST_CHECK_THROW(spectral_solution(electrons().set("grid.boundary", "open"), 16), InputError);
  BOOST_CHECK_THROW(spectral_solution(read_case("smooth-two-fluid").set("model.lambda", 0), 16),
                    InputError);
  BOOST_CHECK_THROW(spectral_solution(read_case("smooth-two-fluid").set("model.lambda", 1e-7), 8),
                    InputError);
}

BOOST_AUTO_TEST_CASE(the_cold_oscillation_agrees_with_the_spectral_solver_until_it_breaks) {
  Settings problem = electrons().set("species.e.temperature", 0).set("grid.cells", 128);
  problem.set("species.e.n", "1 + 0.1 * cos(2*pi*x)").set("species.e.ux", "0.4 * sin(2*pi*x)");
  const Solution elements = cold_oscillation(Case(problem));
  const Solution spectral = spectral_solution(problem, 48);
  for (const std::size_t unknown : {0U, 1U, 3U}) {
    BOOST_TEST(relative_error(elements.unknowns[unknown], spectral.unknowns[unknown]) < 1e-7);
  }
  BOOST_CHECK_THROW(cold_oscillation(Case(problem.set("species.e.ux", "3 * sin(2*pi*x)"))),
                    InputError);
  BOOST_CHECK_THROW(cold_oscillation(Case(electrons())), InputError);
}

BOOST_AUTO_TEST_CASE(a_pulse_crosses_vacuum_unchanged_and_a_dense_slab_reflects_it) {
  Settings problem = electrons().set("species.e.temperature", 0).set("grid.boundary", "open");
  problem.set("model.lambda", 1).set("time.end", 1.2).set("species.e.n", 0);
  problem.set("fields.incident_Ey", "exp(-((t - 0.5) / 0.1)^2)");
  const auto pulse = [](double path) { return std::exp(-std::pow((0.7 - path) / 0.1, 2)); };
  BOOST_TEST(distance(slab_crossing(Case(problem)).unknowns[4], pulse) < 1e-7);

  const Solution mirror =
      slab_crossing(Case(problem.set("species.e.n", "x > 0.625 && x < 0.65625 ? 2.5e7 : 0")));
  const auto image = [&](double x) { return x > 0.625 ? 0 : pulse(x) - pulse(1.25 - x); };
  // The skin depth, 1e-4, moves the mirror.
  BOOST_TEST(distance(mirror.unknowns[4], image) < 3e-3);
}

BOOST_AUTO_TEST_CASE(the_ion_acoustic_soliton_has_the_height_of_sagdeevs_potential) {
  Settings plasma = with_ions(electrons()).set("grid.x_max", 9).set("species.i.temperature", 0);
  const Case setup(plasma.set("species.e.mass", 1e-12));
  constexpr double mach = 1.2;
  const Soliton found = soliton(setup, mach / std::numbers::sqrt2);
  BOOST_TEST(found.error < 1e-5);
  // With Boltzmann's electrons, φ = log n_e; the ions keep their energy, and Ex vanishes at the
  // crest.
  const Unknowns at(setup.model);
  const double crest = 0.3 * mach / std::numbers::sqrt2;
  const double phi = std::log(found.waves[at.n(0)].at(crest, 0.3).value);
  const double slowing = std::sqrt(1 - 2 * phi / (mach * mach));
  BOOST_TEST(phi > 0.5);
  BOOST_TEST(std::expm1(phi) == mach * mach * (1 - slowing), tolerance(1e-6));
  BOOST_TEST(found.waves[at.n(1)].at(crest, 0.3).value == 1 / slowing, tolerance(1e-5));
  // Slower than sound, or past Sagdeev's limit of Mach 1.585.
  BOOST_CHECK_THROW(soliton(setup, 0.9 / std::numbers::sqrt2), InputError);
  BOOST_CHECK_THROW(soliton(setup, 1.6 / std::numbers::sqrt2), InputError);
  BOOST_CHECK_THROW(soliton(Case(plasma.set("fields.Bz", 1)), 1), InputError);
}

BOOST_AUTO_TEST_CASE(the_magnetosonic_soliton_has_adlam_and_allens_height_and_keeps_its_shape,
                     *boost::unit_test::label("long")) {
  Settings plasma = with_ions(electrons()).set("model.lambda", 0).set("fields.Bz", -3);
  plasma.set("species.e.temperature", 0).set("species.i.temperature", 0).set("grid.x_max", 14);
  const Case setup(plasma);
  constexpr double alfven = 2;
  const Soliton found = soliton(setup, 1.25 * alfven);
  const Unknowns at(setup.model);
  BOOST_TEST(found.waves[at.B('z')].at(0, 0).value == -3 * (2 * 1.25 - 1), tolerance(1e-6));
  BOOST_CHECK_THROW(soliton(setup, 2.1 * alfven), InputError);

  // Ampère's law and the ions' momentum, on the flank.
  const auto jet = [&](std::size_t unknown) { return found.waves[unknown].at(0.6, 0.1); };
  const auto [n, qx, qy] = std::array{jet(at.n(1)), jet(at.q(1, 'x')), jet(at.q(1, 'y'))};
  const double u = qx.value / n.value;
  BOOST_TEST(jet(at.B('z')).dx == jet(at.q(0, 'y')).value - qy.value, tolerance(1e-5));
  BOOST_TEST(2 * (qx.dt + 2 * u * qx.dx - u * u * n.dx) ==
                 n.value * jet(at.E('x')).value + qy.value * jet(at.B('z')).value,
             tolerance(1e-5));
}

BOOST_AUTO_TEST_CASE(the_manufactured_state_obeys_continuity_and_maxwell) {
  const HarmonicState state = manufactured_state(Case(with_ions(electrons())));
  const auto at = [&](std::size_t unknown) { return state[unknown].at(0.37, 0.61); };
  for (const double residual :
       {at(0).dt + at(1).dx, at(3).dt + at(4).dx, at(8).dt + at(7).dx,
        0.04 * at(6).dx + at(0).value - at(3).value, 0.04 * at(6).dt - at(1).value + at(4).value,
        0.04 * at(7).dt + at(8).dx - at(2).value + at(5).value}) {
    BOOST_TEST(std::abs(residual) < 1e-13);
  }
  BOOST_CHECK_THROW(manufactured_state(Case(electrons())), InputError);
}

BOOST_AUTO_TEST_SUITE_END()
