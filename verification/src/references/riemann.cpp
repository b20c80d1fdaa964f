#include "references/riemann.hpp"

#include <boost/math/tools/roots.hpp>
#include <cmath>
#include <utility>

#include "apem/solver/errors.hpp"

namespace apem::verification {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();

GasState mirrored(GasState state) {
  state.ux = -state.ux;
  return state;
}

/// A coarser grid that does not nest in this one errs by a small part of its finest cell.
Grid fine_cells(const Case& setup) {
  Grid grid = setup.model.grid;
  grid.cells *= 12;
  return grid;
}

std::vector<GasState> averages_on(const Grid& grid, const Tube& tube, double time) {
  const RiemannSolution solution(tube.gas, tube.left, tube.right);
  std::vector<GasState> states;
  for (Index k = 0; k < grid.cells; ++k) {
    states.push_back(
        solution.average((grid.face(k) - tube.jump) / time, (grid.face(k + 1) - tube.jump) / time));
  }
  return states;
}

}  // namespace

RiemannSolution::RiemannSolution(Species species, GasState left, GasState right)
    : gas_(std::move(species)), left_(left), right_(right) {
  for (GasState* side : {&left_, &right_}) {
    side->p = gas_.has_energy ? side->p : gas_.pressure(side->n);
    if (!(gas_.mass > 0 && gas_.gamma >= 1 && (side->n == 0 || (side->n > 0 && side->p > 0)) &&
          std::isfinite(side->n + side->ux + side->p))) {
      throw InputError(
          "the exact Riemann solution needs a positive pressure and mass, gamma of at least 1, "
          "and finite states with no negative density");
    }
  }
  inner_left_ = left.n > 0 ? left.ux - velocity_drop(left_, -infinity) : -infinity;
  inner_right_ = right.n > 0 ? right.ux + velocity_drop(right_, -infinity) : infinity;
  if (inner_left_ <= inner_right_) {
    return;
  }
  // In log p, as an isothermal rarefaction at Mach M leaves a pressure of exp(−M).
  const auto drop = [&](const GasState& outer, double log_p) {
    return velocity_drop(outer, log_p - std::log(outer.p));
  };
  const auto gap = [&](double log_p) {
    return drop(left_, log_p) + drop(right_, log_p) + right.ux - left.ux;
  };
  const double start = std::log(left_.p);
  double reach = 1;
  while (gap(start - reach) > 0 || gap(start + reach) < 0) {
    reach *= 2;
  }
  const auto [low, high] = boost::math::tools::bisect(
      gap, start - reach, start + reach,
      [](double a, double b) { return b - a <= 4e-16 * (1 + std::abs(a)); });
  log_p_ = (low + high) / 2;
  inner_left_ = inner_right_ =
      (left.ux + right.ux + drop(right_, log_p_) - drop(left_, log_p_)) / 2;
}

double RiemannSolution::sound_in(const GasState& state) const {
  return std::sqrt(gas_.gamma * state.p / (gas_.mass * state.n));
}

/// 1 − (n before)/(n behind): on Hugoniot's curve, or else on the gas's own.
double RiemannSolution::shock_squeeze(double log_ratio) const {
  const double excess = std::expm1(log_ratio);
  return gas_.has_energy ? 2 * excess / (2 * gas_.gamma + (gas_.gamma + 1) * excess)
                         : -std::expm1(-log_ratio / gas_.gamma);
}

/// By how much ux falls across a left-going wave: Rankine-Hugoniot for a shock, ∫ c/n dn for a fan.
double RiemannSolution::velocity_drop(const GasState& outer, double log_ratio) const {
  const double c = sound_in(outer);
  if (log_ratio > 0) {
    return c * std::sqrt(std::expm1(log_ratio) * shock_squeeze(log_ratio) / gas_.gamma);
  }
  const double power = (gas_.gamma - 1) / 2;
  return c * (power == 0 ? log_ratio : std::expm1(power * log_ratio / gas_.gamma) / power);
}

GasState RiemannSolution::left_wave(const GasState& outer, double inner_ux, double speed) const {
  const double c = sound_in(outer);
  const double log_ratio = log_p_ - std::log(outer.p);
  const auto behind = [&](double compression, double ux, double p) {
    return GasState{outer.n * compression, ux, outer.uy, outer.uz, p};
  };
  if (log_ratio > 0) {
    // This form of the shock's speed holds up as its strength goes to 0.
    const double squeeze = shock_squeeze(log_ratio);
    const double mach = std::sqrt(std::expm1(log_ratio) / (gas_.gamma * squeeze));
    return speed < outer.ux - c * mach ? outer
                                       : behind(1 / (1 - squeeze), inner_ux, std::exp(log_p_));
  }
  if (speed <= outer.ux - c) {
    return outer;
  }
  // In the fan ux − c = x/t, and c falls by (γ − 1)/2 for each unit that ux gains.
  const double power = (gas_.gamma - 1) / 2;
  const double gain = (speed - outer.ux + c) / (1 + power);
  if (outer.ux + gain >= inner_ux) {
    return behind(std::exp(log_ratio / gas_.gamma), inner_ux, std::exp(log_p_));
  }
  const double log_n =
      power == 0 ? -gain / c : std::log1p(std::max(-1.0, -power * gain / c)) / power;
  return behind(std::exp(log_n), outer.ux + gain, outer.p * std::exp(gas_.gamma * log_n));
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

GasState RiemannSolution::average(double from, double to) const {
  const auto kinetic = [&](const GasState& s) {
    return gas_.mass * s.n * (s.ux * s.ux + s.uy * s.uy + s.uz * s.uz) / 2;
  };
  // For a conservation law in s = x/t, the integral of U is s U − F(U), across shocks too.
  const auto integral = [&](double speed) {
    const GasState s = at(speed);
    const double mass = s.n * (speed - s.ux);
    const double energy = gas_.has_energy ? s.p / (gas_.gamma - 1) + kinetic(s) : 0;
    return std::array{mass, mass * s.ux - s.p / gas_.mass, mass * s.uy, mass * s.uz,
                      energy * (speed - s.ux) - s.p * s.ux};
  };
  const auto low = integral(from);
  const auto high = integral(to);
  const auto mean = [&](std::size_t k) { return (high.at(k) - low.at(k)) / (to - from); };
  const double n = mean(0);
  if (n <= 0) {
    return {};
  }
  GasState state{n, mean(1) / n, mean(2) / n, mean(3) / n};
  state.p = gas_.has_energy ? (gas_.gamma - 1) * (mean(4) - kinetic(state)) : gas_.pressure(n);
  return state;
}

Solution riemann_averages(const Case& setup) {
  const Grid grid = fine_cells(setup);
  CellSolution exact(setup, grid);
  for (std::size_t s = 0; s < setup.model.species.size(); ++s) {
    exact.add_species(s, averages_on(grid, species_tube(setup, s), setup.end_time));
  }
  return exact.solution();
}

Solution plasma_riemann_averages(const Case& setup) {
  const PlasmaTube tube = plasma_tube(setup);
  if (tube.B_left != Vector3{} || tube.B_right != Vector3{}) {
    throw InputError("the exact Riemann solution takes no B; the reference mhd does");
  }
  const Grid grid = fine_cells(setup);
  CellSolution exact(setup, grid);
  exact.add_plasma(tube, averages_on(grid, tube.bulk, setup.end_time));
  return exact.solution();
}

}  // namespace apem::verification
