#include "schemes/mass_fluxes.hpp"

#include <algorithm>
#include <ranges>

#include "boundaries.hpp"
#include "face_mean.hpp"
#include "neighbours.hpp"

namespace apem {
namespace {

/// A plane's fluxes may grow, so only this ends the sweeps for certain.
constexpr int most_sweeps = 200;
/// A solenoidal current may pass through a thin cell, and to stop it would take a huge E. But a
/// cell that counts on its inflow may lose that to a later cut.
constexpr int gentle_sweeps = 50;
/// In vacuum densities: about what `least_stiffness` lets a vacuum hold.
constexpr double tolerated_charge = 100;

class OutflowLimiter {
 public:
  OutflowLimiter(const Model& model, const State& now, double dt,
                 std::span<LorentzStage::Known> fluids, State& next)
      : model_(model),
        grid_(model.grid),
        now_(now),
        dt_(dt),
        reach_{dt / grid_.h(), grid_.is_plane() ? dt / grid_.width(1) : 0},
        fluids_(fluids),
        next_(next) {}

  /// Whether it cut anything. If it is `gentle`, what flows into a cell may flow on.
  bool sweep(bool gentle) {
    bool changed = false;
    Index number = 0;
    while ((number = next_suspect(number)) < grid_.cell_count()) {
      const Cell cell(grid_, number);
      bool cut = false;
      for (std::size_t s = 0; s < fluids_.size(); ++s) {
        cut = protect(s, cell, gentle) || cut;
      }
      changed = changed || cut;
      // The cell to the left may have counted on what was cut.
      number = cut && !grid_.is_plane() ? std::max<Index>(number - 1, 0) : number + 1;
    }
    return changed;
  }

 private:
  struct Currents {
    double rightward = 0;
    double leftward = 0;
  };

  /// As densities.
  struct Traffic {
    double out = 0;
    double in = 0;

    void add_axis(double reach, double below, double above) {
      out += reach * (std::max(above, 0.0) + std::max(-below, 0.0));
      in += reach * (std::max(below, 0.0) + std::max(-above, 0.0));
    }
    /// The margin covers the rounding of the update.
    [[nodiscard]] bool overdraws(double held) const {
      return out > 0.99 * held && out > (1 - 1e-12) * (held + in);
    }
  };

  /// The first cell from this one on that is overdrawn, or whose upper faces may lie across a
  /// periodic side. Most cells are neither, and this passes them quickly.
  [[nodiscard]] Index next_suspect(Index number) const {
    const Index row = number / grid_.cells;
    const Index above = grid_.step(1);
    if (grid_.is_plane() && row + 1 >= grid_.cells_y) {
      return number;
    }
    const Index last = std::min((row + 1) * grid_.cells, grid_.cell_count()) - 1;
    for (Index k = row * above + number % grid_.cells; number < last; ++number, ++k) {
      for (std::size_t s = 0; s < fluids_.size(); ++s) {
        const auto& [along_x, along_y] = fluids_[s].flux;
        Traffic sums;
        sums.add_axis(reach_[0], along_x[k], along_x[k + 1]);
        if (above > 0) {
          sums.add_axis(reach_[1], along_y[k], along_y[k + above]);
        }
        if (sums.overdraws(now_.fluids[s].n[k])) {
          return number;
        }
      }
    }
    return number;
  }

  [[nodiscard]] double& flux(std::size_t s, const Cell& cell, Side side) const {
    return fluids_[s].flux.at(axis_of(side))[cell.face(side)];
  }

  [[nodiscard]] double reach(Side side) const { return reach_.at(axis_of(side)); }

  [[nodiscard]] Traffic traffic(std::size_t s, const Cell& cell) const {
    Traffic sums;
    for (std::size_t axis = 0; axis < grid_.dimensions(); ++axis) {
      const auto [lower, upper] = sides_across(axis);
      sums.add_axis(reach(lower), flux(s, cell, lower), flux(s, cell, upper));
    }
    return sums;
  }

  bool protect(std::size_t s, const Cell& cell, bool gentle) {
    const double held = now_.fluids[s].n[cell.index()];
    const Traffic sums = traffic(s, cell);
    if (!sums.overdraws(held)) {
      return false;
    }
    for (const Side side : grid_.sides() | std::views::reverse) {
      if (outward(side) * flux(s, cell, side) > 0) {
        cut(s, cell, side, (held / 2 + (gentle ? (1 - 1e-9) * sums.in : 0)) / sums.out);
      }
    }
    return true;
  }

