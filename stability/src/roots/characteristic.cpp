#include "apem/stability/characteristic.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <boost/math/tools/minima.hpp>
#include <boost/math/tools/polynomial.hpp>
#include <limits>
#include <numbers>

#include "apem/solver/errors.hpp"
#include "apem/solver/scheme.hpp"
#include "roots/high_precision.hpp"
#include "roots/viscous_model.hpp"

namespace apem::stability {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();

/// A polynomial in the step δ.
using InStep = boost::math::tools::polynomial<Precise>;

/// The coefficients of P and Q in powers of z = q − 1, where the roots near q = 1 stay apart.
struct Coefficients {
  std::vector<InStep> P;
  std::vector<InStep> Q;
};

Coefficients coefficients(const ViscousModel& model, double xi) {
  const Precise a = model.levels.a;
  const Precise d = model.levels.b + model.levels.c;
  const Precise lambda2 = Precise{model.lambda} * model.lambda;
  const Precise xi2 = Precise{xi} * xi;
  const InStep dt2{0, 0, 1};
  const InStep s{0, xi2 * model.gamma * model.h};
  const InStep light = dt2 * xi2;
  const InStep sound = light * (lambda2 * model.temperature);
  // For d = 1 or 2, qᵈ = 1 + d z + (d − 1) z².
  return {.P = {light * s, light * (s * d + 1) + dt2,
                s * lambda2 + light * (s * (d - 1) + d) + dt2 * (a + 1),
                light * (d - 1) + dt2 * a + lambda2},
          .Q = {s * s * lambda2 + dt2 + sound, s * (2 * lambda2) + dt2 * (a + 1) + sound * a,
                dt2 * a + lambda2}};
}

Roots roots_at(const std::vector<InStep>& polynomial, double dt) {
  std::vector<Precise> values;
  values.reserve(polynomial.size());
  for (const InStep& coefficient : polynomial) {
    values.push_back(coefficient(dt));
  }
  return roots_about_one(polynomial_roots(values), static_cast<int>(polynomial.size()) - 1);
}

/// w = (q − 1)/(q + 1) takes the unit disc to the left half-plane. By Routh and Hurwitz, every
/// root lies there when none of these is negative.
std::array<InStep, 6> hurwitz_conditions(const Coefficients& polynomials) {
  const auto& [P, Q] = polynomials;
  return {P[1] * 2 - P[0] * 3,
          (P[2] - P[1]) * 4 + P[0] * 3,
          P[3] * 8 - P[2] * 4 + P[1] * 2 - P[0],
          (P[1] - P[0]) * (P[2] - P[1] + P[0]) - P[0] * P[3],
          Q[1] - Q[0],
          Q[2] * 4 - Q[1] * 2 + Q[0]};
}

/// 0, every positive step at which a condition may change sign, and infinity.
std::vector<double> sign_changes(const std::array<InStep, 6>& conditions) {
  std::vector<double> steps{0, infinity};
  for (const InStep& condition : conditions) {
    // For its range: a coefficient is a product of a dozen parameters.
    std::vector<long double> rounded;
    for (const Precise& coefficient : condition.data()) {
      rounded.push_back(static_cast<long double>(coefficient));
    }
    for (const auto& root : polynomial_roots(rounded)) {
      if (root.re > 0 && root.im == 0) {
        steps.push_back(static_cast<double>(root.re));
      }
    }
  }
  std::ranges::sort(steps);
  return steps;
}

void require_size(std::string_view name, double value, bool may_be_zero) {
  constexpr double widest = 1e30;
  if (!(value >= 1 / widest && value <= widest) && !(may_be_zero && value == 0)) {
    throw InputError(fmt::format("{} is {}, but must be {}between 1e-30 and 1e30", name, value,
                                 may_be_zero ? "0 or " : ""));
  }
}

void require_valid(const ViscousModel& model) {
  const auto [a, b, c] = model.levels;
  if (std::min({a, b, c}) < 0 || std::max({a, b, c}) > 1 || b + c == 0) {
    throw InputError(fmt::format("({},{},{}) are not the time levels of a scheme", a, b, c));
  }
  require_size("lambda", model.lambda, true);
  require_size("h", model.h, false);
  require_size("gamma", model.gamma, true);
  require_size("temperature", model.temperature, true);
}

/// Even steps up to π/h, then halving ones down to far below the skin depth's wave number, 1.
std::vector<double> wave_numbers(double h) {
  constexpr int even_steps = 16;
  std::vector<double> xi;
  for (int k = even_steps; k > 0; --k) {
    xi.push_back(std::numbers::pi / h * k / even_steps);
  }
  const double least = 1e-4 * std::min(1.0, xi.back());
  while (xi.back() > least) {
    xi.push_back(xi.back() / 2);
  }
  return xi;
}

}  // namespace

TimeLevels time_levels(std::string_view scheme) {
  const SchemeInfo& info = find_scheme(scheme);
  for (const std::string digits : {"001", "010", "110", "101", "111"}) {
    if (&find_scheme(digits) == &info) {
      return {digits[0] - '0', digits[1] - '0', digits[2] - '0'};
    }
  }
  throw InputError(fmt::format(
      "the polynomials P and Q describe only classical, 010, 110, 101 and ap; to analyse {0}, "
      "give a case: apem stability CASE --scheme.name={0}",
      info.name));
}

CharacteristicRoots characteristic_roots(const ViscousModel& model, double dt, double xi) {
  require_valid(model);
  require_size("dt", dt, false);
  require_size("|xi|", std::abs(xi), true);
  const auto [P, Q] = coefficients(model, xi);
  return {roots_at(P, dt), roots_at(Q, dt)};
}

std::vector<StepRange> unstable_steps(const ViscousModel& model, double xi) {
  const auto conditions = hurwitz_conditions(coefficients(model, xi));
  const std::vector<double> steps = sign_changes(conditions);
  std::vector<StepRange> unstable;
  for (std::size_t k = 1; k < steps.size(); ++k) {
    const StepRange range{steps[k - 1], steps[k]};
    const Precise inside = range.high < infinity ? (range.low + range.high) / 2 : 2 * range.low + 1;
    if (std::ranges::any_of(conditions, [&](const InStep& test) { return test(inside) < 0; })) {
      unstable.push_back(range);
    }
  }
  return unstable;
}

StableStep max_stable_step(const ViscousModel& model) {
  require_valid(model);
  StableStep least{infinity, 0};
  const auto limit = [&](double xi) {
    const std::vector<StepRange> unstable = unstable_steps(model, xi);
    const double dt = unstable.empty() ? infinity : unstable.front().low;
    if (dt < least.dt) {
      least = {dt, xi};
    }
    // The search interpolates, which an infinite value would spoil.
    return std::min(dt, 1e100);
  };
  const std::vector<double> xi = wave_numbers(model.h);
  std::vector<double> limits(xi.size());
  std::ranges::transform(xi, limits.begin(), limit);
  // The worst wave number may be interior, so search round every dip.
  for (std::size_t k = 0; k + 1 < xi.size(); ++k) {
    const std::size_t above = k == 0 ? 0 : k - 1;
    if (limits[k] <= limits[above] && limits[k] < limits[k + 1]) {
      boost::math::tools::brent_find_minima([&](double share) { return limit(share * xi[above]); },
                                            xi[k + 1] / xi[above], 1.0, 26);
    }
  }
  return least;
}

}  // namespace apem::stability
