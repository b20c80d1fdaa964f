#pragma once

#include <algorithm>
#include <memory>
#include <span>
#include <vector>

#include "neighbours.hpp"
#include "schemes/ap_robust.hpp"

namespace apem {

/// Mends the troubled cells of a step with ap-robust's, and leaves the rest as they are.
///
/// A troubled cell takes ap-robust's fluids, and its faces take that scheme's mass fluxes and
/// E, so mass and Gauss's law hold face by face. A neighbour keeps its velocity, and is troubled
/// in turn if the new flux changes its density by more than half. The same goes for the accounts
/// of energy. The other fields are never troubled.
class LocalFallback {
 public:
  enum class Trouble : char { none, alone, with_neighbours };

  LocalFallback(const Model& model, Execution execution);

  /// Threads may mark different cells at once, by their indices.
  void mark(Index cell, Trouble trouble) {
    Trouble& kept = marks_[static_cast<std::size_t>(cell)];
    kept = std::max(kept, trouble);
  }

  /// Not where the two steps' Ex would answer different currents from outside the species.
  [[nodiscard]] bool can_mend() const { return !Circuit::is_closed(model_) && !model_.boltzmann; }

  /// `fluids` hold the mass fluxes that led to `next` in a time `tau`, and are mended too. Clears
  /// the marks.
  StepReport mend(const State& now, double dt, double tau, std::span<LorentzStage::Known> fluids,
                  Heating* heating, State& next);

  /// For a step of which nothing can be kept.
  StepReport replace(const State& now, double dt, State& next);

 private:
  /// The arguments of `mend`.
  struct Step {
    double dt;
    double tau;
    std::span<LorentzStage::Known> fluids;
    State& next;
  };

  /// Where the grid ends there is no cell, and no trouble.
  [[nodiscard]] Trouble mark_of(const std::optional<Cell>& cell) const {
    return cell ? marks_[static_cast<std::size_t>(cell->index())] : Trouble::none;
  }
  [[nodiscard]] bool troubled(const std::optional<Cell>& cell) const {
    return mark_of(cell) != Trouble::none;
  }
  /// Whether the troubled cell that has `cell` beyond this side is the first of those beside it.
  [[nodiscard]] bool is_first_beside(const Cell& cell, Side reached_by) const;

  [[nodiscard]] double safe_flux(const Step& step, std::size_t s, std::size_t axis,
                                 Index face) const {
    return step.dt / step.tau * scheme_->fluids()[s].flux.at(axis)[face];
  }
  /// Of a cell that borders a troubled one, with the new fluxes.
  [[nodiscard]] double density(const Step& step, std::size_t s, const Cell& cell) const;

  void spread(const Step& step);
  void mend_fluids(const Step& step, const Cell& cell) const;
  void mend_faces(const Step& step, const Cell& cell, Heating* heating) const;

  const Model& model_;
  std::unique_ptr<SafeScheme> scheme_;
  State safe_;
  std::vector<Trouble> marks_;
  std::vector<Cell> troubled_;
};

}  // namespace apem
