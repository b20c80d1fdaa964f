#include "references/ideal_mhd.hpp"

#include <fmt/format.h>

#include <Eigen/Core>
#include <algorithm>
#include <cmath>

#include "apem/solver/errors.hpp"

namespace apem::verification {
namespace {

/// Either ρ, u, p, By and Bz, or the conserved ρ, ρu, energy, By and Bz.
using MhdCell = Eigen::Array<double, 7, 1>;

/// All that decides a solution.
struct MhdProblem {
  double gamma;
  std::array<GasState, 2> gas;
  std::array<Vector3, 2> B;
  /// In a tube of unit length, as MHD has no scale of its own.
  double jump;
  double end;
  Index cells;

  bool operator==(const MhdProblem&) const = default;
};

class MhdSolver {
 public:
  explicit MhdSolver(const MhdProblem& problem)
      : problem_(problem),
        gamma_(problem.gamma),
        heat_per_pressure_(1 / (gamma_ - 1)),
        Bx_(problem.B[0][0]) {}

  /// The primitive values at the end.
  [[nodiscard]] std::vector<MhdCell> solve() const {
    constexpr double cfl = 0.8;
    const auto cells = static_cast<std::size_t>(problem_.cells);
    const double h = 1 / static_cast<double>(cells);
    std::vector<MhdCell> U(cells);
    for (std::size_t k = 0; k < cells; ++k) {
      const double left = std::clamp(problem_.jump / h - static_cast<double>(k), 0.0, 1.0);
      U[k] = left * conserved(side(0)) + (1 - left) * conserved(side(1));
    }
    std::vector<MhdCell> W(cells);
    for (double time = 0;;) {
      double fastest = 0;
      for (std::size_t k = 0; k < cells; ++k) {
        W[k] = primitive(U[k]);
        if (!(W[k][0] > 0 && W[k][4] > 0)) {
          throw InputError("the ideal MHD solution does not keep a positive density and pressure");
        }
        fastest = std::max(fastest, std::abs(W[k][1]) + fast_speed(W[k]));
      }
      if (time >= problem_.end) {
        return W;
      }
      const double next = std::min(problem_.end, time + cfl * h / fastest);
      advance(W, (next - time) / h, U);
      time = next;
    }
  }

 private:
  [[nodiscard]] MhdCell side(std::size_t i) const {
    const GasState& gas = problem_.gas.at(i);
    return {gas.n, gas.ux, gas.uy, gas.uz, gas.p, problem_.B.at(i)[1], problem_.B.at(i)[2]};
  }

  [[nodiscard]] double magnetic(const MhdCell& w) const {
    return (Bx_ * Bx_ + w[5] * w[5] + w[6] * w[6]) / 2;
  }
  [[nodiscard]] double energy(const MhdCell& w) const {
    return heat_per_pressure_ * w[4] + w[0] * (w[1] * w[1] + w[2] * w[2] + w[3] * w[3]) / 2 +
           magnetic(w);
  }
  [[nodiscard]] MhdCell conserved(const MhdCell& w) const {
    return {w[0], w[0] * w[1], w[0] * w[2], w[0] * w[3], energy(w), w[5], w[6]};
  }
  [[nodiscard]] MhdCell primitive(const MhdCell& u) const {
    const double volume = 1 / u[0];
    MhdCell w{u[0], u[1] * volume, u[2] * volume, u[3] * volume, 0, u[5], u[6]};
    w[4] = (gamma_ - 1) * (u[4] - energy(w));
    return w;
  }

  [[nodiscard]] MhdCell flux(const MhdCell& w) const {
    const double mass = w[0] * w[1];
    const double pressure = w[4] + magnetic(w);
    const double u_dot_B = w[1] * Bx_ + w[2] * w[5] + w[3] * w[6];
    return {mass,
            mass * w[1] + pressure - Bx_ * Bx_,
            mass * w[2] - Bx_ * w[5],
            mass * w[3] - Bx_ * w[6],
            (energy(w) + pressure) * w[1] - Bx_ * u_dot_B,
            w[1] * w[5] - w[2] * Bx_,
            w[1] * w[6] - w[3] * Bx_};
  }

  [[nodiscard]] double fast_speed(const MhdCell& w) const {
    const double half = gamma_ * w[4] / 2 + magnetic(w);
    return std::sqrt((half + std::sqrt(std::max(0.0, half * half - gamma_ * w[4] * Bx_ * Bx_))) /
                     w[0]);
  }

