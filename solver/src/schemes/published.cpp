// The five (a, b, c) schemes of Degond, Deluzet and Savelief, "Numerical approximation of the
// Euler-Maxwell model in the quasineutral limit", for any number of species. With r = δ/h,
// κ = δ Z/M, Δ a difference across a cell or a face, and a bar the mean of a cell's two faces:
//
//     n′  = n  − r Δ f_n^a
//     qx′ = qx − r Δ f_qx + κ (n^(1−a) Ēx′ + qy B̄z)
//     qy′ = qy − r Δ f_qy + κ (n^(1−a) Ey′ − qx B̄z)
//     Bz′ = Bz − r Δ Ey^b
//     λ² Ex′ = λ² Ex − δ Σ Z f_n^a
//     λ² Ey′ = λ² Ey − δ Σ Z qy^a − r Δ Bz^c
//
// A superscript 0 is the old time and 1 the new. Ampère's law takes the mass flux itself for the
// current, which is what keeps Gauss's law. Only (1, 1, 1) is stable as λ → 0.
//
// Weaknesses: with a = 1 the stable CFL number falls like 1/Mach, nothing keeps the density
// positive, and the explicit magnetic force feeds every gyration.

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "schemes/published.cpp"
#include "kernels/each_target.hpp"

#include <algorithm>
#include <optional>

#include "boundaries.hpp"
#include "kernels/survey-inl.hpp"
#include "schemes/rusanov-inl.hpp"
#include "schemes/shipped.hpp"
#include "tridiagonal.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {
namespace {

template <bool a, bool b, bool c>
class Published final : public Scheme {
 public:
  Published(const Model& model, Execution execution)
      : model_(model),
        blocks_(model.grid.cells, execution.threads),
        scratch_(shared_arrays + 3 * model.species.size(), blocks_.workers()),
        fluids_(blocks_.workers(), std::vector<BlockFluid>(model.species.size())),
        boundary_flux_(model.species.size()) {
    if constexpr (b && c) {
      system_.emplace(blocks_, execution.kernel);
    }
  }

  StepReport advance(const State& now, double dt, State& next) override {
    const Step step{now,
                    next,
                    dt,
                    dt / model_.grid.h(),
                    model_.lambda * model_.lambda,
                    MagneticBoundary(model_, now.Bz, dt, now.time + dt)};
    Extremes found = blocks_.survey([&](const Block& block, Extremes& seen)
                                        HWY_ATTR { first_sweep(step, block, seen); });
    if constexpr (b) {
      if constexpr (c) {
        system_->solve_reduced();
      } else {
        fill_cell_ghosts(model_.grid, next.Ey, Parity::odd);
      }
      include(found, blocks_.survey([&](const Block& block, Extremes& seen)
                                        HWY_ATTR { second_sweep(step, block, seen); }));
      step.boundary.apply(next.Ey, next.Bz);
    }
    for (std::size_t s = 0; s < now.fluids.size(); ++s) {
      next.fluids[s].entered =
          now.fluids[s].entered + dt * (boundary_flux_[s].left - boundary_flux_[s].right);
    }
    return {.extremes = found};
  }

 private:
  struct Step {
    const State& now;
    State& next;
    double dt;
    double r;
    double lambda2;
    MagneticBoundary boundary;
  };

  /// One species in one block.
  struct BlockFluid {
    double dt_charge = 0;
    double kappa = 0;
    In n, qx, qy;
    Out f_n, f_qx, f_qy;
    Out new_n, new_qx, new_qy;
  };
  using Fluids = std::span<const BlockFluid>;

  struct BoundaryFlux {
    double left = 0;
    double right = 0;
  };

  static constexpr std::size_t shared_arrays = 2;

  void first_sweep(const Step& step, const Block& block, Extremes& found) {
    const Out new_Ex{scratch_(block, 0)};
    const Out new_Bz{scratch_(block, 1)};
    const Fluids fluids = explicit_fluxes(step, block);
    ampere_x(step, block, fluids, new_Ex);
    if constexpr (!b) {
      faraday(step.r, {block.in(step.now.Bz)}, {block.in(step.now.Ey)}, block.cells + 1, new_Bz);
      step.boundary.apply(block, block.in(step.now.Ey), new_Bz.at);
      std::copy_n(new_Bz.at, block.faces(), block.in(step.next.Bz));
    }
    for (const BlockFluid& fluid : fluids) {
      move_fluid(step, block, fluid, new_Ex);
    }
    ampere_y(step, block, fluids, b ? In{block.in(step.now.Bz)} : new_Bz);
    survey_longitudinal(model_, step.next, block, found);
    if constexpr (!b) {
      accelerate_y(step, block, found);
    }
  }