  [[nodiscard]] Currents currents(const Cell& cell, Side side) const {
    Currents sums;
    for (std::size_t s = 0; s < fluids_.size(); ++s) {
      const double current = model_.species[s].charge * flux(s, cell, side);
      sums.rightward += std::max(current, 0.0);
      sums.leftward += std::max(-current, 0.0);
    }
    return sums;
  }

  void cut(std::size_t species, const Cell& cell, Side side, double factor) {
    const Currents before = currents(cell, side);
    flux(species, cell, side) *= factor;
    const Currents after = currents(cell, side);
    const double wanted = before.rightward - before.leftward;
    const double net = std::clamp(wanted, -after.leftward, after.rightward);
    for (std::size_t s = 0; s < fluids_.size(); ++s) {
      const double current = model_.species[s].charge * flux(s, cell, side);
      if (current > 0) {
        flux(s, cell, side) *= std::min((after.leftward + net) / after.rightward, 1.0);
      } else if (current < 0) {
        flux(s, cell, side) *= std::min((after.rightward - net) / after.leftward, 1.0);
      }
    }
    if (net == wanted) {
      return;
    }
    const double old_E = now_.E(axis_of(side))[cell.face(side)];
    double& E = next_.E(axis_of(side))[cell.face(side)];
    const double lambda2 = model_.lambda * model_.lambda;
    if (grid_.is_plane() && !model_.boltzmann) {
      const double lacking = draw_in(wanted - net, cell, side);
      const bool holds_charge = lambda2 == least_stiffness(model_, dt_);
      E += holds_charge ? dt_ * lacking / lambda2 : 0;
      if (const double kept = lacking / model_.species[species].charge;
          !holds_charge && reach(side) * std::fabs(kept) >
                               tolerated_charge * model_.species[species].vacuum_density) {
        // Nothing else can carry it, and a breakdown is better than a charge.
        flux(species, cell, side) += kept;
      }
    } else if (model_.electrostatic && lambda2 > 0) {
      // Ex may have changed by another current too.
      E += dt_ * (wanted - net) / lambda2;
    } else {
      E = old_E + net / wanted * (E - old_E);
    }
  }

  /// Lets charges from beyond a side carry a current into the cell, as far as they can be spared.
  /// Returns the rest.
  double draw_in(double current, const Cell& cell, Side side) {
    const std::optional<Cell> beyond = cell.beyond(side);
    for (std::size_t s = 0; s < fluids_.size() && current != 0; ++s) {
      const double charge = model_.species[s].charge;
      if (!(outward(side) * charge * current < 0)) {
        continue;
      }
      double more = current / charge;
      if (beyond) {
        const auto [out, in] = traffic(s, *beyond);
        const double spare =
            std::max(now_.fluids[s].n[beyond->index()] + in - out, 0.0) / (2 * reach(side));
        more = std::clamp(more, -spare, spare);
      }
      flux(s, cell, side) += more;
      current = more == current / charge ? 0 : current - charge * more;
    }
    return current;
  }

