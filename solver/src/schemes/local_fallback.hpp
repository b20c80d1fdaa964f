#pragma once

#include <algorithm>
#include <memory>
#include <span>
#include <vector>

#include "schemes/ap_robust.hpp"

namespace apem {

/// Mends the troubled cells of a step with ap-robust's, and leaves the rest as they are.
///
/// A troubled cell takes ap-robust's fluids, and its two faces take that scheme's mass fluxes and
/// Ex, so mass and Gauss's law hold face by face. A neighbour keeps its velocity, and is troubled
/// in turn if the new flux changes its density by more than half. The same goes for the accounts
/// of energy. The other fields are never troubled.
class LocalFallback {
 public:
  enum class Trouble : char { none, alone, with_neighbours };

  LocalFallback(const Model& model, Execution execution);

  /// Threads may mark different cells at once.
  void mark(Index cell, Trouble trouble) {
    Trouble& kept = marks_[static_cast<std::size_t>(cell)];
    kept = std::max(kept, trouble);
  }

  /// Not where the two steps' Ex would answer different currents from outside the species.
  [[nodiscard]] bool can_mend() const { return !Circuit::is_closed(model_) && !model_.boltzmann; }

  /// `fluids` hold the mass fluxes that led to `next` in a time `tau`, and are mended too. Clears
  /// the marks.
  void mend(const State& now, double dt, double tau, std::span<LorentzStage::Known> fluids,
            Heating* heating, State& next);

  /// For a step of which nothing can be kept.
  StepReport replace(const State& now, double dt, State& next);

 private:
  /// The cell beyond an end is the one across a periodic grid, and otherwise untroubled.
  [[nodiscard]] Trouble mark_of(Index cell) const;
  [[nodiscard]] bool troubled(Index cell) const { return mark_of(cell) != Trouble::none; }
  [[nodiscard]] bool troubled_face(Index face) const {
    return troubled(face - 1) || troubled(face);
  }

  void take_accounts(EnergyAccounts& accounts) const;

  const Model& model_;
  std::unique_ptr<SafeScheme> scheme_;
  State safe_;
  std::vector<Trouble> marks_;
};

}  // namespace apem
