// The references, on models beyond the paper's.
#include <boost/test/unit_test.hpp>
#include <cmath>
#include <numeric>
#include <span>

#include "../../solver/tests/refusal.hpp"
#include "apem/solver/installation.hpp"
#include "apem/solver/table.hpp"
#include "measure/columns.hpp"
#include "references/ideal_mhd.hpp"
#include "references/linear_wave.hpp"
#include "references/manufactured.hpp"
#include "references/reference.hpp"
#include "references/riemann.hpp"
#include "references/spectral.hpp"

namespace apem::verification {
namespace {

using boost::test_tools::tolerance;

/// On a box of length 2π, so that ξ = 1. Its density of mass is 2.1, and its pressure 0.8.
Settings oblique_plasma() {
  return Settings::parse(R"(
    [model]
    lambda = 0.4
    background = 0
    [grid]
    x_min = 0
    x_max = 2*pi
    cells = 16
    boundary = periodic
    [time]
    end = 0.5
    [species.e]
    charge = -1
    mass = 0.25
    n = 1.2
    pressure = 0.5
    [species.i]
    charge = 2
    mass = 3
    n = 0.6
    pressure = 0.3
    [fields]
    Bx = 0.9
    By = 0.8
    Bz = -0.6
  )");
}

Settings with_friction(Settings problem) {
  return problem.set("friction.e.i", 0.3).set("species.i.gas_friction", 0.05);
}

std::complex<double> root_of(const Settings& problem, std::complex<double> guess) {
  return linear_wave(Case(problem), guess, 1e-6).omega;
}

double mean_over(const Profile& profile, double from, double to) {
  const std::vector<double> values = clipped(profile, from, to).values;
  return std::reduce(values.begin(), values.end()) / static_cast<double>(values.size());
}

}  // namespace

BOOST_AUTO_TEST_SUITE(whole_references)

BOOST_AUTO_TEST_CASE(waves_along_B_have_the_circular_dispersion_relation) {
  const Settings problem = oblique_plasma().set("fields.By", 0).set("fields.Bz", 0);
  // λ² ω² − ξ² = Σ (Z² n/M) ω/(ω ± Z B/M): two waves for each sign.
  for (const auto& [guess, sign] : {std::pair{0.37, -1}, {0.8, 1}, {5.2, -1}, {8.0, 1}}) {
    const double omega = root_of(problem, guess).real();
    const double plasma = 4.8 * omega / (omega - sign * 3.6) + 0.8 * omega / (omega + sign * 0.6);
    BOOST_TEST(0.16 * omega * omega - 1 == plasma, tolerance(1e-12));
  }
}

BOOST_AUTO_TEST_CASE(a_million_skin_depths_give_the_three_waves_of_mhd) {
  constexpr double xi = 1e-6;
  Settings problem = oblique_plasma().set("model.lambda", 1e-4).set("grid.x_max", "2e6 * pi");
  const Case setup(problem.set("species.e.mass", 3.0 / 1836));
  const double rho = 1.8 + 1.2 * 3 / 1836;
  const double sound2 = 5.0 / 3 * 0.8 / rho;
  const double along2 = 0.81 / rho;
  const double half = (sound2 + 1.81 / rho) / 2;
  const double split = std::sqrt(half * half - sound2 * along2);
  // The displacement current slows them by λ² B²/2ρ = 5e-9.
  for (const double speed2 : {half - split, along2, half + split}) {
    const double omega = xi * std::sqrt(speed2);
    BOOST_TEST(linear_wave(setup, 1.05 * omega, 1e-3).omega.real() == omega, tolerance(1e-8));
  }

  const Unknowns at(setup.model);
  const HarmonicState alfven = linear_wave(setup, xi * std::sqrt(along2), 1).state;
  const auto of = [&](std::size_t unknown) { return alfven[unknown].waves[0].amplitude; };
  // Walén's relation; and a current of ξ B, which is a millionth of each species' own.
  BOOST_TEST(std::abs(of(at.q(1, 'y')) / 0.6 + of(at.B('y')) / std::sqrt(rho)) < 1e-5);
  const std::complex<double> current = 2.0 * of(at.q(1, 'z')) - of(at.q(0, 'z'));
  BOOST_TEST(std::abs(current / (xi * of(at.B('y'))) - std::complex(0.0, 1.0)) < 1e-7);
}

BOOST_AUTO_TEST_CASE(argons_wave_has_its_frequency_with_either_kind_of_electrons) {
  Settings argon = read_case("argon-wave").set("constants.amplitude", 0);
  argon = Case(argon).settings;
  const auto textbook = [&](const char* ratio) {
    const std::string debye = "(k^2 * eps0 * kB * Te / (n0 * qe^2))";
    // The ions drag the electrons' mass along; the terms left out are of order (kλD)² me/Mi.
    return Settings(argon)
        .set("wanted.omega",
             "k * sqrt(kB * (Ti + Te / (1 + " + debye + ")) / (Mi + " + ratio + "))")
        .number("wanted.omega");
  };
  BOOST_TEST(root_of(argon, 1.6e4).real() == textbook("me"), tolerance(1e-8));
  argon.set("model.fields", "electrostatic").erase("fields");
  BOOST_TEST(root_of(argon, 1.6e4).real() == textbook("me"), tolerance(1e-8));
  argon.set("species.e.boltzmann", "true").erase("species.e.ux").erase("species.e.uy");
  BOOST_TEST(root_of(argon, 1.6e4).real() == textbook("0"), tolerance(1e-12));
}

BOOST_AUTO_TEST_CASE(friction_damps_sound_and_makes_a_field_decay) {
  // Sound in the neutral limit: ω² + i ν ω = c², where the ions hold 1.8/2.1 of the mass.
  Settings problem = oblique_plasma().set("model.lambda", 0).erase("fields");
  const std::complex<double> sound = root_of(with_friction(problem), 0.8);
  const double nu = 0.05 * 1.8 / 2.1;
  BOOST_TEST(sound.imag() == -nu / 2, tolerance(1e-12));
  BOOST_TEST(std::norm(sound) == 5.0 / 3 * 0.8 / 2.1, tolerance(1e-12));

  // With η = K n_e n_i/(Z n)², the rate is η ξ²/(1 + ξ²/ω²).
  const double rate = 0.25 * 0.3 * 0.6 / 1.2 / (1 + 1 / 5.6);
  const std::complex<double> decay = root_of(problem.set("friction.e.i", 0.3), {0, -0.03});
  BOOST_TEST(decay.imag() == -rate, tolerance(1e-12));
  BOOST_TEST(decay.real() == 0);
}

BOOST_AUTO_TEST_CASE(the_spectral_solver_carries_the_linear_wave_of_every_model,
                     *boost::unit_test::label("long")) {
  for (const char* fields : {"maxwell", "electrostatic"}) {
    for (const double lambda : {0.4, 0.0}) {
      Settings problem = with_friction(oblique_plasma()).set("model.lambda", lambda);
      const Case uniform(problem.set("model.fields", fields));
      const LinearWave wave = linear_wave(uniform, 1, 1e-5);
      start_from(wave.state, uniform, problem);
      const Solution solution = spectral_solution(problem, 12);
      for (const Unknown& unknown : Unknowns(uniform.model)) {
        const Profile& found = solution.unknowns[unknown.index];
        for (std::size_t k = 0; k < found.x.size(); k += 50) {
          // The square of the amplitude is what linear theory drops.
          BOOST_TEST(std::abs(found.values[k] -
                              wave.state[unknown.index].at(found.x[k], 0.5).value) < 1e-9,
                     fields << ", λ " << lambda << ", " << unknown.name);
        }
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(the_spectral_solver_agrees_with_an_independent_five_moment_code) {
  const std::vector<Column> gkeyll =
      read_table(shipped_folder() / "studies/verification/data/gkeyll_five_moment_1024.csv");
  const Case setup(read_case("five-moment-line"));
  const Solution solution = spectral_solution(setup.settings, 40);
  BOOST_TEST(solution.error < 1e-5);
  BOOST_TEST(gkeyll.size() == 1 + solution.unknowns.size());
  for (const Column& column : std::span(gkeyll).subspan(1)) {
    // Its worst error is given as 1.7e-5.
    BOOST_TEST(
        relative_error({gkeyll[0].values, column.values},
                       solution.unknowns.at(column_named(setup.model, column.name).index)) < 2.5e-5,
        column.name);
  }
}

BOOST_AUTO_TEST_CASE(the_spectral_solver_turns_friction_and_births_into_heat) {
  Settings problem = oblique_plasma().erase("fields").set("model.lambda", 1);
  problem.set("species.e.charge", 0).set("species.i.charge", 0).set("species.e.uz", 2);
  const auto final_value = [](const Settings& settings, const char* name) {
    return spectral_solution(settings, 8)
        .unknowns[column_named(Case(settings).model, name).index]
        .values[3];
  };
  // The slip decays, and the light species has 3/3.25 of the energy that it held.
  const Settings rubbing = Settings(problem).set("friction.e.i", 1.5);
  const double reduced = 0.3 * 1.8 / 2.1;
  const double slip = std::exp(-0.5 * 1.5 * 0.6 * 0.3 / reduced);
  const double heat = 2.0 / 3 * reduced * 2 * (1 - slip * slip);
  BOOST_TEST(final_value(rubbing, "p_e") == 0.5 + heat * 3 / 3.25, tolerance(1e-9));
  BOOST_TEST(final_value(rubbing, "p_i") == 0.3 + heat * 0.25 / 3.25, tolerance(1e-9));

  const Settings slowed = Settings(problem).set("species.e.gas_friction", 0.7);
  BOOST_TEST(final_value(slowed, "p_e") == 0.5 + 2.0 / 3 * 0.6 * -std::expm1(-0.7),
             tolerance(1e-9));

  // The density doubles at the same momentum, which halves the kinetic energy.
  problem.set("species.e.source", "9.6 * t").set("species.e.temperature", 0.1);
  problem.set("species.i.force_y", "6 * t");
  BOOST_TEST(final_value(problem, "p_e") == 0.5 + 2.0 / 3 * 0.3 + 0.12, tolerance(1e-9));
  BOOST_TEST(final_value(problem, "nuy_i") == 0.6 * 0.25, tolerance(1e-9));
}

BOOST_AUTO_TEST_CASE(sods_tube_has_its_known_plateaus) {
  const RiemannSolution sod({.name = "air", .gamma = 1.4, .has_energy = true}, {.n = 1, .p = 1},
                            {.n = 0.125, .p = 0.1});
  BOOST_TEST(sod.at(0.5).p == 0.30313, tolerance(2e-5));
  BOOST_TEST(sod.at(0.5).ux == 0.92745, tolerance(2e-5));
  BOOST_TEST(sod.at(0.927).n == 0.42632, tolerance(2e-5));
  BOOST_TEST(sod.at(0.928).n == 0.26557, tolerance(2e-5));
  BOOST_TEST(sod.at(1.7521).n == 0.26557, tolerance(2e-5));
  BOOST_TEST(sod.at(1.7522).n == 0.125);
}

BOOST_AUTO_TEST_CASE(with_no_field_mhd_is_within_its_own_error_of_the_exact_solution) {
  const Case setup(read_case("brio-wu").erase("fields").set("time.end", 1500));
  const Solution exact = plasma_riemann_averages(setup);
  const Solution found = ideal_mhd(setup, 400);
  for (const char* name : {"n_e", "nux_i", "p"}) {
    const std::size_t i = column_named(setup.model, name).index;
    Profile averages = exact.unknowns[i];
    averages.kind = Values::averages;
    const double share = relative_error(found.unknowns[i], averages) / found.errors[i];
    BOOST_TEST((share > 0.3 && share < 1), name << ": " << share);
  }
}

BOOST_AUTO_TEST_CASE(brio_and_wus_tube_has_its_known_plateaus, *boost::unit_test::label("long")) {
  struct Plateau {
    double from, to, n, ux, uy, p, By;
  };
  const Case setup(read_case("brio-wu").set("constants.length", 1));
  const Solution found = ideal_mhd(setup, 1600);
  // Behind the left fan, on both sides of the contact, and behind the right fan. The second
  // plateau carries the error of the compound wave beside it, 0.3% on this grid.
  for (const Plateau& known : {Plateau{-0.07, -0.04, 0.6763, 0.6366, -0.2333, 0.4574, 0.5849},
                               {0.0, 0.04, 0.6967, 0.5987, -1.583, 0.5158, -0.5341},
                               {0.08, 0.13, 0.2353, 0.5987, -1.583, 0.5158, -0.5341},
                               {0.18, 0.3, 0.1170, -0.2399, -0.1670, 0.0876, -0.9025}}) {
    for (const auto& [name, value] : {std::pair{"n_i", known.n},
                                      {"nux_e", known.n * known.ux},
                                      {"nuy_i", known.n * known.uy},
                                      {"p", known.p},
                                      {"By", known.By}}) {
      const Profile& profile = found.unknowns[column_named(setup.model, name).index];
      BOOST_TEST_INFO(name << " from " << known.from);
      BOOST_TEST(mean_over(profile, known.from, known.to) == value, tolerance(5e-3));
    }
  }
}

BOOST_AUTO_TEST_CASE(the_manufactured_state_obeys_maxwell_along_z) {
  const Case setup(oblique_plasma());
  const HarmonicState state = manufactured_state(setup);
  const Unknowns at(setup.model);
  const auto jet = [&](std::size_t unknown) { return state[unknown].at(0.37, 0.61); };
  BOOST_TEST(jet(at.B('y')).dt == jet(at.E('z')).dx, tolerance(1e-13));
  BOOST_TEST(0.16 * jet(at.E('z')).dt ==
                 jet(at.B('y')).dx + jet(at.q(0, 'z')).value - 2 * jet(at.q(1, 'z')).value,
             tolerance(1e-13));
}

BOOST_AUTO_TEST_CASE(a_reference_refuses_by_name_what_it_does_not_take) {
  const auto refused = [](const char* kind, const Settings& problem, const char* cause) {
    testing::check_refusal([&] { return solved(kind, Case(problem), {.points = 100}); }, cause);
  };
  for (const char* kind : {"soliton", "slab", "oscillation"}) {
    refused(kind, oblique_plasma(), "does not take three components");
  }
  for (const char* kind : {"riemann", "plasma-riemann", "mhd", "manufactured"}) {
    refused(kind, with_friction(oblique_plasma()), "does not take friction");
  }
  refused("wave", oblique_plasma().set("species.i.force_x", 1), "an external force");
  refused("plasma-riemann", read_case("brio-wu"), "takes no B");
  refused("mhd", read_case("brio-wu").set("species.e.gamma", 3), "one gamma");
  refused("mhd", read_case("brio-wu").set("species.e.uy", 1), "one velocity");
  refused("mhd", read_case("brio-wu").set("fields.By", "x > 100"), "B must jump where");
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace apem::verification
