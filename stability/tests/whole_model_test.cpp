#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <cmath>
#include <numbers>

#include "apem/solver/errors.hpp"
#include "apem/stability/case_stability.hpp"
#include "apem/stability/named_plasma.hpp"
#include "apem/stability/studies.hpp"
#include "linear_system.hpp"
#include "linearisation.hpp"

namespace apem::stability {
namespace {

using Rate = std::complex<double>;

/// How far the nearest eigenvalue lies from this one, over its size.
double miss_of(const Matrix& matrix, Rate expected) {
  double nearest = INFINITY;
  for (const Rate found : sorted_eigenvalues(matrix)) {
    nearest = std::min(nearest, std::abs(found / expected - 1.0));
  }
  return nearest;
}

/// The frequencies of ideal MHD's slow, Alfvén and fast waves, at a density of about 1.
std::array<double, 3> mhd_frequencies(const NamedPlasma& named, double xi) {
  const double inertia = 1 + named.mass_ratio;
  const double sound2 = (named.energy ? 5.0 / 3 : 1) * (1 + named.ion_temperature) / inertia;
  const double alfven2 = named.B * named.B / inertia;
  const double along2 = alfven2 * std::pow(std::cos(named.angle * std::numbers::pi / 180), 2);
  const double mean = (sound2 + alfven2) / 2;
  const double spread = std::sqrt(mean * mean - sound2 * along2);
  return {xi * std::sqrt(mean - spread), xi * std::sqrt(along2), xi * std::sqrt(mean + spread)};
}

}  // namespace

BOOST_AUTO_TEST_SUITE(whole_model)

BOOST_AUTO_TEST_CASE(long_waves_of_the_equations_are_those_of_mhd_carried_by_the_drift) {
  const double xi = 1e-3;
  for (const bool energy : {false, true}) {
    const NamedPlasma named{.lambda = 1e-3,
                            .mass_ratio = 0.04,
                            .ion_temperature = 0.3,
                            .B = 2,
                            .angle = 35,
                            .along = 0.7,
                            .across = 0.4,
                            .energy = energy};
    const UniformPlasma plasma = named.plasma();
    BOOST_TEST(plasma.steady());
    for (const double frequency : mhd_frequencies(named, xi)) {
      // The Hall term and the displacement current each change a frequency by under 1e-5.
      BOOST_TEST(miss_of(linear_system(plasma, xi), {0, frequency - xi * plasma.streams[0].ux}) <
                 1e-4);
    }
  }
}

BOOST_AUTO_TEST_CASE(a_wave_along_the_field_obeys_the_whistler_relation) {
  // λ²ω² − ξ² = Σ (Z² n/M) ω/(ω + Z B/M), solved for ξ.
  const double omega = 9;
  const NamedPlasma named{.lambda = 0.05, .mass_ratio = 0.04, .B = 1.5, .angle = 0};
  const double xi = std::sqrt(std::pow(named.lambda * omega, 2) - omega / (omega + named.B) -
                              omega / (named.mass_ratio * omega - named.B));
  BOOST_TEST(miss_of(linear_system(named.plasma(), xi), {0, omega}) < 1e-12);
}

BOOST_AUTO_TEST_CASE(boltzmann_electrons_and_a_gas_give_a_damped_ion_acoustic_wave) {
  // ω² + iνω = ξ² (γ T_i + Z² n T_e/(n_e + λ²ξ² T_e))/M
  const double xi = 3;
  const double nu = 0.8;
  const UniformPlasma plasma{
      .lambda = 0.2,
      .streams = {{.species = {.name = "i",
                               .charge = 2,
                               .mass = 4,
                               .gamma = 3,
                               .has_energy = true,
                               .gas_friction = nu},
                   .n = 0.75,
                   .p = 0.15}},
      .electrostatic = true,
      .boltzmann = BoltzmannElectrons{.name = "e", .temperature = 2.5, .density = 1.5}};
  const double omega2 = xi * xi * (3 * 0.2 + 4 * 0.75 * 2.5 / (1.5 + 0.04 * xi * xi * 2.5)) / 4;
  BOOST_TEST(miss_of(linear_system(plasma, xi), {-nu / 2, std::sqrt(omega2 - nu * nu / 4)}) <
             1e-12);
}

BOOST_AUTO_TEST_CASE(friction_lets_a_field_decay_at_the_resistive_rate) {
  // The resistivity is M_e ν/n. Inertia and the displacement current change the rate by 1e-5.
  const double xi = 0.02;
  const NamedPlasma named{.lambda = 1e-3, .mass_ratio = 0.01, .friction = 30};
  BOOST_TEST(miss_of(linear_system(named.plasma(), xi), -0.3 * xi * xi) < 1e-4);
}

BOOST_AUTO_TEST_CASE(the_heat_of_friction_is_the_kinetic_energy_that_it_takes) {
  // The energy's rate is 0 in every uniform state, and so is its derivative. With no charge:
  // (∇energy)·A + (the state's own rate)·∇²energy = 0.
  UniformPlasma plasma = NamedPlasma{.mass_ratio = 0.3, .energy = true, .friction = 2}.plasma();
  plasma.streams[0].ux = 0.9;
  plasma.streams[1].ux = -0.2;
  plasma.streams[1].n = 1.7;
  plasma.streams[0].species.charge = plasma.streams[1].species.charge = 0;
  BOOST_TEST(!plasma.steady());
  const Layout at(plasma);
  const Matrix A = linear_system(plasma, 0);
  Eigen::RowVectorXcd change = Eigen::RowVectorXcd::Zero(at.size);
  for (std::size_t s = 0; s < 2; ++s) {
    const Stream& own = plasma.streams[s];
    const Stream& other = plasma.streams[1 - s];
    const double force_on_one = plasma.frictions[0].coefficient * other.n * (other.ux - own.ux);
    change += own.species.mass * own.ux * A.row(at.q(s, 0)) + 1.5 * A.row(at.p(s));
    change[at.q(s, 0)] += force_on_one;
    change[at.n(s)] -= force_on_one * own.ux;
  }
  BOOST_TEST(A.row(at.p(0)).norm() > 0.1);
  BOOST_TEST(change.norm() < 1e-14);
}

BOOST_AUTO_TEST_CASE(no_wave_grows_in_a_plasma_that_drifts_as_one) {
  for (const std::string& kind : plasma_kinds()) {
    const UniformPlasma plasma = NamedPlasma{.kind = kind,
                                             .lambda = 0.1,
                                             .mass_ratio = 0.04,
                                             .B = 2,
                                             .angle = 60,
                                             .along = 5,
                                             .across = kind == "boltzmann" ? 0.0 : 4.0,
                                             .energy = true,
                                             .friction = 0.5}
                                     .plasma();
    BOOST_TEST(has_no_free_energy(plasma));
    for (const double xi : {0.0, 0.1, 3.0, 100.0}) {
      BOOST_TEST(physical_growth_rate(plasma, xi) == 0);
    }
  }
  BOOST_TEST(!has_no_free_energy(NamedPlasma{.along = 2}.plasma()));
  BOOST_TEST(!has_no_free_energy(NamedPlasma{.along = 0.1, .gas_friction = 1}.plasma()));
  BOOST_TEST(!NamedPlasma({.B = 1, .across = 0.1, .electrostatic = true}).plasma().steady());
}

BOOST_AUTO_TEST_CASE(ions_that_stream_along_the_field_make_a_firehose_in_the_mhd_limit) {
  // ω² = ξ² (B² − Σ M n u²)/Σ M n, on cells of 1e4 ion skin depths.
  UniformPlasma plasma =
      NamedPlasma{.lambda = 0, .h = 1e4, .mass_ratio = 1e-5, .B = 1, .angle = 0}.plasma();
  plasma.streams[1].n = 0.5;
  plasma.streams.push_back(plasma.streams[1]);
  plasma.streams[1].ux = 3;
  plasma.streams[2].ux = -3;
  const double xi = 1e-5;
  BOOST_TEST(physical_growth_rate(plasma, xi) == xi * std::sqrt(8),
             boost::test_tools::tolerance(0.01));
}

BOOST_AUTO_TEST_CASE(a_plasma_that_contradicts_itself_or_its_scheme_is_refused) {
  SchemeInfo scheme = find_scheme("classical");
  scheme.takes = all_features();
  BOOST_CHECK_THROW(declared_step(scheme, {.Bx = 1}), InputError);
  BOOST_CHECK_THROW(declared_step(scheme, {.streams = {{.uz = 1}}}), InputError);
  BOOST_CHECK_THROW(declared_step(scheme, {.boltzmann = BoltzmannElectrons{}}), InputError);
  BOOST_CHECK_THROW(declared_step(scheme, {.streams = {{}}, .frictions = {{0, 1, 1}}}), InputError);
  BOOST_CHECK_THROW(declared_step(scheme, NamedPlasma{.friction = -1}.plasma()), InputError);
  scheme.takes = {};
  BOOST_CHECK_EXCEPTION(declared_step(scheme, NamedPlasma{.energy = true}.plasma()), InputError,
                        [](const InputError& error) {
                          return std::string(error.what()).ends_with("an energy equation");
                        });
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace apem::stability
