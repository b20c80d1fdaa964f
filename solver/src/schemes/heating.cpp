#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "schemes/heating.cpp"
#include "kernels/each_target.hpp"

#include <algorithm>

#include "boundaries.hpp"
#include "kernels/bulk-inl.hpp"
#include "kernels/gas-inl.hpp"
#include "schemes/face-inl.hpp"
#include "schemes/heat_pool.hpp"
#include "schemes/heating.hpp"
#include "schemes/prediction-inl.hpp"
#include "schemes/work-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {
namespace {

/// The most of its adiabatic value that a pressure may lose in a step.
constexpr double most_lost = 0.25;
/// How far it may fall below the least entropy around it. A uniform state then has a linearisation.
constexpr double entropy_slack = 2e-4;
/// A particle takes at most about this many times the mean of what the fields lose.
constexpr double most_favoured = 10;

template <std::size_t axes>
class Heater final : public Heating {
 public:
  Heater(const Model& model, const Blocks& blocks)
      : Heating(model),
        model_(model),
        blocks_(blocks),
        work_(blocks.workers(), {std::vector<Rows>(model.species.size())}),
        stage_work_(model, blocks),
        pool_(model, blocks) {}

  void add_stage(std::span<const LorentzStage::Known> fluids, const State& solved, const Field& e_x,
                 double tau, double keep) override {
    step_ = keep * step_ + tau;
    blocks_.each([&](const Block& block) HWY_ATTR {
      stage_work_.add(fluids, solved, tau, keep, block, accounts);
      for (Index k = 0; accounts.felt.size() > 0 && k < block.cells; k += lanes) {
        accumulate(accounts.felt, block, k, keep, tau * load_from(e_x, block, k));
      }
    });
  }

  void predict(const State& now, State& stage) override {
    blocks_.each([&](const Block& block) HWY_ATTR {
      for_thermal([&](std::size_t s) HWY_ATTR {
        Rows& rows = work_[block.worker].species[s];
        look_back(s, now, block);
        std::fill_n(rows.extra_heat.data(), block.cells + 1, 0.0);
        std::copy_n(block.in(accounts.species[s].flux), block.cells + 1, rows.flux.data());
        balance(s, now, stage, block);
        const Out p{block.in(stage.fluids[s].p)};
        for (Index k = 0; k < block.cells; k += lanes) {
          p.set(k, (model_.species[s].gamma - 1) * guarded(rows, k));
        }
      });
    });
  }

  double close(const State& now, std::span<const LorentzStage::Known> fluids, double tau,
               double outer_current, State& next) override {
    blocks_.each([&](const Block& block) HWY_ATTR {
      for_thermal([&](std::size_t s) HWY_ATTR {
        look_back(s, now, block);
        follow_mass(s, {block.in(now.fluids[s].n)}, {block.in(fluids[s].flux)},
                    tau / model_.grid.h(), block);
        balance(s, now, next, block);
      });
      find_unfelt(now, next, outer_current, block);
      share_field_loss(now, next, outer_current, block);
      settle(next, block);
    });
    return pool_.spread(next);
  }

 private:
  /// One species in one block.
  struct Rows {
    /// For each particle at the start of the step.
    Row old_kinetic, old_heat;
    /// On faces.
    Row flux, extra_heat;
    /// p/(γ − 1): with no dissipation, what conservation adds to that, and its bounds.
    Row adiabatic, surplus, least, most;
    /// Of what the fields lose.
    Row part;
  };

  struct Work {
    std::vector<Rows> species;
    Row unfelt{}, left_over{};
  };

  template <class Body>
  HWY_INLINE void for_thermal(const Body& body) const {
    for (std::size_t s = 0; s < model_.species.size(); ++s) {
      if (model_.species[s].has_energy) {
        body(s);
      }
    }
  }

  static HWY_INLINE Real squared_flux(const Fluid& fluid, const Block& block, Index k) {
    Real sum = 0;
    APEM_UNROLL
    for (std::size_t axis = 0; axis < axes; ++axis) {
      sum += load_from(fluid.q(axis), block, k) * load_from(fluid.q(axis), block, k);
    }
    return sum;
  }

