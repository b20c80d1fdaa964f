#include "schemes/local_fallback.hpp"

#include <algorithm>
#include <cmath>

namespace apem {

LocalFallback::LocalFallback(const Model& model, Execution execution)
    : model_(model),
      scheme_(SafeScheme::make(model, execution)),
      safe_(model),
      marks_(static_cast<std::size_t>(model.grid.cells + model.grid.cells_y * model.grid.step(1))) {
  troubled_.reserve(static_cast<std::size_t>(model.grid.cell_count()));
}

double LocalFallback::density(const Step& step, std::size_t s, const Cell& cell) const {
  double n = step.next.fluids[s].n[cell.index()];
  for (std::size_t axis = 0; axis < model_.grid.dimensions(); ++axis) {
    const auto change = [&](Side side) {
      const Index face = cell.face(side);
      return troubled(cell.beyond(side))
                 ? safe_flux(step, s, axis, face) - step.fluids[s].flux.at(axis)[face]
                 : 0;
    };
    const auto [lower, upper] = sides_across(axis);
    n -= step.tau / model_.grid.width(axis) * (change(upper) - change(lower));
  }
  return n;
}

/// Marks the cells that must follow their neighbours.
void LocalFallback::spread(const Step& step) {
  const Grid& grid = model_.grid;
  const auto take = [&](const Cell& cell) {
    mark(cell.index(), Trouble::alone);
    troubled_.push_back(cell);
  };
  const auto for_borders = [&](const Cell& cell, const auto& body) {
    for (const Side side : grid.sides()) {
      if (const std::optional<Cell> other = cell.beyond(side); other && !troubled(other)) {
        body(*other);
      }
    }
  };
  troubled_.clear();
  for (Index j = 0; j < grid.rows(); ++j) {
    for (Index i = 0; i < grid.cells; ++i) {
      if (marks_[static_cast<std::size_t>(i + j * grid.step(1))] != Trouble::none) {
        troubled_.emplace_back(grid, i + j * grid.cells);
      }
    }
  }
  // NOLINTNEXTLINE(*-loop-convert): it grows.
  for (std::size_t i = 0, marked = troubled_.size(); i < marked; ++i) {
    if (mark_of(troubled_[i]) == Trouble::with_neighbours) {
      for_borders(Cell(troubled_[i]), take);
    }
  }
  for (std::size_t i = 0; i < troubled_.size(); ++i) {  // NOLINT(*-loop-convert): it grows.
    for_borders(Cell(troubled_[i]), [&](const Cell& other) {
      for (std::size_t s = 0; s < step.fluids.size() && !troubled(other); ++s) {
        if (const double n = step.next.fluids[s].n[other.index()];
            std::fabs(density(step, s, other) - n) > n / 2) {
          take(other);
        }
      }
    });
  }
}

void LocalFallback::mend_fluids(const Step& step, const Cell& cell) const {
  const Index k = cell.index();
  const bool replaced = troubled(cell);
  for (std::size_t s = 0; s < step.fluids.size(); ++s) {
    Fluid& fluid = step.next.fluids[s];
    const Fluid& source = replaced ? safe_.fluids[s] : fluid;
    const double n = replaced ? source.n[k] : density(step, s, cell);
    double scale = source.n[k] > 0 ? n / source.n[k] : 0;
    if (!replaced && !model_.species[s].has_energy && step.fluids[s].n[k] > 0) {
      // Its momentum stayed when the bad flux took its mass, and must not grow as that returns.
      scale = std::min(scale, std::max(n / step.fluids[s].n[k], 1.0));
    }
    for (std::size_t axis = 0; axis < model_.components(); ++axis) {
      fluid.q(axis)[k] = scale * source.q(axis)[k];
    }
    fluid.n[k] = n;
  }
}

void LocalFallback::mend_faces(const Step& step, const Cell& cell, Heating* heating) const {
  for (const Side side : model_.grid.sides()) {
    const std::size_t axis = axis_of(side);
    const Index face = cell.face(side);
    step.next.E(axis)[face] = safe_.E(axis)[face];
    for (std::size_t s = 0; s < step.fluids.size(); ++s) {
      step.fluids[s].flux.at(axis)[face] = safe_flux(step, s, axis, face);
    }
    if (heating != nullptr) {
      heating->accounts.take_face(scheme_->heating()->accounts, axis, face);
    }
  }
}

StepReport LocalFallback::mend(const State& now, double dt, double tau,
                               std::span<LorentzStage::Known> fluids, Heating* heating,
                               State& next) {
  StepReport report = scheme_->advance_beside({next, fluids, tau}, now, dt, safe_);
  report.fell_back = true;
  const Step step{dt, tau, fluids, next};
  spread(step);
  // A neighbour is mended once, by the first troubled cell that it borders.
  for (const Cell& cell : troubled_) {
    mend_fluids(step, cell);
    for (const Side side : model_.grid.sides()) {
      if (const std::optional<Cell> other = cell.beyond(side);
          other && !troubled(other) && is_first_beside(*other, side)) {
        mend_fluids(step, *other);
      }
    }
  }
  for (const Cell& cell : troubled_) {
    mend_faces(step, cell, heating);
    if (heating != nullptr) {
      heating->accounts.take_cell(scheme_->heating()->accounts, cell.index());
    }
  }
  close_periodic_faces(model_.grid, fluids, next);
  if (heating != nullptr) {
    heating->accounts.close_periodic_faces(model_.grid);
  }
  std::ranges::fill(marks_, Trouble::none);
  return report;
}

bool LocalFallback::is_first_beside(const Cell& cell, Side reached_by) const {
  const auto sides = model_.grid.sides();
  const Side first =
      *std::ranges::find_if(sides, [&](Side side) { return troubled(cell.beyond(side)); });
  return first != reached_by && axis_of(first) == axis_of(reached_by);
}

StepReport LocalFallback::replace(const State& now, double dt, State& next) {
  std::ranges::fill(marks_, Trouble::none);
  StepReport report = scheme_->advance(now, dt, next);
  report.fell_back = true;
  return report;
}

}  // namespace apem
