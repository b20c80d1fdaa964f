#include "circuit/screening.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "boundaries.hpp"
#include "circuit/stiffness_floor.hpp"
#include "schemes/work_fields.hpp"

namespace apem {

Screening::Screening(const Model& model, Execution execution)
    : grid_(model.grid),
      threads_(execution.threads),
      stiffness_(face_fields(grid_)),
      work_(grid_.shape()) {
  const BoltzmannElectrons& electrons = model.boltzmann.value();
  for (std::size_t axis = 0; axis < grid_.dimensions(); ++axis) {
    field_unit_.at(axis) = electrons.temperature / (electrons.charge * grid_.width(axis));
  }
  if (!grid_.is_plane()) {
    tridiagonal_.emplace(Blocks(grid_.cells, 1), Kernel::automatic);
    return;
  }
  E_ = stiffness_;
  turned_ = work_;
  multigrid_ = Multigrid::make(grid_.shape(), periodic_axes(grid_), execution);
  gmres_ = Gmres::make({.fields = {work_}}, execution);
}

void Screening::prepare(const Circuit& circuit, const std::array<bool, 4>& held) {
  held_ = held;
  crosswise_ = circuit.crosswise[0].size() > 0 ? &circuit.crosswise : nullptr;
  for (std::size_t axis = 0; axis < grid_.dimensions(); ++axis) {
    Field& faces = stiffness_.at(axis);
    for_each_index(faces, threads_,
                   [&, &given = circuit.stiffness.at(axis), per_h = 1 / grid_.width(axis)](
                       Index k) { faces[k] = std::max(given[k], stiffness_floor) * per_h; });
    fill_halo(grid_, faces, face_layout(axis, Parity::even), 0);
  }
}

void Screening::add_field_of(Field& u, Vector E) const {
  fill_halo(grid_, u, scalar_layout, 1);
  for (const Side side : grid_.sides()) {
    if (held_.at(static_cast<std::size_t>(side))) {
      for_edge(grid_, side, grid_.end_cell(side), false,
               [&](Index k) { u[k + outward_step(grid_, side)] = -u[k]; });
    }
  }
  for (std::size_t axis = 0; axis < grid_.dimensions(); ++axis) {
    Field& faces = *E.at(axis);
    for_each_index(faces, threads_, [&, unit = field_unit(axis), step = grid_.step(axis)](Index k) {
      faces[k] += unit * (u[k] - u[k - step]);
    });
  }
}

void Screening::find_charge(Vector E, Field& charge) {
  for (std::size_t axis = 0; axis < grid_.dimensions(); ++axis) {
    const Index step = grid_.step(axis);
    for_each_index(charge, threads_, [&, &S = stiffness_.at(axis), &along = *E.at(axis)](Index k) {
      charge[k] = (axis == 0 ? 0 : charge[k]) + (S[k + step] * along[k + step] - S[k] * along[k]);
    });
    if (crosswise_ == nullptr) {
      continue;
    }
    for_each_index(
        turned_, threads_,
        [&, &S = crosswise_->at(axis), &across = *E.at(1 - axis), aside = grid_.step(1 - axis)](
            Index k) { turned_[k] = S[k] * (across[k] + across[k + aside]) / 2; });
    fill_halo(grid_, turned_, flux_layout(axis), 1);
    for_each_index(charge, threads_, [&, per_2h = 0.5 / grid_.width(axis)](Index k) {
      charge[k] += (turned_[k + step] - turned_[k - step]) * per_2h;
    });
  }
}

double Screening::size_of_terms(Vector E, Index k) const {
  double sum = 0;
  for (std::size_t axis = 0; axis < grid_.dimensions(); ++axis) {
    for (const Index face : {k, k + grid_.step(axis)}) {
      sum += std::fabs(stiffness_[axis][face] * (*E[axis])[face]);
    }
  }
  return sum;
}

double Screening::diagonal(Index k) const {
  double sum = 0;
  for (std::size_t axis = 0; axis < grid_.dimensions(); ++axis) {
    sum -= field_unit_[axis] * (stiffness_[axis][k] + stiffness_[axis][k + grid_.step(axis)]);
  }
  return sum;
}

bool Screening::solve(Field& mass, const Field& rhs, Field& u) {
  mass_ = &mass;
  Field& excess = multigrid_ ? (multigrid_->mass = mass) : mass;
  for (const Side side : grid_.sides()) {
    const std::size_t axis = axis_of(side);
    if (held_.at(static_cast<std::size_t>(side))) {
      for_edge(grid_, side, grid_.end_cell(side), false, [&](Index k) {
        excess[k] -= 2 * field_unit(axis) * stiffness_.at(axis)[face_beside(grid_, side, k)];
      });
    }
  }
  if (!tridiagonal_) {
    return iterate(rhs, u);
  }
  work_.for_each_index([&](Index k) { work_[k] = -field_unit_[0] * stiffness_[0][k + 1]; });
  if (grid_.boundary != Boundary::periodic) {
    work_[grid_.cells - 1] = 0;
  }
  tridiagonal_->solve(excess, work_, rhs, u);
  return true;
}

// The preconditioner leaves out the crosswise terms. A step that follows sound keeps them small.
bool Screening::iterate(const Field& rhs, Field& u) {
  for (std::size_t axis = 0; axis < 2; ++axis) {
    Field& coupling = multigrid_->coupling.at(axis);
    for_each_index(coupling, threads_,
                   [&, &S = stiffness_.at(axis), unit = field_unit(axis)](Index k) {
                     coupling[k] = -unit * S[k];
                   });
  }
  multigrid_->prepare();
  KrylovVector& x = gmres_->vector();
  multigrid_->apply(rhs, x.fields[0]);
  const double size = gmres_->norm(x) / std::sqrt(static_cast<double>(grid_.cell_count()));
  // That of the step in ln n across a face, which is what Gauss's law feels.
  const double rounding = std::numeric_limits<double>::epsilon() /
                          static_cast<double>(std::max(grid_.cells, grid_.cells_y));
  double left = 1;
  if (size > rounding) {
    const Gmres::Outcome outcome =
        gmres_->cycle(*this, std::clamp(std::max(0.1 * size, 0.3 * rounding / size), 1e-13, 1e-3));
    iterations += outcome.iterations;
    left = outcome.left;
  }
  u = x.fields[0];
  return size * left <= rounding;
}

void Screening::apply(KrylovVector& x, KrylovVector& result) {
  Field& u = x.fields[0];
  for (Field& faces : E_) {
    faces.fill(0);
  }
  add_field_of(u, {&E_.front(), &E_.back()});
  find_charge({&E_.front(), &E_.back()}, work_);
  for_each_index(work_, threads_, [&, &mass = *mass_](Index k) { work_[k] += mass[k] * u[k]; });
  multigrid_->apply(work_, result.fields[0]);
}

}  // namespace apem
