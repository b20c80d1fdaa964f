#include "sweep/sweep.hpp"

#include <fmt/format.h>

#include <cmath>

namespace apem::verification {
namespace {

bool within_means(const Plan& plan, const SchemeInfo& scheme, const Settings& settings) {
  if (!scheme.asymptotic_preserving && settings.number("model.lambda", 1) == 0) {
    return false;
  }
  const Case setup(settings);
  return setup.estimated_steps() * static_cast<double>(setup.model.grid.cell_count()) <=
         plan.most_updates;
}

/// An order would be off if the cells of a plane changed their shape from grid to grid.
void require_whole_rows(const Settings& study, const Settings& plane, double cells) {
  const double rows = plane.number("grid.cells_y") * cells / plane.number("grid.cells");
  if (rows != std::round(rows)) {
    study.reject("sweep.cells",
                 fmt::format("{:g} cells along x would need {:g} along y, to keep the "
                             "case's ratio of grid.cells_y to grid.cells",
                             cells, rows));
  }
}

}  // namespace

Ladder Sweeps::book_ladder(const Plan& plan, const Problem& problem, const SchemeInfo& scheme,
                           const Performer& perform) {
  Ladder ladder{problem.name, &scheme};
  Settings common = Settings(problem.settings).set("scheme.name", scheme.name);
  apply_section(study, "scheme." + scheme.name, common);
  for (const double level : plan.key.empty() ? std::vector{0.0} : plan.levels_for(scheme)) {
    Settings settings = common;
    if (plan.key == "grid.cells" && common.has("grid.cells_y")) {
      require_whole_rows(study, common, level);
    }
    if (!plan.key.empty()) {
      set_key(settings, plan.key, level);
    }
    if (plan.most_updates && ladder.runs.size() >= plan.least_levels &&
        !within_means(plan, scheme, settings)) {
      break;
    }
    ladder.levels.push_back(level);
    ladder.runs.push_back(&book.add(settings, perform));
  }
  return ladder;
}

std::vector<Ladder> Sweeps::run(const Plan& plan) {
  std::vector<Ladder> found;
  for (const Problem& problem : plan.problems) {
    for (const SchemeInfo* scheme : plan.schemes) {
      found.push_back(book_ladder(plan, problem, *scheme, plan.perform));
    }
  }
  book.compute(plan.samples);
  ladders.insert(ladders.end(), found.begin(), found.end());
  return found;
}

std::vector<const Run*> runs_of(const std::vector<Ladder>& ladders, const SchemeInfo* scheme) {
  std::vector<const Run*> runs;
  for (const Ladder& ladder : ladders) {
    if (scheme == nullptr || ladder.scheme == scheme) {
      runs.insert(runs.end(), ladder.runs.begin(), ladder.runs.end());
    }
  }
  return runs;
}

}  // namespace apem::verification
