#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "schemes/heating.cpp"
#include "kernels/each_target.hpp"

#include <algorithm>

#include "boundaries.hpp"
#include "kernels/bulk-inl.hpp"
#include "kernels/gas-inl.hpp"
#include "schemes/carried_heat-inl.hpp"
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

template <std::size_t axes, bool planar>
class Heater final : public Heating {
 public:
  Heater(const Model& model, const Blocks& blocks)
      : Heating(model),
        model_(model),
        blocks_(blocks),
        work_(blocks.workers(), {std::vector<Rows>(model.species.size())}),
        stage_work_(model, blocks),
        pool_(model, blocks) {}

  void add_stage(std::span<const LorentzStage::Known> fluids,
                 const LorentzStage::KnownFields& fields, const State& solved,
                 double tau) override {
    const double keep = fields.reused;
    step_ = keep * step_ + tau;
    blocks_.each([&](const Block& block) HWY_ATTR {
      stage_work_.add(fluids, solved, tau, keep, block, accounts);
      for (std::size_t axis = 0; axis < dimensions && accounts.felt[0].size() > 0; ++axis) {
        for (Index k = 0; k < block.cells; k += lanes) {
          accumulate(accounts.felt[axis], block, k, keep,
                     tau * load_from(*fields.displacement[axis], block, k));
        }
      }
    });
  }

  void predict(const State& now, State& stage) override {
    blocks_.each([&](const Block& block) HWY_ATTR {
      for_thermal([&](std::size_t s) HWY_ATTR {
        Rows& rows = work_[block.worker].species[s];
        rows.look_back(model_.species[s], now.fluids[s], block);
        rows.expect(model_.grid, accounts.species[s], block);
        balance(s, now, stage, block);
        const Out p{block.in(stage.fluids[s].p)};
        for (Index k = 0; k < block.cells; k += lanes) {
          p.set(k, (model_.species[s].gamma - 1) * guarded(rows, k));
        }
      });
    });
  }

  double close(const State& now, std::span<const LorentzStage::Known> fluids, double tau,
               const OuterCurrent& outer, State& next) override {
    blocks_.each([&](const Block& block) HWY_ATTR {
      for_thermal([&](std::size_t s) HWY_ATTR {
        Rows& rows = work_[block.worker].species[s];
        rows.look_back(model_.species[s], now.fluids[s], block);
        rows.follow(model_.grid, model_.species[s].gamma, accounts.species[s], fluids[s].flux, tau,
                    block);
        balance(s, now, next, block);
      });
      find_unfelt(now, next, outer, block);
      find_field_loss(now, next, outer, block);
      find_pressures(next, block);
      share_field_loss(now, next, outer, block);
      settle(next, block);
    });
    return pool_.spread(next);
  }

 private:
  static constexpr std::size_t dimensions = planar ? 2 : 1;

  /// One species in one block.
  struct Rows : CarriedHeat<axes, planar> {
    /// p/(γ − 1): with no dissipation, what conservation adds to that, and its bounds.
    Row adiabatic, surplus, least, most;
    /// Of what the fields lose.
    Row part;
    /// What a loop over the species needs of each: M, Z²/M, and the new n.
    double mass = 0;
    double response = 0;
    bool thermal = false;
    In n;
  };

  struct Work {
    std::vector<Rows> species;
    Row unfelt{}, loss{}, left_over{};
  };

  template <class Body>
  HWY_INLINE void for_thermal(const Body& body) const {
    for (std::size_t s = 0; s < model_.species.size(); ++s) {
      if (model_.species[s].has_energy) {
        body(s);
      }
    }
  }

  template <class Nearby>
  static HWY_INLINE Real most_around(const Nearby& rows, Index k) {
    return Rows::around(rows, k, [](Real a, Real b) HWY_ATTR { return max(a, b); });
  }

  /// The least heat of a cell whose entropy has not fallen: that of its coldest neighbour, expanded
  /// from its densest. The square is a little below (n/densest)^(γ − 1).
  static HWY_INLINE Real coldest(double gamma, const Rows& rows, Real n, Index k) {
    const Real densest = max(n, most_around(rows.old_n, k));
    const Real root = n / (n + 0.5 * (gamma - 1) * (densest - n) + tiny);
    return n * root * root *
           Rows::around(rows.old_heat, k, [](Real a, Real b) HWY_ATTR { return min(a, b); });
  }

