// An electrostatic instability of streams, as Buneman's: the growth rate of a seeded run and of the
// amplification matrix, against the dispersion relation.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "apem/solver/simulation.hpp"
#include "apem/stability/case_stability.hpp"
#include "linearisation.hpp"
#include "measure/orders.hpp"
#include "studies/common.hpp"

namespace apem::stability::methods {
namespace {

/// The largest Im ω for which λ² = Σ (Z² n/M)/((ω − ξu)² − ξ²c²). The roots come from Weierstrass's
/// iteration, so this shares nothing with the linear system or the eigen-solver.
double rate_from_dispersion(const UniformPlasma& plasma, double xi) {
  using Complex = std::complex<double>;
  const auto monic_polynomial = [&](Complex omega) {
    Complex dielectric = 1;
    Complex denominators = 1;
    for (const Stream& stream : plasma.streams) {
      const Complex resonance =
          std::pow(omega - xi * stream.ux, 2) - std::pow(xi * stream.sound_speed(), 2);
      dielectric -= std::pow(stream.species.charge / plasma.lambda, 2) * stream.n /
                    stream.species.mass / resonance;
      denominators *= resonance;
    }
    return dielectric * denominators;
  };
  const double radius =
      std::sqrt(omega_squared(plasma)) / plasma.lambda + xi * greatest_speed(plasma);
  std::vector<Complex> roots(2 * plasma.streams.size());
  for (std::size_t i = 0; i < roots.size(); ++i) {
    roots[i] = radius * std::pow(Complex(0.4, 0.9), static_cast<double>(i + 1));
  }
  constexpr int most_sweeps = 1000;
  for (int sweep = 0; sweep < most_sweeps; ++sweep) {
    std::vector<double> moves;
    for (Complex& root : roots) {
      Complex move = monic_polynomial(root);
      for (const Complex& other : roots) {
        move /= &other == &root ? 1 : root - other;
      }
      root -= move;
      moves.push_back(std::abs(move));
    }
    if (largest(moves) < 1e-12 * radius) {
      return largest(mapped(roots, [](Complex root) { return root.imag(); }));
    }
  }
  return not_measured;
}

/// The amplitude of the longest wave in Ex, against time.
Series seeded_history(const Case& setup) {
  constexpr int samples = 100;
  const Grid& grid = setup.model.grid;
  Simulation simulation(setup);
  Series history;
  while (!simulation.finished()) {
    simulation.step();
    const State& state = simulation.state();
    if (state.time * samples >= setup.end_time * static_cast<double>(history.x.size())) {
      std::complex<double> sum = 0;
      for (Index k = 0; k < grid.cells; ++k) {
        sum += state.Ex[k] * std::polar(2.0, 2 * std::numbers::pi * grid.face(k) / grid.length());
      }
      history.x.push_back(state.time);
      history.y.push_back(std::abs(sum) / static_cast<double>(grid.cells));
    }
  }
  return history;
}

/// Over the second half, by when the other waves of the seed have been left behind.
double late_rate(const Series& history) {
  const auto half = std::ssize(history.x) / 2;
  // The slope of log y against log(eᵗ), with the run as the unit of time.
  const double end = history.x.back();
  return fitted_order(mapped(std::span(history.x).subspan(static_cast<std::size_t>(half)),
                             [&](double time) { return std::exp(time / end); }),
                      {history.y.begin() + half, history.y.end()}) /
         end;
}

/// The matrix's rate for waves from 1/16 to 3/2 of the seeded wave number, which is the 16th.
Series matrix_rates(const Case& setup, UniformPlasma plasma) {
  constexpr Index longer = 16;
  plasma.cells = longer * setup.model.grid.cells;
  const double dt = setup.step_for(survey(setup.model, setup.initial));
  PeriodicPlasma grid(*setup.scheme, plasma);
  const Linearisation step(grid, dt);
  Series rates{setup.scheme->name, {}, {}, Style::points, setup.scheme->name};
  for (Index wave = 1; wave <= 3 * longer / 2; ++wave) {
    rates.x.push_back(static_cast<double>(wave) / longer);
    rates.y.push_back(std::log(std::abs(sorted_eigenvalues(step.restriction(wave).matrix)[0])) /
                      dt);
  }
  return rates;
}

Case checked_case(const Settings& study, Settings settings, const SchemeInfo& scheme) {
  Case setup(settings.set("scheme.name", scheme.name));
  const Model& model = setup.model;
  const UniformPlasma plasma = local_state(setup, model.grid.x_min).plasma;
  if (!model.electrostatic || model.grid.boundary != Boundary::periodic || model.lambda == 0 ||
      model.boltzmann || has(model, Feature::friction) || cyclotron_frequency(plasma) > 0 ||
      !left_out_of_analysis(setup).empty()) {
    study.reject("case",
                 "must be electrostatic and periodic, with λ above 0, and with no B, friction, "
                 "source, force or Boltzmann electrons");
  }
  return setup;
}

void judge_streams(const Settings& study, const Problem& problem, StudyResult& result) {
  Panel rates{.title = problem.name, .x = {"ξ over the seeded wave's"}, .y = {"growth rate"}};
  Panel growth{.title = problem.name, .x = {"t"}, .y = {"amplitude of Ex", true}};
  for (const SchemeInfo* scheme : study_schemes(study)) {
    const Case setup = checked_case(study, problem.settings, *scheme);
    const UniformPlasma plasma = local_state(setup, setup.model.grid.x_min).plasma;
    const double xi = 2 * std::numbers::pi / setup.model.grid.length();
    const double exact = rate_from_dispersion(plasma, xi);
    const Series of_matrix = matrix_rates(setup, plasma);
    Series history = seeded_history(setup);
    if (rates.series.empty()) {
      const std::vector<double> shares = log_spaced(of_matrix.x.front(), of_matrix.x.back(), 400);
      const auto exact_at = [&](double share) { return rate_from_dispersion(plasma, share * xi); };
      const auto exact_size = [&](double time) {
        return history.y.back() * std::exp(exact * (time - setup.end_time));
      };
      rates.series = {
          {"dispersion relation", shares, mapped(shares, exact_at), Style::line, "reference"}};
      growth.series = {
          {"exact rate", history.x, mapped(history.x, exact_size), Style::dashed, "reference"}};
    }
    const double predicted =
        of_matrix
            .y[static_cast<std::size_t>(std::ranges::find(of_matrix.x, 1.0) - of_matrix.x.begin())];
    const double measured = late_rate(history);
    const std::string name = joined({problem.name, scheme->name});
    result.checks.push_back(expected(study, "rate", name + ": the matrix's rate over the exact one",
                                     predicted / exact, "rates"));
    result.checks.push_back(expected(study, "rate", name + ": the run's rate over the exact one",
                                     measured / exact, "rates"));
    result.tables[0].rows.push_back(
        row_of({problem.name, scheme->name}, {exact, predicted, measured}, 5));
    history.label = history.key = scheme->name;
    rates.series.push_back(of_matrix);
    growth.series.push_back(history);
  }
  result.figures[0].panels.push_back(rates);
  result.figures[0].panels.push_back(growth);
}

}  // namespace

StudyResult streaming_growth(const Settings& study) {
  allow_keys(study, std::string(case_keys) + "problem.*.*.* expect.rate expect.rate_reason");
  StudyResult result;
  result.figures = {
      {"rates",
       "Left: the rate of the amplification matrix at the case's step. Right: the "
       "seeded wave in a run, whose rate is fitted over the second half. Units are scaled."}};
  result.tables = {{"The growth rate of the seeded wave, in scaled units.",
                    {"problem", "scheme", "dispersion relation", "matrix", "run"}}};
  for (const Problem& problem : study_problems(study)) {
    judge_streams(study, problem, result);
  }
  return result;
}

}  // namespace apem::stability::methods
