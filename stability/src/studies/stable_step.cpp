// The largest stable step of the paper's model against λ, and its Proposition 3.2.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "roots/viscous_model.hpp"
#include "studies/common.hpp"

namespace apem::stability::methods {
namespace {

using namespace reports;
using std::numbers::pi;

/// The share of the wave numbers up to π/h that grow, at each λ and δ/h.
Map unstable_share(const Family& family, const std::vector<double>& lambdas,
                   const std::vector<double>& ratios) {
  constexpr int waves = 20;
  const double h = family.model.h;
  Map map{.x = lambdas,
          .y = ratios,
          .values = std::vector(ratios.size(), std::vector<double>(lambdas.size())),
          .colour = {.label = "share of the waves that grow", .min = 0, .max = 1}};
  for (std::size_t i = 0; i < lambdas.size(); ++i) {
    for (int wave = 1; wave <= waves; ++wave) {
      for (const auto [low, high] : unstable_steps(family.at(lambdas[i]), pi / h * wave / waves)) {
        for (std::size_t j = 0; j < ratios.size(); ++j) {
          map.values[j][i] += low < ratios[j] * h && ratios[j] * h <= high ? 1.0 / waves : 0;
        }
      }
    }
  }
  return map;
}

/// The limits come from Routh and Hurwitz's conditions, so the roots are a second opinion.
Check roots_cross_at_limit(const Family& family, const std::vector<double>& lambdas) {
  const auto wrong = std::ranges::count_if(lambdas, [&](double lambda) {
    const StableStep limit = max_stable_step(family.at(lambda));
    const auto growth = [&](double share) {
      const auto [P, Q] = characteristic_roots(family.at(lambda), share * limit.dt, limit.xi);
      return std::max(P.growth, Q.growth);
    };
    return growth(1 - 1e-6) > 0 || growth(1 + 1e-6) <= 0;
  });
  return at_most(
      fmt::format("{}: values of λ where no root leaves the circle at the limit", family.label),
      static_cast<double>(wrong), 0,
      "the roots are found apart from the limit, 10⁻⁶ below it and above it", "limit");
}

Claim judge_explicit_schemes(const std::vector<Family>& families, double lambda,
                             StudyResult& result) {
  bool falls = true;
  std::vector<double> slopes;
  for (const Family& family : families) {
    if (family.fully_implicit()) {
      continue;
    }
    // P(−1) = 0 at ξ = π/h, as the viscosity's part vanishes with δ.
    const double xi = pi / family.model.h;
    const double slope = 2 / std::sqrt(xi * xi + (family.model.levels.a == 0 ? 1 : -1));
    slopes.push_back(max_stable_step(family.at(lambda)).dt / lambda);
    falls &= add_check(result, within(fmt::format("{}: limit at λ = {:g} over 2λ/√(π²/h² ± 1)",
                                                  family.label, lambda),
                                      slopes.back() / slope, 1 - 1e-4, 1 + 1e-4,
                                      "the closed form neglects terms of order λ", "limit"));
  }
  return {"Proposition 3.2 (i)",
          "No step independent of λ keeps the (0,0,1), (0,1,0), (1,0,1) or (1,1,0) scheme stable.",
          fmt::format("Their largest stable step is at most {} λ at λ = {:g}, where 2λh/π is {} λ.",
                      shown(largest(slopes), 4), lambda, shown(2 * families[0].model.h / pi, 4)),
          verdict_from(slopes, falls), "limit"};
}

Claim judge_ap_scheme(const Family& ap, const Series& limits, StudyResult& result) {
  const double h = ap.model.h;
  const double sufficient = (1 + h * h / (pi * pi)) / (ap.model.gamma * pi * pi);
  const double at_zero = max_stable_step(ap.at(0)).dt / h;
  bool holds = true;
  for (const auto& [lambda, limit] : {std::pair{0.0, at_zero}, {limits.x[0], limits.y[0]}}) {
    holds &= add_check(result,
                       within(fmt::format("ap: limit at λ = {:g} over 2h(1 + h²/π²)/(γπ²)", lambda),
                              limit / (2 * sufficient), 1 - 1e-6, 1 + 1e-6,
                              "the proof's root reaches −1 at that step", "limit"));
  }
  const double least = smallest(limits.y);
  const double sound = 2 / (ap.model.gamma * pi * pi + std::sqrt(ap.model.temperature) * pi);
  holds &= add_check(result, at_least("ap: least limit over λ, in units of h", least, sound * 0.999,
                                      "with no field, Q(−1) = 0 at δ = 2h/(γπ² + π√T)", "limit"));
  return {"Proposition 3.2 (ii)",
          "In the viscous model at rest, the (1,1,1) scheme is stable for δ ≤ Γh, with Γ "
          "independent of λ.",
          fmt::format("The least limit for λ up to {1:g} is {0} h. At λ = 0 it is {2} h; the "
                      "proof's sufficient bound is {3:.4f} h.",
                      shown(least, 4), limits.x.back(), shown(at_zero, 4), sufficient),
          verdict_from({least, at_zero}, holds), "limit"};
}

}  // namespace

StudyResult stable_step(const Settings& study) {
  allow_keys(study, "model.h model.gamma model.temperature sweep.points table.lambda");
  const std::vector<Family> families = published_families(study);
  const double h = families.front().model.h;
  const int points = point_count(study, "sweep.points");
  const std::vector<double> lambdas = log_spaced(1e-7, 10, points);
  const std::vector<double> listed = sizes(study, "table.lambda", true);

  StudyResult result;
  Panel limits{.x = {"λ", true}, .y = {"largest stable δ/h", true}};
  Figure maps{"maps", "Where the paper's model is stable. The line is the largest stable step."};
  Table table{fmt::format("The largest stable δ at each λ, for h = {:g}.", h),
              row_of({"scheme"}, listed)};
  for (const Family& family : families) {
    const auto limit = [&](double lambda) { return max_stable_step(family.at(lambda)).dt; };
    const std::vector<double> ratios = mapped(lambdas, [&](double l) { return limit(l) / h; });
    limits.series.push_back({family.label, lambdas, ratios,
                             family.key == "101" ? Style::dashed : Style::line, family.key});
    maps.panels.push_back(
        {.title = family.label,
         .x = {"λ", true},
         .y = {"δ/h", true, 1e-7, 10},
         .series = {{"", lambdas, ratios, Style::line, "guide"}},
         .map = unstable_share(family, lambdas, log_spaced(1e-7, 10, 2 * points))});
    table.rows.push_back(row_of({family.label}, mapped(listed, limit), 4));
    result.checks.push_back(roots_cross_at_limit(family, lambdas));
  }
  result.claims = {judge_explicit_schemes(families, lambdas.front(), result),
                   judge_ap_scheme(families.back(), limits.series.back(), result)};
  result.figures = {{"limit", "The largest step at which no wave up to ξ = π/h grows.", {limits}},
                    maps};
  result.tables = {table};
  return result;
}

}  // namespace apem::stability::methods