  void look_back(std::size_t s, const State& now, const Block& block) {
    const Species& species = model_.species[s];
    const Fluid& fluid = now.fluids[s];
    Rows& rows = work_[block.worker].species[s];
    const double per_degree = 1 / (species.gamma - 1);
    for (Index k = -lanes; k < block.cells + 1; k += lanes) {
      const Real per_n = 1.0 / max(load_from(fluid.n, block, k), tiny);
      rows.old_kinetic.set(k, 0.5 * species.mass * (squared_flux(fluid, block, k) * per_n) * per_n);
      rows.old_heat.set(k, per_degree * load_from(fluid.p, block, k) * per_n);
    }
  }

  /// Energy goes with the true mass flux, where that is not the one expected, and p* works on the
  /// difference as it did on the rest: over the mean density.
  void follow_mass(std::size_t s, In n, In mass_flux, double r, const Block& block) {
    const EnergyAccounts::Account& account = accounts.species[s];
    Rows& rows = work_[block.worker].species[s];
    const double gamma = model_.species[s].gamma;
    for (Index k = 0; k < block.cells + 1; k += lanes) {
      const Real moved = r * mass_flux[k];
      const Real expected = load_from(account.expected, block, k);
      const auto more = [&](In each) HWY_ATTR {
        return (max(moved, 0.0) - max(expected, 0.0)) * each[k - 1] +
               (min(moved, 0.0) - min(expected, 0.0)) * each[k];
      };
      const Real on_left = left_part(n[k - 1], n[k]);
      const Real pressure = (gamma - 1) * face_pressure(on_left, 2.0 * (1.0 - on_left),
                                                        rows.old_heat[k - 1], rows.old_heat[k]);
      const Real enthalpy = more(rows.old_heat) + pressure * (moved - expected);
      rows.extra_heat.set(k, enthalpy);
      rows.flux.set(k, load_from(account.flux, block, k) + enthalpy + more(rows.old_kinetic));
    }
  }

  /// The least heat of a cell whose entropy has not fallen: that of its coldest neighbour, expanded
  /// from its densest. The square is a little below (n/densest)^(γ − 1).
  static HWY_INLINE Real coldest(const Species& species, In old_n, In old_heat, Real n, Index k) {
    const Real densest = max(max(n, old_n[k]), max(old_n[k - 1], old_n[k + 1]));
    const Real root = n / (n + 0.5 * (species.gamma - 1) * (densest - n) + tiny);
    return n * root * root * min(old_heat[k], min(old_heat[k - 1], old_heat[k + 1]));
  }

  void balance(std::size_t s, const State& now, const State& next, const Block& block) {
    const Species& species = model_.species[s];
    const EnergyAccounts::Account& account = accounts.species[s];
    Rows& rows = work_[block.worker].species[s];
    const VacuumDamping damping(species);
    const auto around = [](In each, Index k)
                            HWY_ATTR { return max(each[k], max(each[k - 1], each[k + 1])); };
    for (Index k = 0; k < block.cells; k += lanes) {
      const auto at = [&](const Field& field) HWY_ATTR { return load_from(field, block, k); };
      const Real old_n = at(now.fluids[s].n);
      const Real n = max(at(next.fluids[s].n), 0.0);
      const Real kinetic =
          0.5 * species.mass * squared_flux(next.fluids[s], block, k) / max(n, tiny);
      const Real old_heat = at(now.fluids[s].p) / (species.gamma - 1);
      const Real rubbed = at(account.rubbed);
      const Real given = max(rubbed, 0.0) + max(at(account.gain), 0.0);
      const Real hottest = damping(n) * (4.0 * n * around(rows.old_heat, k) + given);
      // A source's particles may be colder than any neighbour.
      const Real isentropic =
          species.source ? 0.0 : coldest(species, {block.in(now.fluids[s].n)}, rows.old_heat, n, k);
      const Real least =
          max(isentropic, max(least_kept * min(n, old_n) * rows.old_heat[k], 1e-15 * hottest));
      const Real adiabatic =
          min(max(old_heat + at(account.heat) + rubbed - cell_jump(rows.extra_heat, k), least),
              hottest);
      rows.least.set(k, (1 - entropy_slack) * min(least, hottest));
      rows.adiabatic.set(k, adiabatic);
      rows.surplus.set(k, (old_n * rows.old_kinetic[k] - kinetic) + (old_heat - adiabatic) +
                              at(account.gain) + at(account.work) + rubbed -
                              cell_jump(rows.flux, k));
      rows.most.set(k, hottest + 4.0 * damping(n) * (n * around(rows.old_kinetic, k) + kinetic));
    }
  }