  const Model& model_;
  const Grid& grid_;
  const State& now_;
  double dt_;
  std::array<double, 2> reach_;
  std::span<LorentzStage::Known> fluids_;
  State& next_;
};

}  // namespace

void close_periodic_faces(const Grid& grid, std::span<LorentzStage::Known> fluids, State& next) {
  for (std::size_t axis = 0; axis < grid.dimensions(); ++axis) {
    fill_halo(grid, next.E(axis), face_layout(axis, Parity::odd), 0);
    for (LorentzStage::Known& fluid : fluids) {
      fill_halo(grid, fluid.flux.at(axis), face_layout(axis, Parity::odd), 0);
    }
  }
}

void limit_outflow(const Model& model, const State& now, double dt,
                   std::span<LorentzStage::Known> fluids, State& next) {
  const Grid& grid = model.grid;
  const double mean = Circuit::is_closed(model) ? mean_on_faces(next.Ex) : 0;
  OutflowLimiter limiter(model, now, dt, fluids, next);
  // On a line, only periodic ends can disturb a cell that a sweep has left behind.
  for (int sweeps = 1;
       limiter.sweep(grid.is_plane() && sweeps <= gentle_sweeps) &&
       (grid.is_plane() ? sweeps < most_sweeps : grid.boundary == Boundary::periodic);
       ++sweeps) {
  }
  close_periodic_faces(grid, fluids, next);
  if (Circuit::is_closed(model)) {
    // An outer circuit keeps its voltage, which Gauss's law does not feel.
    const double shift = mean - mean_on_faces(next.Ex);
    for (double& Ex : next.Ex.values()) {
      Ex += shift;
    }
  }
}

void match_currents(const Model& model, const OtherStep& other, double dt,
                    std::span<LorentzStage::Known> fluids, State& next) {
  const double lambda2 = least_stiffness(model, dt);
  for (std::size_t axis = 0; axis < model.grid.dimensions(); ++axis) {
    Field& E = next.E(axis);
    const Index step = model.grid.step(axis);
    for_wall_faces(model.grid, axis, [&](Index k) { E[k] = other.state.E(axis)[k]; });
    E.for_each_index([&](Index k) {
      const auto response = [&](std::size_t s) {
        return dt * model.species[s].charge / model.species[s].mass *
               (fluids[s].n[k - step] + fluids[s].n[k]) / 2;
      };
      double lacking = lambda2 * (other.state.E(axis)[k] - E[k]);
      double stiffness = lambda2;
      for (std::size_t s = 0; s < fluids.size(); ++s) {
        lacking += model.species[s].charge *
                   (other.tau * other.fluids[s].flux.at(axis)[k] - dt * fluids[s].flux.at(axis)[k]);
        stiffness += dt * model.species[s].charge * response(s);
      }
      E[k] += lacking / stiffness;
      for (std::size_t s = 0; s < fluids.size(); ++s) {
        fluids[s].flux.at(axis)[k] += response(s) * (lacking / stiffness);
      }
    });
  }
}

double vacuum_stiffness(const Model& model, double tau) {
  double sum = 1e-200;
  for (const Species& species : model.species) {
    sum += tau * tau * species.charge * species.charge / species.mass * species.vacuum_density;
  }
  return sum;
}

double least_stiffness(const Model& model, double tau) {
  const double reach = tau / std::min(model.grid.h(), model.grid.width(1));
  return std::max(model.lambda * model.lambda, 1e-13 * reach * reach);
}

double entering(const Grid& grid, const std::array<Field, 2>& flux) {
  if (!grid.is_plane()) {
    return flux[0][0] - flux[0][grid.cells];
  }
  double sum = 0;
  for (const Side side : four_sides) {
    const std::size_t axis = axis_of(side);
    if (grid.kind(side) == Boundary::open) {
      for_edge(grid, side, grid.end_face(side), false,
               [&](Index k) { sum -= outward(side) * flux.at(axis)[k] * grid.width(1 - axis); });
    }
  }
  return sum;
}

void count_inflow(const Grid& grid, const State& now, double tau,
                  std::span<const LorentzStage::Known> fluids, const Drives& drives, double dt,
                  State& next) {
  for (std::size_t s = 0; s < fluids.size(); ++s) {
    next.fluids[s].entered =
        now.fluids[s].entered + tau * entering(grid, fluids[s].flux) + dt * drives[s].births;
  }
}

double sustained_current(const Model& model, const State& state, double dt) {
  if (!Circuit::is_closed(model)) {
    return 0;
  }
  const double displacement = model.lambda * model.lambda / (dt * dt) + 1e-200;
  double weights = 0;
  for (const Side side : both_sides) {
    weights += model.grid.kind(side) == Boundary::wall ? 0.5 / displacement : 0;
  }
  double sum = 0;
  for (Index k = model.grid.boundary == Boundary::periodic ? 0 : 1; k < model.grid.cells; ++k) {
    double stiffness = displacement;
    double current = 0;
    for (std::size_t s = 0; s < model.species.size(); ++s) {
      const Species& species = model.species[s];
      const Fluid& fluid = state.fluids[s];
      stiffness +=
          species.charge * species.charge / species.mass * (fluid.n[k - 1] + fluid.n[k]) / 2;
      current += species.charge * (fluid.qx[k - 1] + fluid.qx[k]) / 2;
    }
    weights += 1 / stiffness;
    sum += current / stiffness;
  }
  return weights > 0 ? sum / weights : 0;
}

}  // namespace apem
