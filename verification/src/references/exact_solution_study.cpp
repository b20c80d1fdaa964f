#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <span>

#include "apem/solver/errors.hpp"
#include "methods/error_report.hpp"
#include "methods/reference.hpp"
#include "methods/study_keys.hpp"
#include "references/cold_plasma.hpp"
#include "references/linear_wave.hpp"
#include "references/manufactured.hpp"
#include "references/spectral.hpp"
#include "references/studies.hpp"

namespace apem::verification {
namespace {

using namespace reports;

/// One [problem.NAME] section: a case, and its solution.
struct SolvedProblem {
  std::string name;
  std::string section;
  Settings settings;
  Solution exact{};
  /// Errors are relative to the departure from this uniform state, where there is one.
  HarmonicState harmonics{};
  bool needs_source = false;

  [[nodiscard]] std::string key(std::string_view word) const {
    return fmt::format("{}.{}", section, word);
  }
};

/// The case's expressions may use the cell size h, as a time step must if nothing moves.
Settings on_grid(Settings settings, double cells) {
  const double length = settings.number("grid.x_max") - settings.number("grid.x_min");
  return settings.set("grid.cells", cells).set("constants.h", length / cells);
}

/// Finds the solution, sets any initial data that come with it, and says what it is.
std::string solve(const Settings& study, const std::string& kind, double cells,
                  SolvedProblem& problem) {
  const Case setup(on_grid(problem.settings, cells));
  if (setup.units.si) {
    throw InputError("this method takes scaled cases, not SI ones");
  }
  if (kind == "spectral") {
    problem.exact = spectral_solution(setup.settings, study.integer(problem.key("points"), 64));
    return setup.model.lambda == 0 ? "a spectral solution of the quasi-neutral model"
                                   : "a spectral solution";
  }
  if (kind == "limit") {
    problem.exact = spectral_solution(Settings(setup.settings).set("model.lambda", 0),
                                      study.integer(problem.key("points"), 64));
    return "a spectral solution of the quasi-neutral model";
  }
  if (kind == "oscillation" || kind == "slab") {
    problem.exact = kind == "slab" ? slab_crossing(setup) : cold_oscillation(setup);
    return kind == "slab" ? "a Fourier sum of each frequency's exact solution"
                          : "the fluid's elements, followed by Odeint";
  }
  std::string description = "a manufactured solution";
  problem.needs_source = kind == "manufactured";
  if (problem.needs_source) {
    problem.harmonics = manufactured_state(setup);
  } else {
    const double xi = 2 * std::numbers::pi / setup.model.grid.length();
    const LinearWave wave = linear_wave(setup, xi, study.number(problem.key("frequency")),
                                        study.number(problem.key("amplitude"), 1e-6));
    problem.harmonics = wave.state;
    description = fmt::format("the linear wave with ξ = {:.6g} and ω = {:.10g}", xi, wave.omega);
  }
  start_from(problem.harmonics, setup.model, problem.settings);
  problem.exact = solution_at_end(problem.harmonics, setup);
  return description;
}

class ExactSolutionStudy {
 public:
  ExactSolutionStudy(const Settings& study, Runner& runner)
      : study_(study),
        runner_(runner),
        cells_(cell_counts(study, "sweep.cells", 2)),
        schemes_(study_schemes(study)) {}

  StudyResult run() {
    const std::vector<std::string> names = study_.subsections("problem");
    if (names.empty()) {
      study_.reject("problem", "missing: give at least one [problem.NAME] section");
    }
    Figure profiles{"profiles",
                    fmt::format("Each scheme on the coarsest grid, {:g} cells, and the reference.",
                                cells_.front())};
    for (const std::string& name : names) {
      const SolvedProblem problem = read_problem(name);
      const std::vector<Run> runs = runs_of(problem);
      draw(problem, runs, profiles);
      for (std::size_t first = 0; first < runs.size(); first += cells_.size()) {
        judge(problem, std::span(runs).subspan(first, cells_.size()));
      }
    }
    ErrorLayout layout{.levels = cell_levels(cells_), .caption = "Errors against the reference."};
    for (const SchemeInfo* scheme : schemes_) {
      if (std::ranges::count(layout.slopes, scheme->order) == 0) {
        layout.slopes.push_back(scheme->order);
      }
    }
    result_.figures.push_back(profiles);
    report_errors(curves_, layout, result_);
    return result_;
  }

 private:
  SolvedProblem read_problem(const std::string& name) {
    SolvedProblem problem{name, "problem." + name, study_case(study_)};
    apply_section(study_, problem.section, problem.settings);
    const std::string kind =
        study_.choice(problem.key("reference"),
                      {"wave", "oscillation", "slab", "manufactured", "spectral", "limit"});
    try {
      const std::string description = solve(study_, kind, cells_.back(), problem);
      const double error = problem.exact.error;
      result_.notes.push_back(fmt::format(
          "{}: the reference is {}{}.", name, description,
          error > 0 ? fmt::format(", with a relative error of about {:.1g}", error) : ""));
    } catch (const InputError& error) {
      study_.reject(problem.section, error.what());
    }
    const Model model = Case(on_grid(problem.settings, cells_.front())).model;
    for (const std::string& column : study_.words(problem.key("columns"))) {
      require_unknown(study_, problem.key("columns"), model, column);
      if (problem.exact.unknowns[index_of(model, column)].x.empty()) {
        study_.reject(problem.key("columns"), fmt::format("this reference gives no {}", column));
      }
    }
    return problem;
  }

