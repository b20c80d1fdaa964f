// The frequency and damping that a scheme gives the two waves of one fluid at rest.

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <boost/numeric/odeint/stepper/runge_kutta4.hpp>
#include <cmath>

#include "linear_system.hpp"
#include "linearisation.hpp"
#include "studies/common.hpp"

namespace apem::stability::methods {
namespace {

using namespace reports;
using Frequency = std::complex<double>;

/// At rest and with no Bz, each wave keeps to its own three unknowns.
struct Polarisation {
  const char* name;
  std::array<const char*, 3> unknowns;
  /// As the paper gives it, for T = 1.
  double (*frequency)(double lambda, double xi);
};

constexpr Polarisation electrostatic{
    "electrostatic", {"n_e", "nux_e", "Ex"}, [](double lambda, double xi) {
      return std::hypot(1 / lambda, xi);
    }};
constexpr Polarisation electromagnetic{
    "electromagnetic", {"nuy_e", "Ey", "Bz"}, [](double lambda, double xi) {
      return std::hypot(1, xi) / lambda;
    }};

std::vector<std::complex<double>> roots_of(const Matrix& step, const Polarisation& wave) {
  static const Unknowns one_fluid = Layout({.streams = {{.species = {.name = "e"}}}}).unknowns;
  std::vector<Index> kept;
  for (const char* name : wave.unknowns) {
    kept.push_back(static_cast<Index>(one_fluid.find(name)->index));
  }
  return sorted_eigenvalues(step(kept, kept));
}

/// ω + i · damping rate, from the root q = exp(iωδ − damping δ) that turns furthest in a step.
Frequency frequency_of(const Matrix& step, const Polarisation& wave, double dt) {
  const auto q = std::ranges::max(roots_of(step, wave), {}, [](auto z) { return z.imag(); });
  return Frequency{std::abs(std::arg(q)), -std::log(std::abs(q))} / dt;
}

/// The frequency that Odeint finds, by taking the linearised system through about a radian.
Frequency integrated_frequency(const UniformPlasma& plasma, const Polarisation& wave, double xi) {
  using Flat = std::vector<std::complex<double>>;
  constexpr int steps = 200;
  const Matrix A = linear_system(plasma, xi);
  const Index size = A.rows();
  const double time = 1 / wave.frequency(plasma.lambda, xi);
  Flat propagator(static_cast<std::size_t>(A.size()));
  Matrix::Map(propagator.data(), size, size).setIdentity();
  const auto system = [&](const Flat& U, Flat& rate, double /*time*/) {
    Matrix::Map(rate.data(), size, size) = A.lazyProduct(Matrix::Map(U.data(), size, size));
  };
  boost::numeric::odeint::runge_kutta4<Flat> stepper;
  for (int step = 0; step < steps; ++step) {
    stepper.do_step(system, propagator, 0.0, time / steps);
  }
  return frequency_of(Matrix::Map(propagator.data(), size, size), wave, time);
}

/// The frequencies of the waves from the longest, 1, up to `last`.
std::vector<Frequency> numerical_frequencies(const SchemeInfo& scheme, const UniformPlasma& plasma,
                                             const Polarisation& wave, Index last) {
  PeriodicPlasma grid(scheme, plasma);
  const double dt = default_step(scheme, plasma);
  const Linearisation step(grid, dt);
  std::vector<Frequency> frequencies;
  for (Index j = 1; j <= last; ++j) {
    frequencies.push_back(frequency_of(step.amplification_matrix(j), wave, dt));
  }
  return frequencies;
}

Check converges(const SchemeInfo& scheme, UniformPlasma plasma, const Polarisation& wave) {
  const Frequency exact = integrated_frequency(plasma, wave, wave_number(plasma, 1));
  const auto error_on_half_the_spacing = [&] {
    plasma.cells *= 2;
    plasma.h /= 2;
    return std::abs(numerical_frequencies(scheme, plasma, wave, 1).front() - exact);
  };
  const double coarse = error_on_half_the_spacing();
  return at_least(
      fmt::format("{}: order of the longest {} wave's complex frequency", scheme.name, wave.name),
      std::log2(coarse / error_on_half_the_spacing()), scheme.order - 0.1,
      "its declared order; the staggered Maxwell equations alone may do better", wave.name);
}

/// Returns how far Odeint's frequencies lie from the paper's.
double draw_dispersion(const Settings& study, const UniformPlasma& plasma, const Polarisation& wave,
                       StudyResult& result) {
  // Past a quarter of the grid's waves, the roots no longer stand for a travelling pair.
  const Index last = plasma.cells / 4;
  std::vector<double> xi_h;
  std::vector<Frequency> exact;
  std::vector<double> misfit;
  for (Index j = 1; j <= last; ++j) {
    const double xi = wave_number(plasma, j);
    xi_h.push_back(xi * plasma.h);
    exact.push_back(integrated_frequency(plasma, wave, xi));
    misfit.push_back(std::abs(exact.back() / wave.frequency(plasma.lambda, xi) - 1.0));
  }
  const auto real = [](Frequency omega) { return omega.real(); };
  Panel speed{.x = {"ξ h"},
              .y = {"frequency"},
              .series = {{"exact (Odeint)", xi_h, mapped(exact, real), Style::line, "reference"}}};
  Panel damping{.x = {"ξ h", true}, .y = {"damping rate", true}};
  for (const SchemeInfo* scheme : study_schemes(study)) {
    const std::vector<Frequency> found = numerical_frequencies(*scheme, plasma, wave, last);
    const std::string& name = scheme->name;
    speed.series.push_back({name, xi_h, mapped(found, real), Style::line_and_points, name});
    damping.series.push_back({name, xi_h, mapped(found, [](Frequency f) { return f.imag(); }),
                              Style::line_and_points, name});
    result.checks.push_back(converges(*scheme, plasma, wave));
  }
  result.figures.push_back({wave.name,
                            fmt::format("The {} wave at λ = {:g}, at each scheme's default CFL "
                                        "number. The exact wave is not damped.",
                                        wave.name, plasma.lambda),
                            {speed, damping}});
  return largest(misfit);
}

/// On the staggered grid the transverse step is the paper's recursion exactly, with 2 sin(ξh/2)/h
/// for ξ and γ = ½. The longitudinal step averages between faces and centres, so only its long
/// waves agree.
void compare_with_polynomials(const SchemeInfo& scheme, const UniformPlasma& plasma,
                              StudyResult& result) {
  const ViscousModel model{time_levels(scheme.name), plasma.lambda, plasma.h, 0.5, 1};
  const double dt = default_step(scheme, plasma);
  PeriodicPlasma grid(scheme, plasma);
  const Linearisation step(grid, dt);
  const auto polynomials = [&](Index j) {
    const double xi = 2 * std::sin(wave_number(plasma, j) * plasma.h / 2) / plasma.h;
    return characteristic_roots(model, dt, xi);
  };
  const auto distance = [&](Index j, const Polarisation& wave, const Roots& roots) {
    const auto found = roots_of(step.amplification_matrix(j), wave);
    return largest(mapped(roots.values, [&](auto q) {
      return smallest(mapped(found, [&](auto other) { return std::abs(q - other); }));
    }));
  };
  std::vector<double> distances;
  for (Index j = 1; j <= plasma.cells / 2; j *= 2) {
    distances.push_back(distance(j, electromagnetic, polynomials(j).P));
  }
  result.checks.push_back(
      at_most(fmt::format("{}: distance of the solver's transverse roots from P's", scheme.name),
              largest(distances), 1e-8, "they are the same but for the noise of differencing"));
  const double theta = wave_number(plasma, 1) * plasma.h;
  const Roots Q = polynomials(1).Q;
  result.checks.push_back(at_most(
      fmt::format("{}: distance of the longest longitudinal wave's roots from Q's, over |q − 1|",
                  scheme.name),
      distance(1, electrostatic, Q) / std::abs(Q.values.front() - 1.0), theta * theta / 4,
      "averaging between faces and centres is an error of order (ξh)²"));
}

}  // namespace

StudyResult dispersion(const Settings& study) {
  allow_keys(study, "plasma.lambda plasma.h plasma.cells");
  const UniformPlasma plasma = read_plasma(study);
  if (plasma.lambda <= 0) {
    study.reject("plasma.lambda", "must be positive: there are no such waves at λ = 0");
  }
  StudyResult result;
  const double misfit = largest({draw_dispersion(study, plasma, electrostatic, result),
                                 draw_dispersion(study, plasma, electromagnetic, result)});
  const bool holds = add_check(result, at_most("Odeint's frequencies against the paper's, relative",
                                               misfit, 1e-9, "the error of 200 Runge-Kutta steps"));
  for (const char* published : {"classical", "010", "110", "101", "ap"}) {
    compare_with_polynomials(find_scheme(published), plasma, result);
  }
  result.claims.push_back({"Section 2.5",
                           "About a plasma at rest, waves have the frequency √(1 + ξ²)/λ if "
                           "electromagnetic and √(1 + Tλ²ξ²)/λ if electrostatic.",
                           fmt::format("The frequencies of the integrated linear system differ "
                                       "from both by a relative {} at most.",
                                       shown(misfit, 1)),
                           verdict_from({misfit}, holds), electrostatic.name});
  return result;
}

}  // namespace apem::stability::methods
