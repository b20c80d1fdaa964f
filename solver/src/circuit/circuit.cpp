#include "circuit.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <utility>

#include "circuit/boltzmann.hpp"
#include "circuit/electrode.hpp"
#include "circuit/rising_root.hpp"
#include "circuit/stiffness_floor.hpp"
#include "schemes/work_fields.hpp"

namespace apem {

/// Ex on each face is what it is with no outer current, plus X times the face's compliance.
struct Circuit::Work {
  using Electrodes = std::array<std::optional<ElectrodeFace>, 2>;

  /// The trapezoid sum over the faces. An electrode's may be left out.
  static double sum_of(const Field& faces, const Electrodes& left_out = {}) {
    const Index last = faces.size() - 1;
    double sum = ((left_out[0] ? 0 : faces[0]) + (left_out[1] ? 0 : faces[last])) / 2;
    for (Index k = 1; k < last; ++k) {
      sum += faces[k];
    }
    return sum;
  }

  void add_field_of(double X, Field& Ex) const {
    for (Index k = 0; k < Ex.size(); ++k) {
      Ex[k] += X * compliance[k];
    }
  }

  /// Brings the sum of Ex to `wanted`, and returns X.
  double close(double wanted, Field& Ex) const {
    const double total_compliance = sum_of(compliance);
    double X = 0;
    // The second pass mends the first's round-off, which is large where X cancels a large current.
    for (int pass = 0; pass < 2; ++pass) {
      const double change = (wanted - sum_of(Ex)) / total_compliance;
      add_field_of(change, Ex);
      X += change;
    }
    return X;
  }

  /// The same with electrodes, on whose faces `free` drives the law of ElectrodeFace.
  double close(double wanted, Electrodes& electrodes, const std::array<double, 2>& free,
               Field& Ex) const {
    const double plain_sum = sum_of(Ex, electrodes);
    const double plain_compliance = sum_of(compliance, electrodes);
    const auto surplus = [&](double X) {
      RisingSample at{.value = plain_sum + X * plain_compliance - wanted,
                      .slope = plain_compliance,
                      .round_off = std::fabs(plain_sum) + std::fabs(X * plain_compliance)};
      for (std::size_t i = 0; i < electrodes.size(); ++i) {
        if (electrodes[i]) {
          const ElectrodeFace::Answer answer = electrodes[i]->answer(free[i] + X);
          at.value += answer.Ex / 2;
          at.slope += answer.compliance / 2;
          at.round_off += std::fabs(answer.Ex);
        }
      }
      at.round_off *= 4 * std::numeric_limits<double>::epsilon();
      return at;
    };
    // The electrodes' currents move X by no more than their own size.
    const double without_currents = (wanted - sum_of(Ex)) / sum_of(compliance);
    double reach = std::fabs(without_currents);
    for (std::size_t i = 0; i < electrodes.size(); ++i) {
      reach += electrodes[i] ? 2 * electrodes[i]->most_charge() + std::fabs(free[i]) : 0;
    }
    // Where an electrode's current saturates, its Ex leaps between neighbouring values of X.
    const RisingRoot X =
        rising_root(surplus, without_currents - reach, without_currents + reach, without_currents);
    add_field_of(X.near, Ex);
    add_field_of(X.weight * (X.far - X.near), Ex);
    for (std::size_t i = 0; i < electrodes.size(); ++i) {
      if (auto& electrode = electrodes[i]) {
        Ex[i == 0 ? 0 : Ex.size() - 1] = electrode->settle(
            electrode->answer(free[i] + X.near), electrode->answer(free[i] + X.far), X.weight);
      }
    }
    return X.near;
  }

  Field compliance;
  std::optional<BoltzmannBalance> boltzmann{};
};

Circuit::Circuit(const Model& model, Execution execution)
    : stiffness(face_fields(model.grid)),
      free(stiffness),
      added_charge(model.grid.shape()),
      model_(model),
      work_(std::make_unique<Work>()) {
  work_->compliance = Field(model.grid.cells + 1);
  for (const Side side : both_sides) {
    if (model.grid.kind(side) == Boundary::electrode) {
      approaches.at(static_cast<std::size_t>(side)).resize(model.species.size());
    }
  }
  if (model.boltzmann) {
    work_->boltzmann.emplace(model, execution);
  }
}

Circuit::~Circuit() = default;

void Circuit::count_births(const Drives& drives, double span) {
  if (!model_.boltzmann) {
    return;
  }
  added_charge.fill(0);
  for (std::size_t s = 0; s < model_.species.size(); ++s) {
    const Field& source = drives[s].source;
    source.for_each_index(
        [&](Index k) { added_charge[k] += span * model_.species[s].charge * source[k]; });
  }
}

int Circuit::take_iterations() {
  return work_->boltzmann ? std::exchange(work_->boltzmann->screening.iterations, 0) : 0;
}

double Circuit::solve(const State& now, double tau, double time, State& solved) {
  if (work_->boltzmann) {
    work_->boltzmann->solve(*this, now, tau, time, solved);
    return 0;
  }
  const Grid& grid = model_.grid;
  const bool closed = is_closed(model_);
  const bool periodic = grid.boundary == Boundary::periodic;
  Field& Ex = solved.Ex;
  for (Index k = 0; k < grid.cells + (periodic ? 0 : 1); ++k) {
    // As λ → 0, a face with no plasma keeps its field.
    const bool empty = stiffness[0][k] < stiffness_floor;
    work_->compliance[k] = 1 / (empty ? stiffness_floor : stiffness[0][k]);
    Ex[k] = empty ? now.Ex[k] : free[0][k] * work_->compliance[k];
  }
  if (periodic) {
    work_->compliance[grid.cells] = work_->compliance[0];
    Ex[grid.cells] = Ex[0];
    return closed ? work_->close(0, Ex) : 0;
  }

  Work::Electrodes electrodes;
  for (const Side side : both_sides) {
    if (grid.kind(side) == Boundary::electrode) {
      const auto i = static_cast<std::size_t>(side);
      const Index face = grid.end_face(side);
      const double own =
          closed ? std::max(stiffness[0][face], stiffness_floor) : stiffness[0][face];
      ElectrodeFace& electrode = electrodes[i].emplace(model_, side, approaches[i], own, tau);
      if (closed) {
        Ex[face] = free[0][face] / own;
      } else {
        const ElectrodeFace::Answer answer = electrode.answer(free[0][face]);
        Ex[face] = electrode.settle(answer, answer, 0);
      }
    }
  }
  if (!closed) {
    return 0;
  }
  const double voltage =
      model_.outside(Side::left).potential(time) - model_.outside(Side::right).potential(time);
  return electrodes[0] || electrodes[1]
             ? work_->close(voltage / grid.h(), electrodes, {free[0][0], free[0][grid.cells]}, Ex)
             : work_->close(voltage / grid.h(), Ex);
}

}  // namespace apem