  static std::size_t index_of(const Model& model, const std::string& column) {
    return static_cast<std::size_t>(find_unknown(model, column));
  }

  /// Each scheme's, from the coarsest grid.
  std::vector<Run> runs_of(const SolvedProblem& problem) {
    std::vector<Settings> cases;
    for (const SchemeInfo* scheme : schemes_) {
      for (const double cells : cells_) {
        cases.push_back(on_grid(problem.settings, cells).set("scheme.name", scheme->name));
      }
    }
    if (!problem.needs_source) {
      return runner_.run(cases);
    }
    std::vector<Run> runs;
    runs.reserve(cases.size());
    for (const Settings& each : cases) {
      runs.push_back(run_with_source(Case(each), problem.harmonics));
    }
    return runs;
  }

  /// The reference and then each run, less the uniform state.
  static std::vector<Profile> profiles_of(const SolvedProblem& problem, std::span<const Run> runs,
                                          const std::string& column) {
    const std::size_t index = index_of(runs.front().setup.model, column);
    std::vector<Profile> all{problem.exact.unknowns[index]};
    for (const Run& run : runs) {
      all.push_back(solution_of(run, column, Values::points));
    }
    for (Profile& profile : all) {
      for (double& value : profile.values) {
        value -= problem.harmonics.empty() ? 0 : problem.harmonics[index].mean;
      }
    }
    return all;
  }

  void draw(const SolvedProblem& problem, std::span<const Run> runs, Figure& figure) const {
    const std::string column = study_.words(problem.key("columns")).front();
    const Grid& grid = runs.front().setup.model.grid;
    const std::vector<Profile> all = profiles_of(problem, runs, column);
    Panel panel{.title = problem.name,
                .x = {"x", false, grid.x_min, grid.x_max},
                .y = {problem.harmonics.empty() ? column : "change of " + column}};
    for (std::size_t i = 0; i < runs.size(); i += cells_.size()) {
      const std::string& scheme = runs[i].setup.scheme->name;
      panel.series.push_back({scheme, all[i + 1].x, all[i + 1].values, Style::line, scheme});
    }
    panel.series.push_back({"reference", all[0].x, all[0].values, Style::dashed, "reference"});
    figure.panels.push_back(panel);
  }

  /// A wrong term leaves an error that does not fall, so the order between the two finest grids
  /// shows one of a tenth of the truncation error.
  void judge(const SolvedProblem& problem, std::span<const Run> runs) {
    const SchemeInfo& scheme = *runs.front().setup.scheme;
    const double low_margin = study_.number("expect.below");
    const double low = scheme.order - low_margin;
    // What a limiter clips falls faster than the rest of the error, and so raises the order.
    const double high =
        scheme.order == 1 ? 1 + study_.number("expect.above", low_margin) : INFINITY;
    const std::string name = fmt::format("{}, {}", problem.name, scheme.name);
    const auto badness = [&](double order) {
      return std::isnan(order) ? HUGE_VAL : std::max(low - order, order - high);
    };
    std::vector<ErrorCurve> curves;
    for (const std::string& column : study_.words(problem.key("columns"))) {
      const std::vector<Profile> all = profiles_of(problem, runs, column);
      Sweep sweep{{},
                  {all.begin() + 1, all.end()},
                  std::make_shared<Profile>(all.front()),
                  problem.exact.error};
      std::ranges::transform(sweep.solutions, std::back_inserter(sweep.h), &Profile::h);
      curves.push_back({problem.name, scheme.name, column, measure_convergence(sweep)});
    }
    const auto order_of = [](const ErrorCurve& curve) {
      return curve.convergence.errors().finest_order();
    };
    const auto error_of = [](const ErrorCurve& curve) {
      return curve.convergence.errors().finest();
    };
    const ErrorCurve& worst = *std::ranges::max_element(
        curves, {}, [&](auto& curve) { return badness(order_of(curve)); });
    const auto broken = std::ranges::find_if_not(runs, &Run::finished);
    const std::string order =
        fmt::format("{}: observed order, at its worst ({})", name, worst.column);
    const std::string reason =
        broken == runs.end() ? study_.text("expect.reason") : broken->breakdown;
    result_.checks.push_back(std::isinf(high)
                                 ? at_least(order, order_of(worst), low, reason, error_figure)
                                 : within(order, order_of(worst), low, high, reason, error_figure));
    const std::vector<double> by_order = study_.numbers("expect.error");
    const double bound =
        by_order[std::min(static_cast<std::size_t>(scheme.order), by_order.size()) - 1];
    result_.checks.push_back(at_most(
        name + ": largest relative error on the finest grid",
        broken == runs.end() ? error_of(std::ranges::max(curves, {}, error_of)) : not_measured,
        bound, "An order means little unless the error is small.", error_figure));
    curves_.insert(curves_.end(), curves.begin(), curves.end());
  }

  const Settings& study_;
  Runner& runner_;
  std::vector<double> cells_;
  std::vector<const SchemeInfo*> schemes_;
  std::vector<ErrorCurve> curves_;
  StudyResult result_;
};

}  // namespace

StudyResult exact_solution(const Settings& study, Runner& runner) {
  study.allow_only({"study.*", "case.name", "case.*.*", "sweep.cells", "expect.below",
                    "expect.above", "expect.error", "expect.reason", "problem.*.reference",
                    "problem.*.columns", "problem.*.frequency", "problem.*.amplitude",
                    "problem.*.points", "problem.*.*.*"});
  return ExactSolutionStudy(study, runner).run();
}

}  // namespace apem::verification
