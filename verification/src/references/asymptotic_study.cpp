#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "measure/convergence.hpp"
#include "measure/orders.hpp"
#include "methods/study_keys.hpp"
#include "references/lambda_sweep.hpp"
#include "references/studies.hpp"

namespace apem::verification {
namespace {

using namespace reports;

/// Between the two finest grids that were run.
double last_order(const LambdaSweep& sweep, const SchemeSweep& scheme, std::size_t lambda) {
  const auto run =
      std::ranges::count_if(scheme.runs[lambda], [](auto& r) { return r.has_value(); });
  return run < 2
             ? not_measured
             : pairwise_orders(sweep.h, scheme.errors[lambda])[static_cast<std::size_t>(run - 2)];
}

/// At each λ, on the coarsest grid.
std::vector<double> steps_of(const SchemeSweep& scheme) {
  std::vector<double> steps;
  for (const auto& row : scheme.runs) {
    const std::optional<Run>& run = row.front();
    steps.push_back(run && run->finished() ? static_cast<double>(run->tally.steps) : not_measured);
  }
  return steps;
}

/// At each λ, on the finest grid.
std::vector<double> distances(const SchemeSweep& scheme, const Solution& from) {
  std::vector<double> values;
  for (const auto& row : scheme.runs) {
    const std::optional<Run>& run = row.back();
    values.push_back(run ? fluid_distance(solution_from(*run), from) : not_measured);
  }
  return values;
}

Series model_distances(const LambdaSweep& sweep) {
  Series series{"exact solution", {}, {}, Style::line_and_points, "reference"};
  for (std::size_t i = 0; i < sweep.finite.size(); ++i) {
    series.x.push_back(sweep.lambdas[i]);
    series.y.push_back(fluid_distance(sweep.finite[i], sweep.limit));
  }
  return series;
}

Figure error_maps(const LambdaSweep& sweep) {
  Figure figure{"maps",
                "The worst relative L1 error of a density or flux. Grey runs were left out for "
                "their cost; λ = 0 is in the table."};
  Axis colour{"error", true, 1, 1e-16};
  for (const SchemeSweep& scheme : sweep.schemes) {
    Map map{{sweep.lambdas.rbegin() + 1, sweep.lambdas.rend()}, {}, {}, {}};
    for (std::size_t j = sweep.h.size(); j-- > 0;) {
      map.y.push_back(sweep.h[j]);
      std::vector<double>& row = map.values.emplace_back();
      for (std::size_t i = map.x.size(); i-- > 0;) {
        row.push_back(scheme.errors[i][j]);
        colour.min = std::fmin(*colour.min, row.back());
        colour.max = std::fmax(*colour.max, row.back());
      }
    }
    figure.panels.push_back(
        {.title = scheme.scheme->name, .x = {"λ", true}, .y = {"h", true}, .map = map});
  }
  for (Panel& panel : figure.panels) {
    panel.map->colour = colour;
  }
  return figure;
}

Figure curves_against_lambda(const LambdaSweep& sweep) {
  const Axis lambda{"λ", true};
  Panel distance{.title = fmt::format("{:g} cells", sweep.cells.back()),
                 .x = lambda,
                 .y = {"distance to the limit model", true},
                 .series = {model_distances(sweep)}};
  Panel steps{.title = fmt::format("{:g} cells", sweep.cells.front()),
              .x = lambda,
              .y = {"steps taken", true, 10}};
  Panel order{.title = "the two finest grids run", .x = lambda, .y = {"observed order"}};
  for (const SchemeSweep& scheme : sweep.schemes) {
    const auto curve = [&](std::vector<double> values) {
      return Series{scheme.scheme->name, sweep.lambdas, std::move(values), Style::line_and_points,
                    scheme.scheme->name};
    };
    distance.series.push_back(curve(distances(scheme, sweep.limit)));
    steps.series.push_back(curve(steps_of(scheme)));
    if (!scheme.scheme->asymptotic_preserving) {
      steps.slopes = {-1};
    }
    order.series.push_back(curve({}));
    for (std::size_t i = 0; i < sweep.lambdas.size(); ++i) {
      order.series.back().y.push_back(last_order(sweep, scheme, i));
    }
  }
  return {"limit",
          "As λ falls, an asymptotic-preserving scheme comes within its truncation error of the "
          "limit model, in a number of steps that does not grow.",
          {distance, steps, order}};
}

Table error_table(const LambdaSweep& sweep) {
  Table table{"The worst relative L1 error of a density or flux", {"scheme", "λ"}};
  for (const double cells : sweep.cells) {
    table.header.push_back(fmt::format("{:g} cells", cells));
  }
  table.header.insert(table.header.end(), {"last order", "steps, coarsest grid"});
  for (const SchemeSweep& scheme : sweep.schemes) {
    for (std::size_t i = 0; i < sweep.lambdas.size() && scheme.runs[i].front(); ++i) {
      std::vector<std::string> row{scheme.scheme->name, fmt::format("{:g}", sweep.lambdas[i])};
      std::ranges::transform(scheme.errors[i], std::back_inserter(row), shown);
      row.insert(row.end(), {shown(last_order(sweep, scheme, i)), shown(steps_of(scheme)[i])});
      table.rows.push_back(row);
    }
  }
  return table;
}

Check keeps_order(const LambdaSweep& sweep, const SchemeSweep& scheme, std::size_t lambda) {
  return at_least(
      fmt::format("{}: observed order at λ = {:g}", scheme.scheme->name, sweep.lambdas[lambda]),
      last_order(sweep, scheme, lambda), scheme.scheme->order - 0.15,
      "Its declared order, less what is left of the next term on these grids.", "limit");
}

std::vector<Check> asymptotic_checks(const LambdaSweep& sweep, const SchemeSweep& scheme) {
  const std::string& name = scheme.scheme->name;
  const std::size_t zero = sweep.lambdas.size() - 1;
  const std::vector<double> steps = steps_of(scheme);
  const bool all_ran = std::ranges::none_of(steps, [](double n) { return std::isnan(n); });
  const std::optional<Run>& at_zero = scheme.runs[zero].back();
  return {keeps_order(sweep, scheme, zero - 1), keeps_order(sweep, scheme, zero),
          at_most(name + ": most steps over fewest, as λ varies",
                  all_ran ? std::ranges::max(steps) / std::ranges::min(steps) : not_measured, 1.25,
                  "Only the fluids' own speeds may set the step.", "limit"),
          at_most(fmt::format("{}: distance between its solutions at λ = {:g} and 0", name,
                              sweep.lambdas[zero - 1]),
                  at_zero ? distances(scheme, solution_from(*at_zero))[zero - 1] : not_measured,
                  100 * sweep.lambdas[zero - 1],
                  "On a fixed grid the scheme must tend to its own limit, at least as λ does.",
                  "limit")};
}

void note_lost_order(const LambdaSweep& sweep, const SchemeSweep& scheme, StudyResult& result) {
  std::string losses;
  for (std::size_t i = 0; i < sweep.lambdas.size(); ++i) {
    if (const double order = last_order(sweep, scheme, i); order < scheme.scheme->order - 0.15) {
      losses +=
          fmt::format("{}{:.2f} at λ = {:g}", losses.empty() ? "" : ", ", order, sweep.lambdas[i]);
    }
  }
  if (!losses.empty()) {
    result.notes.push_back(
        fmt::format("{} falls short of order {} where the grid half resolves the fast waves: {}.",
                    scheme.scheme->name, scheme.scheme->order, losses));
  }
}

void judge(const LambdaSweep& sweep, const SchemeSweep& scheme, bool with_claims,
           StudyResult& result) {
  const std::string& name = scheme.scheme->name;
  std::vector<std::string> breakdowns;
  for (const auto& row : scheme.runs) {
    for (const std::optional<Run>& run : row) {
      if (run && !run->finished()) {
        breakdowns.push_back(run->breakdown);
      }
    }
  }
  result.checks.push_back(
      at_most(name + ": runs that broke down", static_cast<double>(breakdowns.size()), 0,
              breakdowns.empty() ? "The solution is smooth." : breakdowns.front()));
  result.checks.push_back(keeps_order(sweep, scheme, 0));
  note_lost_order(sweep, scheme, result);
  if (!scheme.scheme->asymptotic_preserving) {
    result.notes.push_back(
        name + " does not declare itself asymptotic-preserving, so it is not held to the limit.");
    return;
  }
  const std::vector<Check> checks = asymptotic_checks(sweep, scheme);
  result.checks.insert(result.checks.end(), checks.begin(), checks.end());
  if (with_claims && name == "ap") {
    result.claims.push_back(
        {"Sections 4.4 and 5.2",
         "With steps that do not resolve λ, the discrete AP scheme is consistent with the "
         "quasi-neutral model. For two fluids the paper leaves the proof to the reader.",
         fmt::format("At λ = 0 it converges to a spectral solution of that model at order {:.2f}, "
                     "and its number of steps varies with λ by a factor of {:.2f}.",
                     checks[1].measured, checks[2].measured),
         std::ranges::all_of(checks, &Check::passed) ? Verdict::holds : Verdict::does_not_hold,
         "limit"});
  }
}

/// The references' own checks: that they are converged, and that the model has the limit at all.
void judge_model(const Settings& study, const LambdaSweep& sweep, bool with_claims,
                 StudyResult& result) {
  const Series distance = model_distances(sweep);
  const double rate = pairwise_orders(distance.x, distance.y).back();
  const double expected = study.number("expect.rate");
  const Check tends = within(
      "exact solution: power of λ in its distance to the limit model", rate, expected - 0.5,
      expected + 0.5,
      "The fast waves that the data excite set it; their phase at the end moves it.", "limit");
  double share = 0;
  for (const SchemeSweep& scheme : sweep.schemes) {
    for (std::size_t i = 0; i < sweep.lambdas.size(); ++i) {
      for (const double error : scheme.errors[i]) {
        share = std::fmax(share, sweep.reference(i).error / error);
      }
    }
  }
  result.checks.push_back(tends);
  result.checks.push_back(within(
      "spectral solutions: their own error over the least that they measure", share, 1e-16, 0.1,
      "Their error, the change on three quarters of the points, must not show in a scheme's."));
  const double next = sweep.lambdas[sweep.finite.size()];
  result.notes.push_back(fmt::format(
      "Down to λ = {:g} the reference is a spectral solution at that λ. Below, it is the limit "
      "model's, from which the exact solution differs by about {:.1g} at λ = {:g}, and less after.",
      distance.x.back(), distance.y.back() * std::pow(next / distance.x.back(), expected), next));
  if (with_claims) {
    result.claims.push_back(
        {"Sections 2.3 and 5.1",
         "As λ → 0, solutions from prepared data tend to those of the quasi-neutral model.",
         fmt::format("Between spectral solutions of both, the densities and fluxes differ by "
                     "{:.2g} at λ = {:g}, falling as λ to the power {:.2f}.",
                     distance.y.back(), distance.x.back(), rate),
         rate > 0.5 ? Verdict::holds : Verdict::does_not_hold, "limit"});
  }
}

}  // namespace

StudyResult asymptotic_map(const Settings& study, Runner& runner) {
  study.allow_only({"study.*", "case.name", "case.*.*", "sweep.lambda", "sweep.cells",
                    "sweep.most_updates", "reference.points", "reference.down_to", "expect.rate",
                    "expect.claims"});
  const LambdaSweep sweep(study, runner);
  // A battery, which runs one scheme, passes no verdict on the paper.
  const bool with_claims = study.flag("expect.claims", false) && sweep.schemes.size() > 1;
  StudyResult result;
  judge_model(study, sweep, with_claims, result);
  for (const SchemeSweep& scheme : sweep.schemes) {
    judge(sweep, scheme, with_claims, result);
  }
  result.figures = {error_maps(sweep), curves_against_lambda(sweep)};
  result.tables = {error_table(sweep)};
  return result;
}

}  // namespace apem::verification
