#include "sweep/sweep.hpp"

namespace apem::verification {
namespace {

bool within_means(const Plan& plan, const SchemeInfo& scheme, const Settings& settings) {
  if (!scheme.asymptotic_preserving && settings.number("model.lambda", 1) == 0) {
    return false;
  }
  const Case setup(settings);
  return setup.estimated_steps() * static_cast<double>(setup.model.grid.cells) <= plan.most_updates;
}

}  // namespace

Ladder Sweeps::book_ladder(const Plan& plan, const Problem& problem, const SchemeInfo& scheme,
                           const Performer& perform) {
  Ladder ladder{problem.name, &scheme};
  Settings settings = Settings(problem.settings).set("scheme.name", scheme.name);
  apply_section(study, "scheme." + scheme.name, settings);
  for (const double level : plan.key.empty() ? std::vector{0.0} : plan.levels) {
    if (!plan.key.empty()) {
      settings.set(plan.key, level);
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
