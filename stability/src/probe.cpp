#include "probe.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

namespace apem::stability {
namespace {

using Quantity = Unknown::Quantity;

class Probe {
 public:
  Probe(PeriodicPlasma& grid, double dt, double share)
      : grid_(grid),
        at_(grid.plasma()),
        dt_(dt),
        epsilon_(usual_impulse * share),
        scales_(Eigen::VectorXd::Map(grid.scales(dt).data(), at_.size)),
        per_range_(Eigen::VectorXd::Ones(at_.size)),
        found_{Eigen::MatrixXd::Zero(at_.size * at_.size, grid.grid().cell_count()),
               Eigen::VectorXd::Zero(at_.size)} {
    for (Index i = 0; i < at_.size; ++i) {
      if (at_[i].quantity == Quantity::electric) {
        per_range_[i] = 0;
      } else if (at_[i].quantity == Quantity::magnetic) {
        // A yet weaker B has no viscosity to speak of, and its range would leave few digits.
        per_range_[i] = std::min(scales_[i] / grid.smooth_range_of_B(), 100.0);
      }
    }
  }

  Responses all() {
    const std::optional<Index> partner = neutralising_density();
    if (partner) {
      find(*partner, Eigen::VectorXd::Unit(at_.size, *partner));
    }
    for (const Index j : followed_unknowns(grid_.plasma())) {
      if (j == partner) {
        continue;
      }
      // A net charge feels the uniform E, by up to 1e4 times more than any wave does. Its part in
      // each density's response comes from one probe, so that it cancels with its rounding.
      Eigen::VectorXd change = Eigen::VectorXd::Unit(at_.size, j);
      if (partner && charge_of(j) != 0) {
        change[*partner] = -charge_of(j) / charge_of(*partner);
      }
      find(j, change);
      if (partner) {
        response_to(j) -= change[*partner] * response_to(*partner);
      }
    }
    return found_;
  }

 private:
  Eigen::Block<Eigen::MatrixXd> response_to(Index j) {
    return found_.values.middleRows(j * at_.size, at_.size);
  }

  /// Of a unit change of a stream's unknown.
  [[nodiscard]] double charge_of(Index j) const {
    const auto s = at_[j].species;
    return s && at_[j].quantity == Quantity::density
               ? grid_.plasma().streams[*s].species.charge * scales_[j]
               : 0;
  }

  /// The density that holds the most charge, if there is a uniform E.
  [[nodiscard]] std::optional<Index> neutralising_density() const {
    Index best = 0;
    for (Index j = 0; j < at_.of_streams; ++j) {
      best = std::abs(charge_of(j)) > std::abs(charge_of(best)) ? j : best;
    }
    return motional_field(grid_.plasma()).norm() > 0 ? std::optional(best) : std::nullopt;
  }

  /// The state one step after this change, with a row for each unknown.
  Eigen::MatrixXd step_after(const Eigen::VectorXd& change) {
    State state = grid_.uniform();
    Index i = 0;
    for (Field* field : grid_.unknowns(state)) {
      (*field)[0] += change[i] * scales_[i];
      ++i;
    }
    grid_.advance(state, dt_);
    const Grid& grid = grid_.grid();
    Eigen::MatrixXd values(at_.size, grid.cell_count());
    i = 0;
    for (const Field* field : grid_.unknowns(state)) {
      for (Index j = 0; j < grid.rows(); ++j) {
        values.row(i).segment(j * grid.cells, grid.cells) =
            Eigen::RowVectorXd::Map(field->row(j).data(), grid.cells);
      }
      ++i;
    }
    return values;
  }

  /// The most of a kind of field that the streams' changes made, or 1. A field is probed with as
  /// much, or that would multiply the rounding in its own responses: E is an impulse over the step,
  /// of almost any size.
  [[nodiscard]] double most_made(Index j) const {
    double most = 1;
    for (Index row = 0; row < at_.of_streams * at_.size && j >= at_.of_streams; ++row) {
      if (at_[row % at_.size].quantity == at_[j].quantity) {
        most = std::max(most, found_.values.row(row).lpNorm<Eigen::Infinity>());
      }
    }
    return most;
  }

  void find(Index j, const Eigen::VectorXd& change) {
    const auto difference = [&](double size) -> Eigen::MatrixXd {
      return scales_.cwiseInverse().asDiagonal() *
             (step_after(size * change) - step_after(-size * change)) / (2 * size);
    };
    // The impulse must pass the limiters, and so must what it does.
    double size = epsilon_ * std::min(most_made(j), 1 / per_range_[j]);
    Eigen::MatrixXd first = difference(size);
    for (int attempt = 0; attempt < 3; ++attempt) {
      const double effect = size * (per_range_.asDiagonal() * first).lpNorm<Eigen::Infinity>();
      if (!(effect > 2 * epsilon_ && std::isfinite(effect))) {
        break;
      }
      size *= epsilon_ / effect;
      first = difference(size);
    }
    // The |u| in a wave speed leaves a central difference an O(ε) error, which this removes.
    response_to(j) = 2 * first - difference(2 * size);
    found_.impulses[j] = size;
  }

  PeriodicPlasma& grid_;
  Layout at_;
  double dt_;
  double epsilon_;
  Eigen::VectorXd scales_;
  /// Each scale over the range by which a limiter measures that unknown's changes, or 0 for none.
  Eigen::VectorXd per_range_;
  Responses found_;
};

}  // namespace

Responses probe_step(PeriodicPlasma& grid, double dt, double share) {
  return Probe(grid, dt, share).all();
}

}  // namespace apem::stability
