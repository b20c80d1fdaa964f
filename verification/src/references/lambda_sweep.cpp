#include "references/lambda_sweep.hpp"

#include <algorithm>
#include <cmath>

#include "apem/solver/errors.hpp"
#include "methods/reference.hpp"
#include "methods/study_keys.hpp"
#include "references/spectral.hpp"

namespace apem::verification {
namespace {

SchemeSweep sweep_scheme(const LambdaSweep& sweep, const SchemeInfo& scheme, Settings problem,
                         double most_updates, Runner& runner) {
  SchemeSweep result{&scheme, {}, {}};
  result.runs.assign(sweep.lambdas.size(), std::vector<std::optional<Run>>(sweep.cells.size()));
  result.errors.assign(sweep.lambdas.size(), std::vector(sweep.cells.size(), not_measured));
  problem.set("scheme.name", scheme.name);
  std::vector<Settings> cases;
  std::vector<std::pair<std::size_t, std::size_t>> places;
  for (std::size_t i = 0; i < sweep.lambdas.size(); ++i) {
    for (std::size_t j = 0; j < sweep.cells.size(); ++j) {
      problem.set("model.lambda", sweep.lambdas[i]).set("grid.cells", sweep.cells[j]);
      if ((sweep.lambdas[i] > 0 || scheme.asymptotic_preserving) &&
          Case(problem).estimated_steps() * sweep.cells[j] <= most_updates) {
        cases.push_back(problem);
        places.emplace_back(i, j);
      }
    }
  }
  auto place = places.begin();
  for (Run& run : runner.run(cases)) {
    const auto [i, j] = *place++;
    result.errors[i][j] = fluid_distance(solution_from(run), sweep.reference(i));
    result.runs[i][j] = std::move(run);
  }
  return result;
}

}  // namespace

LambdaSweep::LambdaSweep(const Settings& study, Runner& runner)
    : lambdas(sweep_of(study, "sweep.lambda", 3)), cells(cell_counts(study, "sweep.cells", 2)) {
  std::ranges::reverse(lambdas);
  lambdas.push_back(0);
  const double followed = study.number("reference.down_to");
  if (followed <= 0 || lambdas[1] < followed) {
    study.reject("reference.down_to",
                 "must be positive, with two values of sweep.lambda at or above it");
  }
  const Settings problem = study_case(study);
  const auto solution = [&](double lambda) {
    try {
      return spectral_solution(Settings(problem).set("model.lambda", lambda),
                               study.integer("reference.points"));
    } catch (const InputError& error) {
      study.reject("reference", error.what());
    }
  };
  limit = solution(0);
  for (std::size_t i = 0; lambdas[i] >= followed; ++i) {
    finite.push_back(solution(lambdas[i]));
  }
  for (const double count : cells) {
    h.push_back((limit.unknowns.front().x.back() - limit.unknowns.front().x.front()) / count);
  }
  for (const SchemeInfo* scheme : study_schemes(study)) {
    schemes.push_back(
        sweep_scheme(*this, *scheme, problem, study.number("sweep.most_updates"), runner));
  }
}

Solution solution_from(const Run& run) {
  Solution solution;
  for (const std::string& name : unknown_names(run.setup.model)) {
    solution.unknowns.push_back(solution_of(run, name, Values::points));
  }
  return solution;
}

double fluid_distance(const Solution& solution, const Solution& reference) {
  double worst = 0;
  for (std::size_t i = 0; i + 3 < reference.unknowns.size(); ++i) {
    const double distance = relative_error(solution.unknowns[i], reference.unknowns[i]);
    if (std::isnan(distance)) {
      return distance;
    }
    worst = std::max(worst, distance);
  }
  return worst;
}

}  // namespace apem::verification
