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
#include <span>
#include <tuple>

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
        work_(blocks_.workers(), Work{.fluids = std::vector<BlockFluid>(model.species.size())}),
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
    Out new_n, new_qx, new_qy;
    Row f_n, f_qx, f_qy;
  };

  struct Work {
    std::vector<BlockFluid> fluids;
    Row u{}, u_mean{}, Ex{}, Bz{};
  };

  struct BoundaryFlux {
    double left = 0;
    double right = 0;
  };

  /// Whether Ey′ is known before the fluids move, so that they can take all their forces at once.
  static constexpr bool Ey_comes_first = !a;

  void first_sweep(const Step& step, const Block& block, Extremes& found) {
    Work& work = work_[block.worker];
    for (std::size_t s = 0; s < work.fluids.size(); ++s) {
      load(step, block, s, work.fluids[s]);
      with_gas(model_.species[s],
               [&](auto gas) HWY_ATTR { explicit_fluxes(gas, block.cells, work, work.fluids[s]); });
    }
    // A known count frees the loops over species, in the commonest case.
    if (work.fluids.size() == 1) {
      update(step, block, std::span<BlockFluid, 1>(work.fluids), found);
    } else {
      update(step, block, std::span(work.fluids), found);
    }
  }

  template <class Fluids>
  void update(const Step& step, const Block& block, const Fluids fluids, Extremes& found) {
    Work& work = work_[block.worker];
    const FaceOut new_Ex(block, step.next.Ex, work.Ex);
    ampere_x(step, block, fluids, new_Ex);
    new_Ex.commit();

    In Bz_c{block.in(step.now.Bz)};
    if constexpr (!b) {
      const FaceOut new_Bz(block, step.next.Bz, work.Bz);
      faraday(step.r, Bz_c, {block.in(step.now.Ey)}, block.cells + 1, new_Bz);
      step.boundary.apply(block, block.in(step.now.Ey), new_Bz.at);
      new_Bz.commit();
      Bz_c = new_Bz;
    }
    if constexpr (Ey_comes_first) {
      ampere_y(step, block, fluids, Bz_c);
    }
    for (std::size_t s = 0; s < fluids.size(); ++s) {
      move_fluid(step, block, s, new_Ex, found);
    }
    survey_omega(model_, step.next, block, found);
    if constexpr (!Ey_comes_first) {
      ampere_y(step, block, fluids, Bz_c);
    }
    if constexpr (!b) {
      finish_y(step, block, found);
    }
  }

  /// With b = 1, Faraday's law waits for the new Ey of the next block.
  void second_sweep(const Step& step, const Block& block, Extremes& found) {
    const double* Ey = c ? system_->expand(block, step.next.Ey) : block.in(step.next.Ey);
    faraday(step.r, {block.in(step.now.Bz) + 1}, {Ey + 1}, block.cells,
            {block.in(step.next.Bz) + 1});
    finish_y(step, block, found);
  }

  void load(const Step& step, const Block& block, std::size_t s, BlockFluid& fluid) const {
    fluid.dt_charge = step.dt * model_.species[s].charge;
    fluid.kappa = fluid.dt_charge / model_.species[s].mass;
    fluid.n = {block.in(step.now.fluids[s].n)};
    fluid.qx = {block.in(step.now.fluids[s].qx)};
    fluid.qy = {block.in(step.now.fluids[s].qy)};
    fluid.new_n = {block.in(step.next.fluids[s].n)};
    fluid.new_qx = {block.in(step.next.fluids[s].qx)};
    fluid.new_qy = {block.in(step.next.fluids[s].qy)};
  }

  /// 1. The Rusanov fluxes, on the block's faces and one more each side. The divisions have a loop
  /// of their own, where nothing waits for them.
  template <class Gas>
  static void explicit_fluxes(const Gas gas, Index cells, Work& work, BlockFluid& fluid) {
    const In n = fluid.n;
    const In qx = fluid.qx;
    const In qy = fluid.qy;
    for (Index k = -Field::ghosts; k < cells + 2; k += lanes) {
      const Real n_sum = n[k - 1] + n[k];
      const Real qx_sum = qx[k - 1] + qx[k];
      const Real inverse = 1.0 / (n[k] * n_sum);
      const Real u = qx[k] * n_sum * inverse;
      work.u_mean.set(k, qx_sum * n[k] * inverse);
      work.u.set(k, u);
    }
    for (Index k = a ? -lanes : 0; k < cells + 2; k += lanes) {
      const Conserved flux = rusanov(gas, {n[k - 1], qx[k - 1], qy[k - 1]}, {n[k], qx[k], qy[k]},
                                     {work.u[k - 1], work.u_mean[k], work.u[k]});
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
  template <class Fluids>
  void ampere_x(const Step& step, const Block& block, const Fluids fluids, const Out new_Ex) {
    const In Ex{block.in(step.now.Ex)};
    const In Bz{block.in(step.now.Bz)};
    const double lambda2 = step.lambda2;
    const double half_r = step.r / 2;
    const Index faces = block.cells + 1;
    for (Index k = 0; k < faces; k += lanes) {
      Real known = lambda2 * Ex[k];
      Real stiffness = lambda2;
      for (BlockFluid& fluid : fluids) {
        Real flux = fluid.f_n[k];
        if constexpr (a) {
          flux += fluid.kappa * face_mean(fluid.qy, k) * Bz[k] -
                  half_r * (fluid.f_qx[k + 1] - fluid.f_qx[k - 1]);
          stiffness += fluid.dt_charge * (fluid.kappa * face_mean(fluid.n, k));
          fluid.f_n.set(k, flux);
        }
        known -= fluid.dt_charge * flux;
      }
      new_Ex.set(k, a ? known / stiffness : known * (1 / lambda2));
    }
    if constexpr (a) {
      for (BlockFluid& fluid : fluids) {
        const double kappa = fluid.kappa;
        const In n = fluid.n;
        for (Index k = 0; k < faces; k += lanes) {
          fluid.f_n.set(k, fluid.f_n[k] + kappa * face_mean(n, k) * new_Ex[k]);
        }
      }
    }
    for_wall_faces(model_.grid, block, [&](Index k) {
      new_Ex.at[k] = Ex.at[k];
      for (BlockFluid& fluid : fluids) {
        fluid.f_n.data()[k] = 0;
      }
    });
    for (std::size_t s = 0; s < fluids.size(); ++s) {
      if (block.first) {
        boundary_flux_[s].left = fluids[s].f_n.data()[0];
      }
      if (block.last) {
        boundary_flux_[s].right = fluids[s].f_n.data()[block.cells];
      }
    }
  }

  /// 3. Faraday's law.
  static void faraday(double r, In Bz, In Ey, Index faces, Out new_Bz) {
    for (Index k = 0; k < faces; k += lanes) {
      new_Bz.set(k, Bz[k] - r * face_jump(Ey, k));
    }
  }

  /// 4. Mass and momentum. With a = 1 the force of Ey′ is still to come.
  void move_fluid(const Step& step, const Block& block, std::size_t s, const In new_Ex,
                  Extremes& found) const {
    const BlockFluid& fluid = work_[block.worker].fluids[s];
    with_gas(model_.species[s], [&](auto gas) HWY_ATTR {
      const auto [r, kappa, cells] = std::tuple(step.r, fluid.kappa, block.cells);
      const auto [n, qx, qy] = std::tuple(fluid.n, fluid.qx, fluid.qy);
      const auto [to_n, to_qx, to_qy] = std::tuple(fluid.new_n, fluid.new_qx, fluid.new_qy);
      const In Ex = new_Ex;
      const In Ey{block.in(step.next.Ey)};
      const In Bz{block.in(step.now.Bz)};
      FluidSurvey survey(gas, cells);
      for (Index k = 0; k < cells; k += lanes) {
        const Real new_n = n[k] - r * cell_jump(fluid.f_n, k);
        const Real force_x = (a ? n[k] : new_n) * cell_mean(Ex, k) + qy[k] * cell_mean(Bz, k);
        const Real force_y = (Ey_comes_first ? new_n * Ey[k] : -0.0) - qx[k] * cell_mean(Bz, k);
        const Real new_qx = qx[k] - r * cell_jump(fluid.f_qx, k) + kappa * force_x;
        const Real new_qy = qy[k] - r * cell_jump(fluid.f_qy, k) + kappa * force_y;
        to_n.set(k, new_n);
        to_qx.set(k, new_qx);
        to_qy.set(k, new_qy);
        survey.add(k, new_n, new_qx, new_qy);
      }
      survey.finish(model_.species[s], to_n, to_qx, to_qy, found);
    });
  }

  /// 5. Ampère's law for Ey. With a = 1 the current holds κ n Ey′; with b = c = 1, Bz′ holds Ey′
  /// too:
  ///
  ///     (λ² + δ Σ Z κ n) Ey′ − r² Δ Δ Ey′ = λ² Ey − r Δ Bz − δ Σ Z (qy′ less the force of Ey′).
  template <class Fluids>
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

  /// 6. With a = 1, the force of Ey′.
  void finish_y(const Step& step, const Block& block, Extremes& found) const {
    const In new_Ey{block.in(step.next.Ey)};
    for (std::size_t s = 0; s < model_.species.size() && !Ey_comes_first; ++s) {
      const double kappa = step.dt * model_.species[s].charge / model_.species[s].mass;
      const In n{block.in(step.now.fluids[s].n)};
      const Out new_qy{block.in(step.next.fluids[s].qy)};
      for (Index k = 0, end = block.cells; k < end; k += lanes) {
        new_qy.set(k, new_qy[k] + kappa * n[k] * new_Ey[k]);
      }
    }
    survey_finite(new_Ey, block.cells, found);
  }

  const Model& model_;
  Blocks blocks_;
  std::vector<Work> work_;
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