  static HWY_INLINE Real guarded(const Rows& rows, Index k) {
    const Real loss = max(-rows.surplus[k], 0.0);
    const Real limit = most_lost * rows.adiabatic[k];
    const Real heat =
        rows.adiabatic[k] + max(rows.surplus[k], 0.0) - min(loss, limit * (limit / (loss + tiny)));
    return min(max(heat, rows.least[k]), rows.most[k]);
  }

  /// An outer current works on the Ex that the species felt. The mean of the old and the new Ex is
  /// off from that at first order, and would give a drifting plasma's heat a negative diffusion. So
  /// the difference is left to the pool, where it sums to little. An electrode's sheath is no such
  /// error.
  void find_unfelt(const State& now, const State& next, double outer_current, const Block& block) {
    if (accounts.felt.size() == 0 || model_.boltzmann) {
      return;
    }
    Row& unfelt = work_[block.worker].unfelt;
    for (Index k = 0; k < block.cells; k += lanes) {
      const Real mean =
          0.5 * (cell_mean({block.in(now.Ex)}, k) + cell_mean({block.in(next.Ex)}, k));
      unfelt.set(k, outer_current * (load_from(accounts.felt, block, k) / step_ - mean));
    }
    for_sides(model_.grid, block, Boundary::electrode, [&](Side side, Index /*face*/) {
      unfelt.data()[model_.grid.end_cell(side) - block.start] = 0;
    });
  }

  /// Each species' part of a cell's new heat. It goes by pressure, but a hot trace in a cold plasma
  /// would then take it all. So what a species may not have is shared by number. Returns the
  /// pressure.
  HWY_INLINE Real find_parts(const State& next, const Block& block, Index k) {
    std::vector<Rows>& rows = work_[block.worker].species;
    const auto n = [&](std::size_t s) HWY_ATTR { return load_from(next.fluids[s].n, block, k); };
    Real pressure = tiny;
    Real particles = tiny;
    for (std::size_t s = 0; s < rows.size(); ++s) {
      const Species& species = model_.species[s];
      Real p = (species.gamma - 1) * rows[s].adiabatic[k];
      if (!species.has_energy) {
        with_gas(species,
                 [&](auto gas) HWY_ATTR { p = species.mass * n(s) * gas(n(s)).specific_pressure; });
      }
      rows[s].part.set(k, p);
      pressure += p;
      particles += n(s);
    }
    const Real per_pressure = 1.0 / pressure;
    const Real per_particle = 1.0 / particles;
    Real rest = 1;
    for (std::size_t s = 0; s < rows.size(); ++s) {
      const Real part = min(rows[s].part[k] * per_pressure, most_favoured * n(s) * per_particle);
      rows[s].part.set(k, part);
      rest -= part;
    }
    for (std::size_t s = 0; s < rows.size(); ++s) {
      rows[s].part.set(k, rows[s].part[k] + max(rest, 0.0) * n(s) * per_particle);
    }
    return pressure;
  }

