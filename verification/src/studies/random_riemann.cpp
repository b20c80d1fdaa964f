// Seeded Riemann problems over the whole range of density, Mach number and λ.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "expect/drawn_problems.hpp"
#include "studies/methods.hpp"
#include "sweep/dice.hpp"

namespace apem::verification {
namespace {

constexpr const char* problems_figure = "problems";

/// Draws problems.
class Problems : Dice {
 public:
  Problems(const Dice& dice, double cells, bool whole) : Dice(dice), cells_(cells), whole_(whole) {}

  Settings next() {
    Settings problem = Settings::parse("[grid]\nx_min = -0.5\nx_max = 0.5", "a random problem");
    problem.set("grid.cells", cells_);
    problem.set("grid.boundary", toss() ? "open" : (toss() ? "wall" : "periodic"));
    problem.set("model.lambda", log_uniform(1e-8, 1));

    const double thin = log_uniform(1e-8, 1);
    const std::string density = toss() ? jump(1, thin) : jump(thin, 1);
    const bool two_fluid = toss();
    const bool magnetised = whole_ || toss();
    fastest_ = 0;
    add_species(problem, "e", two_fluid ? log_uniform(1e-4, 1) : 1, density, magnetised);
    if (two_fluid) {
      add_species(problem, "i", 1, density, magnetised);
    }
    if (magnetised) {
      problem.set("fields.Bz", field_across());
    }
    if (whole_) {
      problem.set("fields.By",
                  (toss() ? "-(" : "(") + field_across() + (toss() ? ") * sign(x)" : ")"));
      problem.set("fields.Bx", toss(0.2) ? 0 : log_uniform(0.1, 100));
      if (toss(0.15)) {
        problem.set("model.fields", "electrostatic");
      }
      // An open end would feed a resistive plasma's heat, and shorten its step, without end.
      if (toss(0.4) && problem.text("grid.boundary") != "open") {
        problem.set(two_fluid && toss() ? "friction.e.i" : "species.e.gas_friction",
                    log_uniform(1, 1e8));
      }
    }
    // Until the fastest initial signal reaches a boundary.
    return problem.set("time.end", 0.5 / fastest_);
  }

 private:
  static std::string jump(double left, double right) {
    return fmt::format("x < 0 ? {:.6g} : {:.6g}", left, right);
  }

  std::string field_across() {
    const double left = log_uniform(0.1, 100);
    return jump(left, toss() ? left : log_uniform(0.1, 100));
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
    if (whole_) {
      const double left = log_uniform(1e-3, 1);
      const std::string temperature = jump(left, log_uniform(1e-3, 1));
      problem.set(section + "pressure", fmt::format("({}) * ({})", density, temperature));
      problem.set(section + "gamma", uniform(1.2, 3)).set(section + "uz", velocities(1));
    }
  }

  double cells_;
  bool whole_;
  double fastest_ = 0;
};

void report_scheme(const Settings& study, const std::string& scheme,
                   const std::vector<const Run*>& runs, std::size_t count,
                   reports::StudyResult& result) {
  const auto total = [&](auto number) {
    const auto all = mapped(runs, number);
    return std::accumulate(all.begin(), all.end(), 0.0);
  };
  const auto lambdas = mapped(runs, [](const Run* run) { return run->setup.model.lambda; });
  const auto steps = mapped(runs, [](const Run* run) { return steps_of(*run); });
  const auto residuals = mapped(runs, relative_gauss_residual);
  const std::string finished = fmt::format("{} of {}", total(&Run::finished), runs.size());
  const double fallen_back = total([](auto run) { return run->tally.fallback_steps; });
  const double fallback = fallen_back / total([](auto run) { return run->tally.steps; });
  result.tables[0].rows.push_back(
      row_of({scheme, finished, std::to_string(count - runs.size())},
             {largest(steps), fallback,
              smallest(mapped(runs, [](const Run* run) { return run->tally.min_density; })),
              largest(residuals), largest_mass_defect(runs)}));
  result.figures[0].panels[0].series.push_back(
      {scheme, lambdas, steps, reports::Style::points, scheme});
  result.figures[0].panels[1].series.push_back(
      {scheme, lambdas, residuals, reports::Style::points, scheme});
  result.scores.push_back(
      {scheme, reports::Aspect::robustness,
       fmt::format(
           "finishes {} random problems{}", finished,
           count == runs.size() ? "" : fmt::format("; {} more cost too much", count - runs.size())),
       problems_figure});

  check_drawn_problems(scheme, runs, count, result);
  result.checks.push_back(reports::at_most(
      scheme + ": share of steps that fell back", fallback, study.number("expect.fallback", 1),
      "A scheme that always fell back would pass as its safer method."));
  if (draws_whole_model(study)) {
    check_drawn_heat(scheme, runs, result);
  }
}

}  // namespace

reports::StudyResult random_riemann(const Settings& study, Sweeps& sweeps) {
  allow_keys(study,
             "problems.count problems.seed problems.cells problems.model sweep.most_updates "
             "expect.fallback");
  const bool whole = draws_whole_model(study);
  Problems problems(Dice(study.integer("problems.seed")), study.number("problems.cells"), whole);
  const Plan plan{.problems = drawn_problems(study, [&] { return problems.next(); }),
                  .schemes = study_schemes(study),
                  .most_updates = optional_number(study, "sweep.most_updates"),
                  .samples = whole ? 1 : 0};
  reports::StudyResult result;
  result.notes = {
      "Each problem has a density ratio of up to 1e8, λ from 1e-8 to 1, and any boundary kind. "
      "Half have ions, up to 1e4 times as heavy as the electrons, and half a magnetic field of up "
      "to 100, which may jump. Each species has its own velocity on each side, at up to Mach 100."};
  if (whole) {
    result.notes.emplace_back(
        "Here all have a field, with three components. Each species has an energy equation, with γ "
        "from 1.2 to 3, and on each side a temperature up to 1000 times lower. 15% are "
        "electrostatic, and 40% of the closed ones have friction at a frequency of up to 1e8.");
  }
  result.figures = {
      {problems_figure,
       "One point a problem. Each runs until its fastest initial signal has crossed half the grid.",
       {{.x = {"λ", true}, .y = {"steps", true}},
        {.x = {"λ", true}, .y = {"Gauss residual / largest density", true}}}}};
  result.tables = {{"Over all the problems",
                    {"scheme", "finished", "too costly", "most steps", "share by fallback",
                     "least density", "Gauss residual", "mass defect"}}};
  const std::vector<Ladder> ladders = sweeps.run(plan);
  for (const SchemeInfo* scheme : plan.schemes) {
    report_scheme(study, scheme->name, runs_of(ladders, scheme), plan.problems.size(), result);
  }
  return result;
}

}  // namespace apem::verification