  /// With b = 1, Faraday's law waits for the new Ey of the next block.
  void second_sweep(const Step& step, const Block& block, Extremes& found) {
    const double* Ey = block.in(step.next.Ey);
    if constexpr (c) {
      Ey = system_->expand(block);
      std::copy_n(Ey, block.cells, block.in(step.next.Ey));
    }
    faraday(step.r, {block.in(step.now.Bz) + 1}, {Ey + 1}, block.cells,
            {block.in(step.next.Bz) + 1});
    accelerate_y(step, block, found);
  }

  /// 1. The Rusanov fluxes, on the block's faces and one more each side.
  Fluids explicit_fluxes(const Step& step, const Block& block) {
    std::vector<BlockFluid>& fluids = fluids_[block.worker];
    for (std::size_t s = 0; s < fluids.size(); ++s) {
      const Species& species = model_.species[s];
      const Fluid& now = step.now.fluids[s];
      Fluid& next = step.next.fluids[s];
      const std::size_t arrays = shared_arrays + 3 * s;
      const BlockFluid fluid{step.dt * species.charge,
                             step.dt * species.charge / species.mass,
                             {block.in(now.n)},
                             {block.in(now.qx)},
                             {block.in(now.qy)},
                             {scratch_(block, arrays)},
                             {scratch_(block, arrays + 1)},
                             {scratch_(block, arrays + 2)},
                             {block.in(next.n)},
                             {block.in(next.qx)},
                             {block.in(next.qy)}};
      fluids[s] = fluid;
      with_gas(species, [&](auto gas) HWY_ATTR { face_fluxes(gas, fluid, block.cells); });
    }
    return fluids;
  }

  template <class Gas>
  static void face_fluxes(const Gas gas, const BlockFluid fluid, Index cells) {
    for (Index k = a ? -lanes : 0; k < cells + 2; k += lanes) {
      const Conserved flux = rusanov(gas, {fluid.n[k - 1], fluid.qx[k - 1], fluid.qy[k - 1]},
                                     {fluid.n[k], fluid.qx[k], fluid.qy[k]});
      fluid.f_n.set(k, flux.n);
      fluid.f_qx.set(k, flux.qx);
      fluid.f_qy.set(k, flux.qy);
    }
  }

  /// 2. Ampère's law for Ex. With a = 1 the mass flux becomes the paper's modified one,
  ///
  ///     f_n¹ = f_n − (r/2) (f_qx one face right − f_qx one face left) + κ (n Ex′ + qy Bz),
  ///
  /// with n and qy averaged to the face. It holds only the face's own Ex′, so nothing is solved.
  void ampere_x(const Step& step, const Block& block, const Fluids fluids, const Out new_Ex) {
    const In Ex{block.in(step.now.Ex)};
    const In Bz{block.in(step.now.Bz)};
    const double lambda2 = step.lambda2;
    const double half_r = step.r / 2;
    for (Index k = 0, end = block.cells + 1; k < end; k += lanes) {
      Real known = lambda2 * Ex[k];
      Real stiffness = lambda2;
      for (const BlockFluid& fluid : fluids) {
        Real flux = fluid.f_n[k];
        if constexpr (a) {
          flux += fluid.kappa * face_mean(fluid.qy, k) * Bz[k] -
                  half_r * (fluid.f_qx[k + 1] - fluid.f_qx[k - 1]);
          fluid.f_n.set(k, flux);
          stiffness += fluid.dt_charge * fluid.kappa * face_mean(fluid.n, k);
        }
        known -= fluid.dt_charge * flux;
      }
      const Real field = a ? known / stiffness : known * (1 / lambda2);
      new_Ex.set(k, field);
      if constexpr (a) {
        for (const BlockFluid& fluid : fluids) {
          fluid.f_n.set(k, fluid.f_n[k] + fluid.kappa * face_mean(fluid.n, k) * field);
        }
      }
    }
    for_wall_faces(model_.grid, block, [&](Index k) {
      new_Ex.at[k] = Ex.at[k];
      for (const BlockFluid& fluid : fluids) {
        fluid.f_n.at[k] = 0;
      }
    });
    std::copy_n(new_Ex.at, block.faces(), block.in(step.next.Ex));
    for (std::size_t s = 0; s < fluids.size(); ++s) {
      if (block.first) {
        boundary_flux_[s].left = fluids[s].f_n.at[0];
      }
      if (block.last) {
        boundary_flux_[s].right = fluids[s].f_n.at[block.cells];
      }
    }
  }

  /// 3. Faraday's law.
  static void faraday(double r, In Bz, In Ey, Index faces, Out new_Bz) {
    for (Index k = 0; k < faces; k += lanes) {
      new_Bz.set(k, Bz[k] - r * face_jump(Ey, k));
    }
  }

