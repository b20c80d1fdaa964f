// Seeded Riemann problems over the whole range of density, Mach number and λ.
#include <fmt/format.h>

#include <cmath>
#include <numeric>

#include "expect/drawn_problems.hpp"
#include "studies/methods.hpp"
#include "sweep/riemann_problem.hpp"

namespace apem::verification {
namespace {

constexpr const char* problems_figure = "problems";

/// The energy gained, over that held at the start. An isothermal fluid's may be negative, so its
/// pressure counts too.
double energy_growth(const Run& run) {
  const Case& setup = run.setup;
  const Invariants& start = run.history.front();
  double held = std::max(start.energy, start.free_energy);
  for (std::size_t s = 0; s < setup.model.species.size(); ++s) {
    setup.initial.fluids[s].n.for_each_index([&](Index k) {
      held += pressure_in(setup.model, setup.initial, s, k) * setup.model.grid.cell_volume();
    });
  }
  return (run.history.back().energy - start.energy) / held;
}

/// A plane's run is short, and may end before a runaway has broken it down.
DrawnLaw law_of_growth() {
  return {[](const Run& run) {
            return run.finished() ? std::optional(energy_growth(run)) : std::nullopt;
          },
          [](double growth) {
            return reports::at_most("energy gained over that at the start", growth, 10,
                                    "In half a crossing, the flow through open sides brings a few "
                                    "times the energy at most. More is a runaway.");
          }};
}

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

  result.checks.push_back(reports::at_most(
      scheme + ": share of steps that fell back", fallback, study.number("expect.fallback", 1),
      "A scheme that always fell back would pass as its safer method."));
}

}  // namespace

reports::StudyResult random_riemann(const Settings& study, Sweeps& sweeps) {
  allow_keys(study, std::string(DrawnProblems::keys) + "sweep.most_updates expect.fallback");
  DrawnProblems problems(study, random_riemann_problem);
  const DrawnRange& range = problems.range();
  reports::StudyResult result;
  result.notes = riemann_ranges(range);
  result.figures = {{problems_figure,
                     range.cells_y
                         ? "One point a problem."
                         : "One point a problem. Each runs until its fastest initial signal has "
                           "crossed half the grid.",
                     {{.x = {"λ", true}, .y = {"steps", true}},
                      {.x = {"λ", true}, .y = {"Gauss residual / largest density", true}}}}};
  result.tables = {{"Over all the problems",
                    {"scheme", "finished", "too costly", "most steps", "share by fallback",
                     "least density", "Gauss residual", "mass defect"}}};
  problems.run(sweeps, range.whole || range.cells_y ? 1 : 0,
               optional_number(study, "sweep.most_updates"));
  for (const SchemeInfo* scheme : problems.schemes()) {
    report_scheme(study, scheme->name, problems.runs(scheme), problems.count(), result);
  }
  problems.check(range.cells_y ? std::vector{law_of_growth()} : std::vector<DrawnLaw>{}, result);
  return result;
}

}  // namespace apem::verification
