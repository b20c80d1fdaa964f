#include "references/riemann.hpp"

#include <boost/math/tools/roots.hpp>
#include <cmath>
#include <limits>
#include <utility>

#include "apem/solver/errors.hpp"

namespace apem::verification {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();

GasState mirrored(GasState state) { return {state.n, -state.ux, state.uy}; }

}  // namespace

RiemannSolution::RiemannSolution(Species species, GasState left, GasState right)
    : gas_(std::move(species)), left_(left), right_(right) {
  if (!(gas_.temperature > 0 && gas_.mass > 0 && gas_.gamma >= 1 && left.n >= 0 && right.n >= 0 &&
        std::isfinite(left.n + right.n + left.ux + right.ux))) {
    throw InputError(
        "the exact Riemann solution needs a positive temperature and mass, gamma of at least 1, "
        "and finite states with no negative density");
  }
  inner_left_ = left.n > 0 ? left.ux - velocity_drop(left.n, -infinity) : -infinity;
  inner_right_ = right.n > 0 ? right.ux + velocity_drop(right.n, -infinity) : infinity;
  if (inner_left_ <= inner_right_) {
    return;
  }
  // In log n, as an isothermal rarefaction at Mach M leaves a density of exp(−M).
  const auto gap = [&](double log_n) {
    return velocity_drop(left.n, log_n) + velocity_drop(right.n, log_n) + right.ux - left.ux;
  };
  const double start = std::log(left.n);
  double reach = 1;
  while (gap(start - reach) > 0 || gap(start + reach) < 0) {
    reach *= 2;
  }
  const auto [low, high] = boost::math::tools::bisect(
      gap, start - reach, start + reach,
      [](double a, double b) { return b - a <= 4e-16 * (1 + std::abs(a)); });
  const double log_n = (low + high) / 2;
  plateau_ = std::exp(log_n);
  inner_left_ = inner_right_ =
      (left.ux + right.ux + velocity_drop(right.n, log_n) - velocity_drop(left.n, log_n)) / 2;
}

/// By how much ux falls across a left-going wave: Rankine-Hugoniot for a shock, ∫ c/n dn for a fan.
double RiemannSolution::velocity_drop(double outer_n, double log_n) const {
  const double log_ratio = log_n - std::log(outer_n);
  const double c = gas_.sound_speed(outer_n);
  if (log_ratio > 0) {
    return c * std::sqrt(-std::expm1(gas_.gamma * log_ratio) * std::expm1(-log_ratio) / gas_.gamma);
  }
  const double power = (gas_.gamma - 1) / 2;
  return c * (power == 0 ? log_ratio : std::expm1(power * log_ratio) / power);
}

GasState RiemannSolution::left_wave(GasState outer, double inner_ux, double speed) const {
  const GasState inner{plateau_, inner_ux, outer.uy};
  const double c = gas_.sound_speed(outer.n);
  if (plateau_ > outer.n) {
    // This form of the shock's speed holds up as its strength goes to 0.
    const double excess = (plateau_ - outer.n) / outer.n;
    const double slope = std::expm1(gas_.gamma * std::log1p(excess)) / (gas_.gamma * excess);
    return speed < outer.ux - c * std::sqrt((1 + excess) * slope) ? outer : inner;
  }
  if (speed <= outer.ux - c) {
    return outer;
  }
  // In the fan ux − c = x/t, and c falls by (γ − 1)/2 for each unit that ux gains.
  const double power = (gas_.gamma - 1) / 2;
  const double gain = (speed - outer.ux + c) / (1 + power);
  if (outer.ux + gain >= inner_ux) {
    return inner;
  }
  const double log_ratio =
      power == 0 ? -gain / c : std::log1p(std::max(-1.0, -power * gain / c)) / power;
  return {outer.n * std::exp(log_ratio), outer.ux + gain, outer.uy};
}

GasState RiemannSolution::at(double speed) const {
  if (speed < inner_left_) {
    return left_wave(left_, inner_left_, speed);
  }
  if (speed >= inner_right_) {
    return mirrored(left_wave(mirrored(right_), -inner_right_, -speed));
  }
  return {};
}

std::array<double, 3> RiemannSolution::average(double from, double to) const {
  // For a conservation law in s = x/t, the integral of U is s U − F(U), across shocks too.
  const auto integral = [&](double speed) {
    const auto [n, ux, uy] = at(speed);
    const double mass = n * (speed - ux);
    return std::array{mass, mass * ux - gas_.pressure(n) / gas_.mass, mass * uy};
  };
  const auto low = integral(from);
  auto mean = integral(to);
  for (std::size_t k = 0; k < mean.size(); ++k) {
    mean.at(k) = (mean.at(k) - low.at(k)) / (to - from);
  }
  return mean;
}

Solution riemann_averages(const Case& setup) {
  // A coarser grid that does not nest in this one errs by a small part of its finest cell.
  Grid grid = setup.model.grid;
  grid.cells *= 12;
  const Unknowns at(setup.model);
  Solution exact{std::vector<Profile>(at.size())};
  for (std::size_t s = 0; s < setup.model.species.size(); ++s) {
    const Fluid& start = setup.initial.fluids[s];
    const auto gas = [&](Index k) {
      const double n = start.n[k];
      return n > 0 ? GasState{n, start.qx[k] / n, start.qy[k] / n} : GasState{};
    };
    Index jump = 0;
    for (Index k = 1; k < start.n.size(); ++k) {
      if (gas(k) != gas(k - 1) && std::exchange(jump, k) != 0) {
        throw InputError("the case must be two uniform states that meet on a face");
      }
    }
    const RiemannSolution solution(setup.model.species[s], gas(0), gas(start.n.size() - 1));
    const auto speed = [&](Index k) {
      return (grid.face(k) - setup.model.grid.face(jump)) / setup.end_time;
    };
    for (Index k = 0; k < grid.cells; ++k) {
      const auto [n, qx, qy] = solution.average(speed(k), speed(k + 1));
      for (const auto& [index, mean] :
           {std::pair{at.n(s), n}, {at.q(s, 'x'), qx}, {at.q(s, 'y'), qy}}) {
        exact.unknowns[index].x.push_back(grid.centre(k) * setup.units.length);
        exact.unknowns[index].values.push_back(mean * at[index].scale(setup.units));
      }
    }
  }
  return exact;
}

}  // namespace apem::verification