  [[nodiscard]] MhdCell hll(const MhdCell& left, const MhdCell& right) const {
    const double c = std::max(fast_speed(left), fast_speed(right));
    const double low = std::min(0.0, std::min(left[1], right[1]) - c);
    const double high = std::max(0.0, std::max(left[1], right[1]) + c);
    return (high * flux(left) - low * flux(right) +
            low * high * (conserved(right) - conserved(left))) *
           (1 / (high - low));
  }

  /// A cell's values at its two faces, half a step on.
  [[nodiscard]] std::array<MhdCell, 2> edges(const MhdCell& before, const MhdCell& w,
                                             const MhdCell& after, double ratio) const {
    MhdCell half;
    for (Index i = 0; i < half.size(); ++i) {
      const double a = w[i] - before[i];
      const double b = after[i] - w[i];
      const double mean = (a + b) / 4;
      half[i] = a * b <= 0 ? 0 : a > 0 ? std::min({a, b, mean}) : std::max({a, b, mean});
    }
    const MhdCell low = w - half;
    const MhdCell high = w + half;
    const MhdCell change = ratio / 2 * (flux(low) - flux(high));
    return {primitive(conserved(low) + change), primitive(conserved(high) + change)};
  }

  /// The ends are open.
  void advance(const std::vector<MhdCell>& W, double ratio, std::vector<MhdCell>& U) const {
    const std::size_t last = W.size() - 1;
    MhdCell behind = W[0];
    MhdCell inflow = flux(W[0]);
    for (std::size_t k = 1; k <= last; ++k) {
      const auto [low, high] = edges(W[k - 1], W[k], W[std::min(k + 1, last)], ratio);
      const MhdCell outflow = hll(behind, low);
      U[k - 1] += ratio * (inflow - outflow);
      inflow = outflow;
      behind = high;
    }
    U[last] += ratio * (inflow - flux(W[last]));
  }

  MhdProblem problem_;
  double gamma_;
  double heat_per_pressure_;
  double Bx_;
};

/// A sweep over the skin depth asks for the same problems again and again.
std::vector<MhdCell> remembered_solution(const MhdProblem& problem) {
  using Entry = std::pair<MhdProblem, std::vector<MhdCell>>;
  thread_local std::vector<Entry> recent;
  const auto found = std::ranges::find(recent, problem, &Entry::first);
  if (found != recent.end()) {
    return found->second;
  }
  if (recent.size() == 2) {
    recent.erase(recent.begin());
  }
  return recent.emplace_back(problem, MhdSolver(problem).solve()).second;
}

Solution mhd_columns(const Case& setup, const PlasmaTube& tube, Index cells) {
  Grid grid = setup.model.grid;
  grid.cells = cells;
  const std::vector<MhdCell> W = remembered_solution({tube.bulk.gas.gamma,
                                                      {tube.bulk.left, tube.bulk.right},
                                                      {tube.B_left, tube.B_right},
                                                      (tube.bulk.jump - grid.x_min) / grid.length(),
                                                      setup.end_time / grid.length(),
                                                      cells});
  const Unknowns at(setup.model);
  CellSolution found(setup, grid);
  found.add_plasma(
      tube, mapped(W, [](const MhdCell& w) { return GasState{w[0], w[1], w[2], w[3], w[4]}; }));
  found.add(at.B('z'), mapped(W, [](const MhdCell& w) { return w[6]; }));
  if (setup.model.three_components) {
    found.add(at.B('y'), mapped(W, [](const MhdCell& w) { return w[5]; }));
  }
  return found.solution();
}

}  // namespace

Solution ideal_mhd(const Case& setup, Index cells) {
  if (cells < 100 || cells > 100'000) {
    throw InputError(fmt::format("an MHD solution takes 100 to 100000 points, not {}", cells));
  }
  const PlasmaTube tube = plasma_tube(setup);
  if (!tube.bulk.gas.has_energy || setup.model.grid.boundary != Boundary::open) {
    throw InputError("the ideal MHD solution needs open ends, and a pressure for every species");
  }
  Solution fine = mhd_columns(setup, tube, cells / 2 * 2);
  Solution half = mhd_columns(setup, tube, cells / 2);
  // The contact converges slowest, at an order of 2/3.
  const double gain = std::exp2(2.0 / 3) - 1;
  for (std::size_t i = 0; i < fine.unknowns.size(); ++i) {
    half.unknowns[i].kind = fine.unknowns[i].kind = Values::averages;
    fine.errors.push_back(
        fine.unknowns[i].x.empty() ? 0 : relative_error(half.unknowns[i], fine.unknowns[i]) / gain);
  }
  fine.error = largest(fine.errors);
  return fine;
}

}  // namespace apem::verification