  HWY_FLATTEN void balance(std::size_t s, const State& now, const State& next, const Block& block) {
    const Species& species = model_.species[s];
    const EnergyAccounts::Account& account = accounts.species[s];
    Rows& rows = work_[block.worker].species[s];
    const VacuumDamping damping(species);
    const double gamma = species.gamma;
    const double per_degree = 1 / (gamma - 1);
    const double half_mass = 0.5 * species.mass;
    const bool has_source = static_cast<bool>(species.source);
    for (Index k = 0; k < block.cells; k += lanes) {
      const auto at = [&](const Field& field) HWY_ATTR { return load_from(field, block, k); };
      const Real old_n = at(now.fluids[s].n);
      const Real n = max(at(next.fluids[s].n), 0.0);
      const Real kinetic = half_mass * squared_flux<axes>(next.fluids[s], block, k) / max(n, tiny);
      const Real old_heat = per_degree * at(now.fluids[s].p);
      const Real rubbed = at(account.rubbed);
      const Real given = max(rubbed, 0.0) + max(at(account.gain), 0.0);
      const Real hottest = damping(n) * (4.0 * n * most_around(rows.old_heat, k) + given);
      // A source's particles may be colder than any neighbour.
      const Real isentropic = has_source ? 0.0 : coldest(gamma, rows, n, k);
      const Real least =
          max(isentropic, max(least_kept * min(n, old_n) * rows.old_heat[0][k], 1e-15 * hottest));
      const Real adiabatic =
          min(max(old_heat + at(account.heat) + rubbed - rows.heat_out(k), least), hottest);
      rows.least.set(k, (1 - entropy_slack) * min(least, hottest));
      rows.adiabatic.set(k, adiabatic);
      rows.surplus.set(k, (old_n * rows.old_kinetic[0][k] - kinetic) + (old_heat - adiabatic) +
                              at(account.gain) + at(account.work) + rubbed - rows.energy_out(k));
      rows.most.set(k,
                    hottest + 4.0 * damping(n) * (n * most_around(rows.old_kinetic, k) + kinetic));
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
  void find_unfelt(const State& now, const State& next, const OuterCurrent& outer,
                   const Block& block) {
    if (accounts.felt[0].size() == 0 || model_.boltzmann) {
      return;
    }
    Row& unfelt = work_[block.worker].unfelt;
    for (Index k = 0; k < block.cells; k += lanes) {
      Real sum = -0.0;
      for (std::size_t axis = 0; axis < dimensions; ++axis) {
        const auto in_cell = [&](const Field& faces) HWY_ATTR {
          return cell_mean({block.in(faces)}, k, model_.grid.step(axis));
        };
        const Real mean = 0.5 * (in_cell(now.E(axis)) + in_cell(next.E(axis)));
        sum += (planar ? in_cell((*outer.on_faces)[axis]) : outer.uniform) *
               (load_from(accounts.felt[axis], block, k) / step_ - mean);
      }
      unfelt.set(k, sum);
    }
    for_sides(model_.grid, block, Boundary::electrode, [&](Side side, Index /*face*/) {
      unfelt.data()[model_.grid.end_cell(side) - block.start] = 0;
    });
  }

  /// Boltzmann electrons are a heat bath, and take it all.
  HWY_FLATTEN void find_field_loss(const State& now, const State& next, const OuterCurrent outer,
                                   const Block& block) {
    Row& loss = work_[block.worker].loss;
    const Curl half_curl(model_.grid, 0.5);
    for (Index k = 0, end = model_.boltzmann ? 0 : block.cells; k < end; k += lanes) {
      loss.set(k, planar ? field_loss<axes>(model_, accounts, now, next, outer, half_curl,
                                            block.start + k)
                         : field_loss<axes>(model_, accounts, now, next, outer.uniform, block, k));
    }
  }

  /// Leaves in `part` each species' pressure with no dissipation.
  void find_pressures(const State& next, const Block& block) {
    for (std::size_t s = 0; s < model_.species.size(); ++s) {
      const Species& species = model_.species[s];
      Rows& rows = work_[block.worker].species[s];
      rows.mass = species.mass;
      rows.response = species.charge * species.charge / species.mass;
      rows.thermal = species.has_energy;
      rows.n = {block.in(next.fluids[s].n)};
      if (species.has_energy) {
        const double degree = species.gamma - 1;
        for (Index k = 0; k < block.cells; k += lanes) {
          rows.part.set(k, degree * rows.adiabatic[k]);
        }
        continue;
      }
      with_gas(species, [&](auto gas) HWY_ATTR {
        for (Index k = 0; k < block.cells; k += lanes) {
          rows.part.set(k, species.mass * rows.n[k] * gas(rows.n[k]).specific_pressure);
        }
      });
    }
  }

  /// Each species' part of a cell's new heat. It goes by pressure, but a hot trace in a cold plasma
  /// would then take it all. So what a species may not have is shared by number. Returns the
  /// pressure.
  static HWY_INLINE Real find_parts(std::span<Rows> species, Index k) {
    Real pressure = tiny;
    Real particles = tiny;
    for (const Rows& rows : species) {
      pressure += rows.part[k];
      particles += rows.n[k];
    }
    const Real per_pressure = 1.0 / pressure;
    const Real per_particle = 1.0 / particles;
    Real rest = 1;
    for (Rows& rows : species) {
      const Real part = min(rows.part[k] * per_pressure, most_favoured * rows.n[k] * per_particle);
      rows.part.set(k, part);
      rest -= part;
    }
    for (Rows& rows : species) {
      rows.part.set(k, rows.part[k] + max(rest, 0.0) * rows.n[k] * per_particle);
    }
    return pressure;
  }

  /// A species with no energy equation has its part too, and loses it. With one, the total is not
  /// kept, and what no plasma takes where it is lost is not pooled.
  HWY_FLATTEN void share_field_loss(const State& now, const State& next, const OuterCurrent& outer,
                                    const Block& block) {
    Work& work = work_[block.worker];
    const double lambda = model_.lambda;
    const Grid& grid = model_.grid;
    const double width = planar ? std::max(grid.h(), grid.width(1)) : grid.h();
    const std::span<Rows> species(work.species);
    const bool keeps_total = std::ranges::all_of(model_.species, &Species::has_energy);
    // With no voltage, an electrostatic current only moves energy about. What it seems to bring,
    // through a curl that the solve or a guard has left in E, is taken back from the pool.
    const bool isolated = keeps_total && !Circuit::holds_voltage(model_);
    for (Index k = 0; k < block.cells; k += lanes) {
      const Real pressure = find_parts(species, k);
      Bulk bulk;
      Real motion = 0;
      for (const Rows& rows : species) {
        bulk.inertia += rows.mass * rows.n[k];
        bulk.omega2 += rows.response * rows.n[k];
        if (rows.thermal) {
          motion += rows.old_n[0][k] * rows.old_kinetic[0][k];
        }
      }
      const auto [E2, B2] = squared_fields<axes, planar>(now, block, k);
      const Real alfven2 = bulk.alfven_squared(B2, lambda, width);
      const Real held = 4.0 * (pressure + motion + bulk.inertia * alfven2);
      const Real taken = held / max(held, B2 + lambda * lambda * E2);
      Real loss = work.loss[k];
      const Real each = (loss + work.unfelt[k]) * taken;
      Real thermal = 0;
      for (Rows& rows : species) {
        if (rows.thermal) {
          const Real part = rows.part[k];
          rows.surplus.set(k, rows.surplus[k] + each * part);
          rows.most.set(k, rows.most[k] + part * bulk.inertia * alfven2);
          thermal += part;
        }
      }
      if (planar && outer.on_faces != nullptr && isolated) {
        loss -= outer_work(now, next, *outer.on_faces, grid, block.start + k);
      }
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
  std::unique_ptr<Heating> made;
  with_dimension(model.grid, [&](auto planar) HWY_ATTR {
    if (model.three_components) {
      made = std::make_unique<Heater<3, planar>>(model, blocks);
    } else {
      made = std::make_unique<Heater<2, planar>>(model, blocks);
    }
  });
  return made;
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
