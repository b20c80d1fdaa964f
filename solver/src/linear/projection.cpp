#include "linear/projection.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "boundaries.hpp"

namespace apem {
namespace {

// Of the largest term of a divergence: a field that is sampled or integrated stays below the first,
// and the cycles reach the second.
constexpr double sampled_round_off = 16 * std::numeric_limits<double>::epsilon();
constexpr double cycled_round_off = 2 * std::numeric_limits<double>::epsilon();

// Each gains about a digit.
constexpr int most_cycles = 100;

}  // namespace

Projection::Projection(const Grid& grid, Place nodes, Execution execution)
    : grid_(grid),
      in_cells_(nodes == Place::cells),
      periodic_(periodic_axes(grid)),
      nodes_{grid.cells - (in_cells_ || periodic_[0] ? 0 : 1),
             grid.cells_y - (in_cells_ || periodic_[1] ? 0 : 1)},
      residual_({nodes_[0], nodes_[1], grid.step(1)}),
      potential_(residual_) {
  if (nodes_[0] * nodes_[1] == 0) {
    return;
  }
  // Everything is per h², so that no size of grid is too small or too large.
  multigrid_ = Multigrid::make(residual_.shape(), periodic_, execution);
  for (std::size_t axis = 0; axis < 2; ++axis) {
    const double aspect = grid.h() / grid.width(axis);
    multigrid_->coupling.at(axis).fill(aspect * aspect);
    for (Index m = 0; m < nodes_.at(1 - axis) && !periodic_.at(axis); ++m) {
      for (const Index end : {Index{0}, nodes_.at(axis) - 1}) {
        multigrid_->mass[end * grid.step(axis) + m * grid.step(1 - axis)] +=
            aspect * nearness(axis, 0);
      }
    }
  }
  multigrid_->prepare();
}

double Projection::nearness(std::size_t axis, Index node) const {
  const bool half_cell = in_cells_ && !periodic_.at(axis) && (node == 0 || node == nodes_.at(axis));
  return (half_cell ? 2 : 1) * grid_.h() / grid_.width(axis);
}

double* Projection::first_link(Field& component, std::size_t axis) const {
  if (in_cells_) {
    return component.data();
  }
  return &component(periodic_[0] ? 0 : 1, periodic_[1] ? 0 : 1) - grid_.step(axis);
}

Projection::Mismatch Projection::measure(Vector field, const Field* wanted) {
  Mismatch mismatch;
  residual_.for_each_index([&](Index k) {
    residual_[k] = wanted != nullptr ? -grid_.h() * (*wanted)[k] : 0;
    mismatch.scale = std::max(mismatch.scale, std::fabs(residual_[k]));
  });
  for (std::size_t axis = 0; axis < 2; ++axis) {
    if (field.at(axis) == nullptr) {
      continue;
    }
    const auto place = [&](std::size_t along) {
      return (along == axis) == in_cells_ ? Place::faces : Place::cells;
    };
    fill_halo(grid_, *field.at(axis), {{place(0), place(1)}}, 1);
    const double* const links = first_link(*field.at(axis), axis);
    const Index step = grid_.step(axis);
    const double aspect = grid_.h() / grid_.width(axis);
    residual_.for_each_index([&](Index k) {
      residual_[k] += aspect * (links[k + step] - links[k]);
      mismatch.scale = std::max(
          {mismatch.scale, aspect * std::fabs(links[k]), aspect * std::fabs(links[k + step])});
    });
  }
  long double sum = 0;
  residual_.for_each_index([&](Index k) { sum += residual_[k]; });
  const double mean =
      periodic_[0] && periodic_[1] ? static_cast<double>(sum / grid_.cell_count()) : 0;
  residual_.for_each_index([&](Index k) {
    residual_[k] -= mean;
    mismatch.largest = std::max(mismatch.largest, std::fabs(residual_[k]));
  });
  if (!std::isfinite(sum)) {
    mismatch.largest = std::numeric_limits<double>::quiet_NaN();
  }
  return mismatch;
}

void Projection::add_gradient(Field& component, std::size_t axis) const {
  double* const links = first_link(component, axis);
  const Index step = grid_.step(axis);
  const Index count = nodes_.at(axis);
  const double beyond = periodic_.at(axis) ? 1 : 0;
  for (Index j = 0; j < nodes_[1] + (axis == 1 ? 1 : 0); ++j) {
    for (Index i = 0; i < nodes_[0] + (axis == 0 ? 1 : 0); ++i) {
      const Index node = axis == 0 ? i : j;
      const Index k = i + j * grid_.step(1);
      const double here = node < count ? potential_[k] : beyond * potential_[k - count * step];
      const double before =
          node > 0 ? potential_[k - step] : beyond * potential_[k + (count - 1) * step];
      links[k] += nearness(axis, node) * (here - before);
    }
  }
}

// The field takes each cycle's change at once. Summed first, the potential's own round-off would
// be N times larger in the divergence.
bool Projection::project(Vector field, const Field* wanted) {
  Mismatch now = measure(field, wanted);
  const double given_scale = now.scale;
  double before = 0;
  for (int cycle = 0; cycle < most_cycles && !std::isnan(now.largest); ++cycle) {
    const double scale = std::max(given_scale, now.scale);
    const bool stalled = now.largest >= before / 2;
    if (now.largest <= (stalled ? sampled_round_off : cycled_round_off) * scale) {
      return true;
    }
    multigrid_->apply(residual_, potential_);
    add_gradient(*field[0], 0);
    add_gradient(*field[1], 1);
    before = now.largest;
    now = measure(field, wanted);
  }
  return false;
}

double Projection::size_of_change(Vector field) {
  const double largest = measure(field, nullptr).largest;
  if (largest == 0) {
    return 0;
  }
  residual_.for_each_index([&](Index k) { residual_[k] /= largest; });
  multigrid_->apply(residual_, potential_);
  // Σ |∇ψ|² = −Σ ψ ∇²ψ
  double squares = 0;
  residual_.for_each_index([&](Index k) { squares += residual_[k] * potential_[k]; });
  return largest * std::sqrt(std::fabs(squares) / static_cast<double>(grid_.cell_count()));
}

}  // namespace apem
