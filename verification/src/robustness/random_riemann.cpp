#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "methods/study_keys.hpp"
#include "robustness/extreme.hpp"
#include "robustness/methods.hpp"

namespace apem::verification {
namespace {

constexpr const char* problems_figure = "problems";

/// Draws problems. The standard fixes this generator's output, but not that of its distributions.
class Problems {
 public:
  explicit Problems(const Settings& study)
      : engine_(static_cast<std::uint64_t>(study.integer("problems.seed"))),
        cells_(study.number("problems.cells")) {}

  Settings next() {
    Settings problem = Settings::parse("[grid]\nx_min = -0.5\nx_max = 0.5", "a random problem");
    problem.set("grid.cells", cells_);
    problem.set("grid.boundary", toss() ? "open" : (toss() ? "wall" : "periodic"));
    problem.set("model.lambda", log_uniform(1e-8, 1));

    const double thin = log_uniform(1e-8, 1);
    const std::string density = toss() ? jump(1, thin) : jump(thin, 1);
    const bool two_fluid = toss();
    const bool magnetised = toss();
    fastest_ = 0;
    add_species(problem, "e", two_fluid ? log_uniform(1e-4, 1) : 1, density, magnetised);
    if (two_fluid) {
      add_species(problem, "i", 1, density, magnetised);
    }
    if (magnetised) {
      const double left = log_uniform(0.1, 100);
      problem.set("fields.Bz", jump(left, toss() ? left : log_uniform(0.1, 100)));
    }
    // Until the fastest initial signal reaches a boundary.
    return problem.set("time.end", 0.5 / fastest_);
  }

 private:
  double uniform() { return static_cast<double>(engine_() >> 11U) * 0x1p-53; }
  double log_uniform(double low, double high) { return low * std::pow(high / low, uniform()); }
  bool toss() { return uniform() < 0.5; }

  static std::string jump(double left, double right) {
    return fmt::format("x < 0 ? {:.6g} : {:.6g}", left, right);
  }

  void add_species(Settings& problem, const std::string& name, double mass,
                   const std::string& density, bool magnetised) {
    const double sound = 1 / std::sqrt(mass);
    const auto velocity = [&](double highest_mach) {
      const double speed = sound * log_uniform(0.1, highest_mach);
      fastest_ = std::max(fastest_, speed + sound);
      return toss() ? speed : -speed;
    };
    const auto velocities = [&](double highest_mach) {
      const double left = velocity(highest_mach);
      return jump(left, velocity(highest_mach));
    };
    const std::string section = fmt::format("species.{}.", name);
    problem.set(section + "charge", name == "e" ? -1.0 : 1.0).set(section + "mass", mass);
    problem.set(section + "n", density).set(section + "ux", velocities(100));
    if (magnetised) {
      problem.set(section + "uy", velocities(1));
    }
  }

  std::mt19937_64 engine_;
  double cells_;
  double fastest_ = 0;
};

/// Relative to the densest cell, which a Mach 100 shock raises 10,000-fold.
double relative_gauss_residual(const Run& run) {
  double densest = 1;
  for (const Fluid& fluid : run.state.fluids) {
    densest = std::max(densest, largest_magnitude(fluid.n.values()));
  }
  return gauss_residual(run.setup.model, run.state) / densest;
}

double worst_mass_defect(const Run& run) {
  std::vector<double> defects;
  for (std::size_t s = 0; s < run.state.fluids.size(); ++s) {
    const Fluid& fluid = run.state.fluids[s];
    const double before = total_mass(run.setup.model.grid, run.setup.initial.fluids[s]);
    const double after = total_mass(run.setup.model.grid, fluid);
    defects.push_back((after - before - fluid.entered) / std::max(before, after));
  }
  return largest_magnitude(defects);
}

void report_scheme(const std::string& scheme, const std::vector<Run>& runs,
                   reports::StudyResult& result) {
  reports::Series steps{scheme, {}, {}, reports::Style::points, scheme};
  reports::Series residuals = steps;
  std::vector<double> defects;
  double failures = 0;
  double all_steps = 0;
  double fallbacks = 0;
  double least_density = 1;
  for (const Run& run : runs) {
    steps.x.push_back(run.setup.model.lambda);
    steps.y.push_back(static_cast<double>(run.tally.steps));
    residuals.y.push_back(relative_gauss_residual(run));
    defects.push_back(worst_mass_defect(run));
    all_steps += steps.y.back();
    fallbacks += static_cast<double>(run.tally.fallback_steps);
    least_density = std::min(least_density, run.tally.min_density);
    if (!run.finished() && ++failures == 1) {
      result.notes.push_back(
          fmt::format("{} The first such case: {}", run.breakdown, run.setup.settings.to_ini()));
    }
  }
  residuals.x = steps.x;
  const double residual = largest_magnitude(residuals.y);
  const double defect = largest_magnitude(defects);
  result.tables.front().rows.push_back(
      {scheme, fmt::format("{} of {}", static_cast<double>(runs.size()) - failures, runs.size()),
       fmt::format("{}", largest_magnitude(steps.y)),
       fmt::format("{:.1f}%", 100 * fallbacks / all_steps), shown(least_density), shown(residual),
       shown(defect)});
  result.figures.front().panels[0].series.push_back(steps);
  result.figures.front().panels[1].series.push_back(residuals);

  const std::string round_off =
      "Round-off, magnified by densities 1e8 apart over hundreds of steps.";
  result.checks.push_back(reports::at_most(
      scheme + ": problems that broke down", failures, 0,
      "A negative or non-finite density, or a collapsed step, ends a run as a breakdown.",
      problems_figure));
  result.checks.push_back(reports::at_most(scheme + ": relative Gauss residual", residual, 1e-10,
                                           round_off, problems_figure));
  result.checks.push_back(
      reports::at_most(scheme + ": relative mass defect", defect, 1e-11, round_off));
}

}  // namespace

reports::StudyResult random_riemann(const Settings& study, Runner& runner) {
  study.allow_only({"study.*", "problems.count", "problems.seed", "problems.cells"});
  if (study.integer("problems.count") < 1 || study.integer("problems.count") > 100000) {
    study.reject("problems.count", "must be from 1 to 100000");
  }
  std::vector<Settings> cases(static_cast<std::size_t>(study.integer("problems.count")));
  Problems problems(study);
  std::ranges::generate(cases, [&] { return problems.next(); });

  reports::StudyResult result;
  result.notes.emplace_back(
      "Each problem has a density ratio of up to 1e8, λ from 1e-8 to 1, and any boundary kind. "
      "Half "
      "have ions, up to 1e4 times as heavy as the electrons, and half a magnetic field of up to "
      "100, which may jump. Each species has its own velocity on each side, at up to Mach 100.");
  result.figures.push_back(
      {problems_figure,
       "One point a problem. Each runs until its fastest initial signal has crossed half the grid.",
       {{.x = {"λ", true}, .y = {"steps", true}},
        {.x = {"λ", true}, .y = {"Gauss residual / largest density", true}}}});
  result.tables.push_back({"Over all the problems",
                           {"scheme", "finished", "most steps", "steps by fallback",
                            "least density", "Gauss residual", "mass defect"}});
  for (const SchemeInfo* scheme : study_schemes(study)) {
    for (Settings& problem : cases) {
      problem.set("scheme.name", scheme->name);
    }
    report_scheme(scheme->name, runner.run(cases), result);
  }
  return result;
}

}  // namespace apem::verification
