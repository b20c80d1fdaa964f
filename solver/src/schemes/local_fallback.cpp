#include "schemes/local_fallback.hpp"

#include <algorithm>
#include <cmath>

namespace apem {

LocalFallback::LocalFallback(const Model& model, Execution execution)
    : model_(model),
      scheme_(SafeScheme::make(model, execution)),
      safe_(model),
      marks_(static_cast<std::size_t>(model.grid.cells)) {}

LocalFallback::Trouble LocalFallback::mark_of(Index cell) const {
  const Index cells = model_.grid.cells;
  if (cell >= 0 && cell < cells) {
    return marks_[static_cast<std::size_t>(cell)];
  }
  if (model_.grid.boundary != Boundary::periodic) {
    return Trouble::none;
  }
  return cell < 0 ? marks_.back() : marks_.front();
}

void LocalFallback::mend(const State& now, double dt, double tau,
                         std::span<LorentzStage::Known> fluids, Heating* heating, State& next) {
  scheme_->advance(now, dt, safe_);
  const Index cells = model_.grid.cells;
  for (Index k = 0; k < cells; ++k) {
    if (std::max(mark_of(k - 1), mark_of(k + 1)) == Trouble::with_neighbours) {
      mark(k, Trouble::alone);
    }
  }
  const auto flux = [&](std::size_t s, Index face) {
    return troubled_face(face) ? dt / tau * scheme_->fluids()[s].flux[face] : fluids[s].flux[face];
  };
  const auto density = [&](std::size_t s, Index k) {
    const auto change = [&](Index face) { return flux(s, face) - fluids[s].flux[face]; };
    return next.fluids[s].n[k] - tau / model_.grid.h() * (change(k + 1) - change(k));
  };
  const auto borders = [&](Index k) {
    return !troubled(k) && (troubled(k - 1) || troubled(k + 1));
  };
  const auto spreads_to = [&](Index k) {
    for (std::size_t s = 0; s < fluids.size() && borders(k); ++s) {
      if (const double n = next.fluids[s].n[k]; std::fabs(density(s, k) - n) > n / 2) {
        mark(k, Trouble::alone);
        return true;
      }
    }
    return false;
  };
  for (bool spread = true; spread;) {
    spread = false;
    for (Index k = 0; k < cells; ++k) {
      spread = spreads_to(k) || spread;
    }
    for (Index k = cells - 1; k >= 0; --k) {
      spread = spreads_to(k) || spread;
    }
  }

  for (Index k = 0; k < cells; ++k) {
    for (std::size_t s = 0; s < fluids.size() && (troubled(k) || borders(k)); ++s) {
      Fluid& fluid = next.fluids[s];
      const Fluid& source = troubled(k) ? safe_.fluids[s] : fluid;
      const double n = troubled(k) ? source.n[k] : density(s, k);
      double scale = source.n[k] > 0 ? n / source.n[k] : 0;
      if (!troubled(k) && !model_.species[s].has_energy && fluids[s].n[k] > 0) {
        // Its momentum stayed when the bad flux took its mass, and must not grow as that returns.
        scale = std::min(scale, std::max(n / fluids[s].n[k], 1.0));
      }
      for (std::size_t axis = 0; axis < model_.components(); ++axis) {
        fluid.q(axis)[k] = scale * source.q(axis)[k];
      }
      fluid.n[k] = n;
    }
  }
  for (Index face = 0; face <= cells; ++face) {
    if (troubled_face(face)) {
      next.Ex[face] = safe_.Ex[face];
      for (std::size_t s = 0; s < fluids.size(); ++s) {
        fluids[s].flux[face] = flux(s, face);
      }
    }
  }
  if (heating != nullptr) {
    take_accounts(heating->accounts);
  }
  std::ranges::fill(marks_, Trouble::none);
}

void LocalFallback::take_accounts(EnergyAccounts& accounts) const {
  const EnergyAccounts& safe = scheme_->heating()->accounts;
  for (Index k = 0; k <= model_.grid.cells; ++k) {
    if (troubled_face(k)) {
      accounts.take_face(safe, k);
    }
    if (k < model_.grid.cells && troubled(k)) {
      accounts.take_cell(safe, k);
    }
  }
}

StepReport LocalFallback::replace(const State& now, double dt, State& next) {
  std::ranges::fill(marks_, Trouble::none);
  return {.extremes = scheme_->advance(now, dt, next).extremes, .fell_back = true};
}

}  // namespace apem
