// The roots of P and Q: where they lie, and whether they tend to the limits of the paper's proof.

#include <fmt/format.h>

#include <cmath>
#include <numbers>

#include "roots/viscous_model.hpp"
#include "studies/common.hpp"

namespace apem::stability::methods {
namespace {

Panel locus_panel(std::string title) {
  Series circle{.label = "", .x = {}, .y = {}, .key = "guide"};
  for (int degrees = 0; degrees <= 360; degrees += 3) {
    circle.x.push_back(std::cos(degrees * std::numbers::pi / 180));
    circle.y.push_back(std::sin(degrees * std::numbers::pi / 180));
  }
  return {.title = std::move(title),
          .x = {.label = "Re q", .min = -2.2, .max = 1.3},
          .y = {.label = "Im q", .min = -1.2, .max = 1.2},
          .series = {circle},
          .equal_scales = true};
}

/// One row of each figure: P's panel, then Q's.
void draw_roots(const std::vector<Family>& families, double lambda, double dt, int points,
                Figure& loci, Figure& moduli) {
  const double h = families.front().model.h;
  std::vector<double> xi_h;
  for (int k = 1; k <= points; ++k) {
    xi_h.push_back(std::numbers::pi * k / points);
  }
  const std::size_t row = loci.panels.size();
  for (const char* name : {"P (electromagnetic)", "Q (electrostatic)"}) {
    const std::string title = fmt::format("{}, λ = {:g}", name, lambda);
    loci.panels.push_back(locus_panel(title));
    moduli.panels.push_back({.title = title, .x = {"ξ h"}, .y = {"max |q|", true}});
  }
  for (const Family& family : families) {
    for (const std::size_t panel : {row, row + 1}) {
      loci.panels[panel].series.push_back({family.label, {}, {}, Style::points, family.key});
      moduli.panels[panel].series.push_back(
          {family.label, xi_h, {}, family.key == "101" ? Style::dashed : Style::line, family.key});
    }
    for (const double phase : xi_h) {
      const auto [P, Q] = characteristic_roots(family.at(lambda), dt, phase / h);
      for (const auto& [panel, roots] : {std::pair{row, P}, std::pair{row + 1, Q}}) {
        moduli.panels[panel].series.back().y.push_back(1 + roots.growth);
        for (const auto q : roots.values) {
          loci.panels[panel].series.back().x.push_back(q.real());
          loci.panels[panel].series.back().y.push_back(q.imag());
        }
      }
    }
  }
}

/// Compares the polynomials with the recursion's own matrix, for each of the five schemes.
void cross_check(const Settings& study, ViscousModel model, StudyResult& result) {
  const double xi = study.number("roots.xi");
  Table table{fmt::format("max|q| − 1 at ξ = {:g}.", xi), {"scheme", "λ", "δ", "of P", "of Q"}};
  for (const char* scheme : {"classical", "010", "110", "101", "ap"}) {
    model.levels = time_levels(scheme);
    std::vector<double> differences;
    for (const double lambda : sizes(study, "cross_check.lambda")) {
      model.lambda = lambda;
      for (const double dt : sizes(study, "cross_check.dt")) {
        const auto [P, Q] = characteristic_roots(model, dt, xi);
        const CharacteristicRoots matrix = recursion_roots(model, dt, xi);
        differences.push_back(std::abs(P.growth / matrix.P.growth - 1));
        differences.push_back(std::abs(Q.growth / matrix.Q.growth - 1));
        table.rows.push_back(row_of({scheme}, {lambda, dt, P.growth, Q.growth}, 10));
      }
    }
    result.checks.push_back(
        at_most(fmt::format("{}: max|q| − 1 against the recursion's matrix, relative", scheme),
                largest(differences), 1e-12, "both have 100 digits, and are then rounded"));
  }
  result.tables.push_back(table);
}

void check_limiting_roots(const std::vector<Family>& families, double dt, double xi,
                          StudyResult& result) {
  const ViscousModel& model = families.front().model;
  const double lambda = 1e-6 * dt;
  const double xi2 = xi * xi;
  const double s = model.gamma * model.h * xi2 * dt;
  const auto roots = [&](std::size_t family) {
    return characteristic_roots(families[family].at(lambda), dt, xi);
  };
  const auto agrees = [&](const std::string& name, double ratio) {
    return add_check(result, within(name, ratio, 1 - 1e-6, 1 + 1e-6,
                                    "at λ = 10⁻⁶ δ the roots are within O(λ²/δ²) of their limits"));
  };
  const double fast = dt * dt / (lambda * lambda);
  const double half = (1 - xi2) / 2;
  const double electrostatic = std::abs(roots(0).Q.values.front()) / fast;
  const double printed = 1 / (1 + model.temperature * dt * dt * xi2 + s);

  bool others = agrees("classical: P's diverging root over δ²(1 + ξ²)/λ²",
                       std::abs(roots(0).P.values.front()) / (fast * (1 + xi2)));
  others &=
      agrees("101: P's negative root over the proof's limit",
             roots(1).P.values.front().real() / (half - std::sqrt(half * half + (1 - s) * xi2)));
  others &= agrees("ap: P's largest root over 1 − βξ⁴δ/(1 + ξ²)",
                   roots(2).P.values.front().real() / (1 - s * xi2 / (1 + xi2)));
  others &= add_check(
      result, at_most("ap: the other roots of P and Q, in units of λ/δ",
                      std::max(std::abs(roots(2).P.values[1]), std::abs(roots(2).Q.values[0])) *
                          dt / lambda,
                      std::max(1.0, s), "the double roots at 0 open no faster than λ/δ"));
  agrees("classical: Q's diverging root over δ²/λ²", electrostatic);

  const bool as_printed = std::abs(electrostatic / printed - 1) < 1e-6;
  result.claims.push_back(
      {"Proof of Proposition 3.2", "As λ → 0 the roots of P and Q tend to the limits given there.",
       fmt::format("The limits of P's roots, and the double roots at 0, {}. The diverging root of "
                   "the classical Q has modulus {:.6f} δ²/λ², where the proof gives {:.6f} δ²/λ². "
                   "The proposition does not depend on that factor.",
                   others ? "agree" : "do not all agree", electrostatic, printed),
       verdict_from(mapped(result.checks, &Check::measured), others && as_printed, others)});
}

}  // namespace

StudyResult polynomial_roots(const Settings& study) {
  allow_keys(study,
             "model.h model.gamma model.temperature roots.dt roots.xi roots.lambda roots.points "
             "cross_check.lambda cross_check.dt");
  const std::vector<Family> families = published_families(study);
  const ViscousModel& model = families.front().model;
  const double dt = study.number("roots.dt");

  StudyResult result;
  result.notes = {
      fmt::format("This is the paper's model of its schemes: one fluid at rest, no grid, and a "
                  "viscosity γh, with h = {:g}, γ = {:g} and T = {:g}. P and Q depend on a and b + "
                  "c alone, so the five schemes draw three curves.",
                  model.h, model.gamma, model.temperature)};
  Figure loci{"loci", fmt::format("The roots for 0 < ξ ≤ π/h at δ = {:g}, about the unit circle. "
                                  "Those far outside it are not drawn.",
                                  dt)};
  Figure moduli{"moduli", fmt::format("The largest root at δ = {:g}. Above 1 a wave grows.", dt)};
  for (const double lambda : sizes(study, "roots.lambda")) {
    draw_roots(families, lambda, dt, point_count(study, "roots.points"), loci, moduli);
  }
  result.figures = {loci, moduli};

  cross_check(study, model, result);
  const double misfit = largest(mapped(result.checks, &Check::measured));
  result.claims.push_back({"Section 3.2",
                           "P and Q are the recursion's characteristic polynomials, whichever of "
                           "Maxwell's two equations is implicit.",
                           fmt::format("For the five schemes, max|q| − 1 differs from that of the "
                                       "recursion's matrix by a relative {} at most.",
                                       shown(misfit, 1)),
                           verdict_from({misfit}, result.passed())});
  check_limiting_roots(families, dt, study.number("roots.xi"), result);
  return result;
}

}  // namespace apem::stability::methods
