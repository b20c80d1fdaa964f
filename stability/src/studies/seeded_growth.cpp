// Tries the amplification matrix's predictions on the nonlinear solver.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "linearisation.hpp"
#include "studies/common.hpp"

namespace apem::stability::methods {
namespace {

/// A run of the solver from a uniform state with small changes, measured in units of its scales.
class PerturbedRun {
 public:
  PerturbedRun(PeriodicPlasma& grid, double dt)
      : grid_(grid),
        dt_(dt),
        scales_(grid.scales(dt)),
        uniform_(grid.uniform()),
        state_(uniform_) {}

  void add(Index unknown, Index k, double change) {
    const auto i = static_cast<std::size_t>(unknown);
    (*grid_.unknowns(state_)[i])[k] += scales_[i] * change;
  }

  void step() { grid_.advance(state_, dt_); }

  /// A row for each unknown and a column for each cell.
  [[nodiscard]] Eigen::MatrixXd changes() {
    const std::vector<Field*> now = grid_.unknowns(state_);
    const std::vector<Field*> before = grid_.unknowns(uniform_);
    Eigen::MatrixXd values(std::ssize(now), grid_.plasma().cells);
    for (std::size_t i = 0; i < now.size(); ++i) {
      for (Index k = 0; k < values.cols(); ++k) {
        values(static_cast<Index>(i), k) = ((*now[i])[k] - (*before[i])[k]) / scales_[i];
      }
    }
    return values;
  }