  /// 4. Mass and momentum, but for the force of Ey′.
  static void move_fluid(const Step& step, const Block& block, const BlockFluid fluid, In new_Ex) {
    const In Bz{block.in(step.now.Bz)};
    const double r = step.r;
    for (Index k = 0, end = block.cells; k < end; k += lanes) {
      const Real new_n = fluid.n[k] - r * cell_jump(fluid.f_n, k);
      const Real B = cell_mean(Bz, k);
      const Real force_x = (a ? fluid.n[k] : new_n) * cell_mean(new_Ex, k) + fluid.qy[k] * B;
      const Real new_qx = fluid.qx[k] - r * cell_jump(fluid.f_qx, k) + fluid.kappa * force_x;
      const Real new_qy =
          fluid.qy[k] - r * cell_jump(fluid.f_qy, k) - fluid.kappa * fluid.qx[k] * B;
      fluid.new_n.set(k, new_n);
      fluid.new_qx.set(k, new_qx);
      fluid.new_qy.set(k, new_qy);
    }
  }

  /// 5. Ampère's law for Ey. With a = 1 the current holds κ n Ey′; with b = c = 1, Bz′ holds Ey′
  /// too:
  ///
  ///     (λ² + δ Σ Z κ n) Ey′ − r² Δ Δ Ey′ = λ² Ey − r Δ Bz − δ Σ Z (qy′ less the force of Ey′).
  void ampere_y(const Step& step, const Block& block, const Fluids fluids, const In Bz) {
    const In Ey{block.in(step.now.Ey)};
    const Out new_Ey{block.in(step.next.Ey)};
    const Tridiagonal::Rows rows = b && c ? system_->rows(block) : Tridiagonal::Rows{};
    const double lambda2 = step.lambda2;
    const double r = step.r;
    for (Index k = 0, end = block.cells; k < end; k += lanes) {
      Real known = lambda2 * Ey[k] - r * cell_jump(Bz, k);
      Real stiffness = lambda2;
      for (const BlockFluid& fluid : fluids) {
        known -= fluid.dt_charge * (a ? fluid.new_qy[k] : fluid.qy[k]);
        stiffness += fluid.dt_charge * fluid.kappa * fluid.n[k];
      }
      if constexpr (b && c) {
        store(stiffness, rows.excess + k);
        store(r * r, rows.coupling + k);
        store(known, rows.rhs + k);
      } else {
        new_Ey.set(k, a ? known / stiffness : known * (1 / lambda2));
      }
    }
    if constexpr (b && c) {
      step.boundary.close(block, rows);
      system_->reduce(block);
    }
  }

  /// 6. The force of Ey′.
  void accelerate_y(const Step& step, const Block& block, Extremes& found) const {
    const In new_Ey{block.in(step.next.Ey)};
    for (std::size_t s = 0; s < model_.species.size(); ++s) {
      const double kappa = step.dt * model_.species[s].charge / model_.species[s].mass;
      const In n{block.in((a ? step.now : step.next).fluids[s].n)};
      const Out new_qy{block.in(step.next.fluids[s].qy)};
      for (Index k = 0, end = block.cells; k < end; k += lanes) {
        new_qy.set(k, new_qy[k] + kappa * n[k] * new_Ey[k]);
      }
    }
    survey_transverse(step.next, block, found);
  }

  const Model& model_;
  Blocks blocks_;
  Scratch scratch_;
  std::vector<std::vector<BlockFluid>> fluids_;
  std::vector<BoundaryFlux> boundary_flux_;
  std::optional<Tridiagonal> system_;
};

}  // namespace

std::unique_ptr<Scheme> make_published(std::string_view abc, const Model& model,
                                       Execution execution) {
  if (abc == "001") {
    return std::make_unique<Published<false, false, true>>(model, execution);
  }
  if (abc == "010") {
    return std::make_unique<Published<false, true, false>>(model, execution);
  }
  if (abc == "110") {
    return std::make_unique<Published<true, true, false>>(model, execution);
  }
  if (abc == "101") {
    return std::make_unique<Published<true, false, true>>(model, execution);
  }
  return std::make_unique<Published<true, true, true>>(model, execution);
}

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace apem {

HWY_EXPORT(make_published);

std::vector<SchemeInfo> published_schemes() {
  const auto maker = [](std::string_view abc) {
    return [abc](const Model& model, Execution execution) {
      return APEM_KERNEL(execution.kernel, make_published)(abc, model, execution);
    };
  };
  return {
      {.name = "classical",
       .summary = "(0,0,1): explicit current, Faraday's law before Ampère's",
       .aliases = {"001"},
       .make = maker("001")},
      {.name = "010",
       .summary = "(0,1,0): explicit current, Ampère's law before Faraday's",
       .make = maker("010")},
      {.name = "110",
       .summary = "(1,1,0): implicit current, Ampère's law before Faraday's",
       .make = maker("110")},
      {.name = "101",
       .summary = "(1,0,1): implicit current, Faraday's law before Ampère's",
       .make = maker("101")},
      {.name = "ap",
       .summary = "(1,1,1): the paper's AP scheme, as published",
       .aliases = {"111"},
       .asymptotic_preserving = true,
       .step_limit = fluid_step_limit,
       .make = maker("111")},
  };
}

}  // namespace apem
#endif