  /// A species with no energy equation has its part too, and loses it. With one, the total is not
  /// kept, and what no plasma takes where it is lost is not pooled. Boltzmann electrons are a heat
  /// bath, and take all.
  void share_field_loss(const State& now, const State& next, double outer_current,
                        const Block& block) {
    Work& work = work_[block.worker];
    const double lambda = model_.lambda;
    const bool keeps_total = std::ranges::all_of(model_.species, &Species::has_energy);
    for (Index k = 0; k < block.cells; k += lanes) {
      const auto at = [&](const Field& field) HWY_ATTR { return load_from(field, block, k); };
      const Real pressure = find_parts(next, block, k);
      Bulk bulk;
      Real motion = 0;
      for (std::size_t s = 0; s < work.species.size(); ++s) {
        const Species& species = model_.species[s];
        const Real n = at(next.fluids[s].n);
        bulk.inertia += species.mass * n;
        bulk.omega2 += species.charge * species.charge / species.mass * n;
        if (species.has_energy) {
          motion += at(now.fluids[s].n) * work.species[s].old_kinetic[k];
        }
      }
      Real B2 = axes == 3 ? at(next.Bx) * at(next.Bx) : 0.0;
      Real E2 = cell_mean({block.in(now.Ex)}, k) * cell_mean({block.in(now.Ex)}, k);
      for (std::size_t t = 0; t + 1 < axes; ++t) {
        const Real B = cell_mean({block.in(now.B(polarisations[t].B))}, k);
        B2 += B * B;
        E2 += at(now.E(t + 1)) * at(now.E(t + 1));
      }
      const Real alfven2 = bulk.alfven_squared(B2, lambda, model_.grid.h());
      const Real held = 4.0 * (pressure + motion + bulk.inertia * alfven2);
      const Real taken = held / max(held, B2 + lambda * lambda * E2);
      const Real loss =
          model_.boltzmann ? 0.0
                           : field_loss<axes>(model_, accounts, now, next, outer_current, block, k);
      const Real each = (loss + work.unfelt[k]) * taken;
      Real thermal = 0;
      for_thermal([&](std::size_t s) HWY_ATTR {
        Rows& rows = work.species[s];
        const Real part = rows.part[k];
        rows.surplus.set(k, rows.surplus[k] + each * part);
        rows.most.set(k, rows.most[k] + part * bulk.inertia * alfven2);
        thermal += part;
      });
      work.left_over.set(k, (keeps_total ? loss : loss * taken * thermal) - each * thermal);
    }
  }

  void settle(State& next, const Block& block) {
    Work& work = work_[block.worker];
    HeatPool::Sums sums;
    for_thermal([&](std::size_t s) HWY_ATTR {
      const Rows& rows = work.species[s];
      const double gamma = model_.species[s].gamma;
      const Out p{block.in(next.fluids[s].p)};
      const Out made{block.in(pool_.made(s))};
      for (Index k = 0; k < block.cells; k += lanes) {
        const Real heat = guarded(rows, k);
        p.set(k, (gamma - 1) * heat);
        const Real rubbed = load_from(accounts.species[s].rubbed, block, k);
        made.set(k, max(heat - max(rows.adiabatic[k] - max(rubbed, 0.0), rows.least[k]), 0.0));
        work.left_over.set(k, work.left_over[k] + (rows.surplus[k] - (heat - rows.adiabatic[k])));
      }
      sums.made += sum_of(made, block.cells);
      sums.heat += sum_of(p, block.cells) / (gamma - 1);
    });
    sums.left_over = sum_of(work.left_over, block.cells);
    pool_.report(block, sums);
  }

  const Model& model_;
  Blocks blocks_;
  std::vector<Work> work_;
  StageWork<axes> stage_work_;
  HeatPool pool_;
  /// The length of the step, as the stages' weights sum to it.
  double step_ = 0;
};

}  // namespace

std::unique_ptr<Heating> make_heating(const Model& model, const Blocks& blocks) {
  if (model.three_components) {
    return std::make_unique<Heater<3>>(model, blocks);
  }
  return std::make_unique<Heater<2>>(model, blocks);
}

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace apem {

std::unique_ptr<Heating> Heating::make(const Model& model, const Blocks& blocks, Kernel kernel) {
  return has(model, Feature::energy) ? APEM_KERNEL(kernel, make_heating)(model, blocks) : nullptr;
}

}  // namespace apem
#endif