 private:
  PeriodicPlasma& grid_;
  double dt_;
  std::vector<double> scales_;
  State uniform_;
  State state_;
};

/// |measured − predicted| growth a step, for the least damped mode of one wave.
double seeded_mode_error(PeriodicPlasma& grid, double dt, Index wave, double fastest_growth) {
  constexpr double amplitude = 1e-7;
  const Layout at(grid.plasma());
  const double theta = wave_number(grid.plasma(), wave) * grid.plasma().h;
  const auto [matrix, basis, constraints] = Linearisation(grid, dt).restriction(wave);
  const Vector mode = basis.lazyProduct(dominant_eigenvector(matrix)).normalized();
  const double predicted = std::abs(sorted_eigenvalues(matrix).front());

  PerturbedRun run(grid, dt);
  for (Index i = 0; i < at.size; ++i) {
    for (Index k = 0; k < grid.plasma().cells; ++k) {
      const double position = static_cast<double>(k) - (at[i].on_faces() ? 0.5 : 0);
      run.add(i, k, (mode[i] * std::polar(amplitude, theta * position)).real());
    }
  }
  // Stop before the mode fades, turns nonlinear or is overtaken by the rounding of a faster one.
  const double start = run.changes().norm();
  const double rate = std::max(std::abs(std::log(predicted)), std::log1p(fastest_growth));
  const int steps = static_cast<int>(std::clamp(1 / rate, 1.0, 50.0));
  for (int step = 0; step < steps; ++step) {
    run.step();
  }
  return std::abs(std::pow(run.changes().norm() / start, 1.0 / steps) - predicted);
}

/// The size of seeded noise over a run, in units of the most that it reaches in the first tenth.
Series noise_history(PeriodicPlasma& grid, double dt, int steps) {
  constexpr int samples = 50;
  PerturbedRun run(grid, dt);
  std::mt19937 random(static_cast<unsigned>(grid.plasma().cells));
  const Layout at(grid.plasma());
  for (const Index i : followed_unknowns(grid.plasma())) {
    // Leaving the densities and Ex alone keeps Gauss's law.
    const bool is_free = at[i].quantity != Unknown::Quantity::density && i != at.E(0);
    for (Index k = 0; k < grid.plasma().cells && is_free; ++k) {
      run.add(i, k, 1e-12 * (static_cast<double>(random()) / std::mt19937::max() - 0.5));
    }
  }
  Series history;
  for (int sample = 0; sample <= samples; ++sample) {
    history.x.push_back(static_cast<double>(sample) / samples);
    history.y.push_back(run.changes().norm());
    for (int step = 0; step < (steps + samples - 1) / samples; ++step) {
      run.step();
    }
  }
  const double early = largest({history.y.begin(), history.y.begin() + samples / 10 + 1});
  history.y = mapped(history.y, [&](double size) { return size / early; });
  return history;
}

struct Outcome {
  double limit = 0;
  Series below;
  Series above;
  double excess = 1.02;
};

Outcome try_limit(const SchemeInfo& scheme, const UniformPlasma& plasma) {
  PeriodicPlasma grid(scheme, plasma);
  const double limit = max_stable_step(scheme, plasma);
  Outcome outcome{limit / grid.declared_step(), {}, {}};
  if (limit == 0 || std::isinf(limit)) {
    return outcome;
  }
  // Long enough for the predicted growth to be e¹², and no longer, so that it stays linear. Where
  // growth sets in too gently for that, the step is a little longer.
  constexpr double most_steps = 50'000;
  const auto steps_needed = [&] {
    return 12 / std::log1p(spectrum(scheme, plasma, outcome.excess * limit).fastest().growth);
  };
  while (outcome.excess < 1.09 && steps_needed() > most_steps) {
    outcome.excess += 0.02;
  }
  const int steps = static_cast<int>(std::clamp(steps_needed(), 50.0, most_steps));
  outcome.below = noise_history(grid, 0.98 * limit, steps);
  outcome.above = noise_history(grid, outcome.excess * limit, steps);
  return outcome;
}

double worst_mode_error(const SchemeInfo& scheme, const UniformPlasma& plasma) {
  PeriodicPlasma grid(scheme, plasma);
  std::vector<double> errors;
  for (const double cfl : {scheme.default_cfl, 1.1}) {
    const Spectrum waves = spectrum(scheme, plasma, cfl * grid.declared_step());
    for (const Index wave : {Index{1}, plasma.cells / 4, plasma.cells / 2 - 1}) {
      errors.push_back(seeded_mode_error(grid, waves.dt, wave, waves.fastest().growth));
    }
  }
  return largest(errors);
}

}  // namespace

StudyResult seeded_growth(const Settings& study) {
  allow_keys(study,
             "plasma.*.lambda plasma.*.h plasma.*.cells plasma.*.ux plasma.*.Bz "
             "plasma.*.mass_ratio plasma.*.transverse");
  StudyResult result;
  Figure figure{"noise",
                "Seeded noise in the nonlinear solver, 2% below the predicted largest step (solid) "
                "and 2% above it (dashed)."};
  Table table{"Each prediction and its trial. With Bz, only the modes are tried.",
              {"scheme", "plasma", "error in |q|", "largest CFL number", "noise, 2% below",
               "noise, 2% above"}};
  for (const SchemeInfo* scheme : study_schemes(study)) {
    Panel panel{.title = scheme->name, .x = {"share of the run"}, .y = {"size of the noise", true}};
    std::vector<double> errors;
    std::vector<double> below;
    std::vector<double> above;
    for (const std::string& name : study.subsections("plasma")) {
      const UniformPlasma plasma = read_plasma(study, "plasma." + name);
      if (!takes(*scheme, plasma.lambda)) {
        continue;
      }
      errors.push_back(worst_mode_error(*scheme, plasma));
      if (plasma.Bz != 0) {
        table.rows.push_back(row_of({scheme->name, name}, {errors.back()}));
        table.rows.back().resize(table.header.size(), "–");
        continue;
      }
      const Outcome outcome = try_limit(*scheme, plasma);
      if (outcome.excess > Outcome().excess) {
        result.notes.push_back(fmt::format(
            "{}, {}: growth sets in so gently that the trial is {:.0f}% above the limit.",
            scheme->name, name, 100 * (outcome.excess - 1)));
      }
      below.push_back(largest(outcome.below.y));
      above.push_back(largest(outcome.above.y));
      table.rows.push_back(
          row_of({scheme->name, name}, {errors.back(), outcome.limit, below.back(), above.back()}));
      panel.series.push_back({name, outcome.below.x, outcome.below.y, Style::line, name});
      panel.series.push_back({"", outcome.above.x, outcome.above.y, Style::dashed, name});
    }
    figure.panels.push_back(panel);
    const auto named = [&](const char* what) { return fmt::format("{}: {}", scheme->name, what); };
    result.checks.insert(
        result.checks.end(),
        {at_most(named("a seeded mode's growth a step against |q|"), largest(errors), 1e-6,
                 "at an amplitude of 10⁻⁷ the nonlinear terms are smaller than this"),
         at_most(named("noise 2% below the limit"), largest(below), 3,
                 "neutral waves may beat, but not grow", figure.name),
         at_least(named("noise 2% above the limit"), smallest(above), 100,
                  "the growing waves gain e¹², but hold only a part of the noise", figure.name)});
  }
  result.figures = {figure};
  result.tables = {table};
  return result;
}

}  // namespace apem::stability::methods
