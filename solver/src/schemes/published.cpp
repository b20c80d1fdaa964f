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
// With three components the force is all of q×B, and (qz, Ez, −By) obey what (qy, Ey, Bz) do. In
// the electrostatic model B stays, a Circuit finds Ex′, and only `a` tells the schemes apart.
// plane/published.cpp has them on a plane.
//
// Weaknesses: with a = 1 the stable CFL number falls like 1/Mach, nothing keeps the density
// positive, and the explicit magnetic force feeds every gyration.

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "schemes/published.cpp"
#include "kernels/each_target.hpp"

#include <algorithm>
#include <array>
#include <optional>
#include <span>

#include "boundaries.hpp"
#include "circuit.hpp"
#include "schemes/published_fluids-inl.hpp"
#include "schemes/shipped.hpp"
#include "tridiagonal.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {
namespace {

PublishedStep step_of(const Model& model, const State& now, double dt, State& next) {
  return {now, next, dt, dt / model.grid.h(), model.lambda * model.lambda};
}

template <bool a, bool b, bool c, std::size_t pairs>
class Published final : public Scheme {
 public:
  Published(const Model& model, Execution execution)
      : model_(model),
        blocks_(model.grid.cells, execution.threads),
        fluids_(model, blocks_),
        spares_(blocks_.workers()) {
    for (std::size_t p = 0; p < pairs && b && c; ++p) {
      systems_[p].emplace(blocks_, execution.kernel);
    }
  }

  StepReport advance(const State& now, double dt, State& next) override {
    const PublishedStep step = step_of(model_, now, dt, next);
    for (std::size_t p = 0; p < pairs; ++p) {
      boundaries_[p].emplace(model_, now.B(polarisations[p].B), dt, now.time + dt,
                             polarisations[p]);
    }
    Extremes found = blocks_.survey([&](const Block& block, Extremes& seen)
                                        HWY_ATTR { first_sweep(step, block, seen); });
    if constexpr (b) {
      for (std::size_t p = 0; p < pairs; ++p) {
        if constexpr (c) {
          systems_[p]->solve_reduced();
        } else {
          fill_cell_ghosts(model_.grid, next.E(polarisations[p].E), Parity::odd);
        }
      }
      include(found, blocks_.survey([&](const Block& block, Extremes& seen)
                                        HWY_ATTR { second_sweep(step, block, seen); }));
      for (std::size_t p = 0; p < pairs; ++p) {
        boundaries_[p]->apply(next.E(polarisations[p].E), next.B(polarisations[p].B));
      }
    }
    fluids_.count_entered(step);
    if constexpr (pairs == 2) {
      next.Bx = now.Bx;
      return {};
    }
    return {.extremes = found};
  }

 private:
  using BlockFluid = typename PublishedFluids<a, pairs>::BlockFluid;

  struct Spare {
    Row Ex{};
    std::array<Row, pairs> B{};
  };

  void first_sweep(const PublishedStep& step, const Block& block, Extremes& found) {
    const std::span<BlockFluid> fluids = fluids_.load(step, block);
    // A known count frees the loops over species, in the commonest case.
    if constexpr (pairs == 1) {
      if (fluids.size() == 1) {
        update(step, block, fluids.template first<1>(), found);
        return;
      }
    }
    update(step, block, fluids, found);
  }

  template <class Fluids>
  void update(const PublishedStep& step, const Block& block, const Fluids fluids, Extremes& found) {
    Spare& spare = spares_[block.worker];
    const FaceOut new_Ex(block, step.next.Ex, spare.Ex);
    fluids_.ampere_x(
        step, block, fluids,
        [to = Out{new_Ex.at}, lambda2 = step.lambda2](Index k, Real stiffness, Real known)
            HWY_ATTR { to.set(k, a ? known / stiffness : known * (1 / lambda2)); });
    for_wall_faces(model_.grid, block, [&](Index k) { new_Ex.at[k] = block.in(step.now.Ex)[k]; });
    new_Ex.commit();

    // With a = 1 the current needs the moved fluids. With a = 0 they take all their forces at once.
    if constexpr (a) {
      fluids_.move(step, block, fluids, new_Ex, found);
    }
    for (std::size_t p = 0; p < pairs; ++p) {
      const Polarisation pair = polarisations[p];
      In B_c{block.in(step.now.B(pair.B))};
      if constexpr (!b) {
        const FaceOut new_B(block, step.next.B(pair.B), spare.B[p]);
        const In E{block.in(step.now.E(pair.E))};
        faraday(pair.sign * step.r, B_c, E, block.cells + 1, new_B);
        boundaries_[p]->apply(block, E.at, new_B.at);
        new_B.commit();
        B_c = new_B;
      }
      ampere_across(step, block, fluids, p, B_c);
      if constexpr (!b) {
        finish_across(step, block, pair, found);
      }
    }
    if constexpr (!a) {
      fluids_.move(step, block, fluids, new_Ex, found);
    }
    survey_omega(model_, step.next, block, found);
  }

  /// With b = 1, Faraday's law waits for the new E of the next block.
  void second_sweep(const PublishedStep& step, const Block& block, Extremes& found) {
    for (std::size_t p = 0; p < pairs; ++p) {
      const Polarisation pair = polarisations[p];
      Field& new_E = step.next.E(pair.E);
      const double* E = c ? systems_[p]->expand(block, new_E) : block.in(new_E);
      faraday(pair.sign * step.r, {block.in(step.now.B(pair.B)) + 1}, {E + 1}, block.cells,
              {block.in(step.next.B(pair.B)) + 1});
      finish_across(step, block, pair, found);
    }
  }

  static void faraday(double signed_r, In B, In E, Index faces, Out new_B) {
    for (Index k = 0; k < faces; k += lanes) {
      new_B.set(k, B[k] - signed_r * face_jump(E, k));
    }
  }

  /// Ampère's law for Ey or Ez. With a = 1 the current holds κ n E′; with b = c = 1, B′ holds E′
  /// too:
  ///
  ///     (λ² + δ Σ Z κ n) Ey′ − r² Δ Δ Ey′ = λ² Ey − r Δ Bz − δ Σ Z (qy′ less the force of Ey′).
  template <class Fluids>
  void ampere_across(const PublishedStep& step, const Block& block, const Fluids fluids,
                     std::size_t p, const In B) {
    const In E{block.in(step.now.E(polarisations[p].E))};
    const Out new_E{block.in(step.next.E(polarisations[p].E))};
    const Tridiagonal::Rows rows = b && c ? systems_[p]->rows(block) : Tridiagonal::Rows{};
    const double lambda2 = step.lambda2;
    const double r = polarisations[p].sign * step.r;
    for (Index k = 0, end = block.cells; k < end; k += lanes) {
      Real known = lambda2 * E[k] - r * cell_jump(B, k);
      Real stiffness = lambda2;
      for (const BlockFluid& fluid : fluids) {
        known -= fluid.dt_charge * (a ? fluid.new_q[p][k] : fluid.q[p][k]);
        stiffness += fluid.dt_charge * fluid.kappa * fluid.n[k];
      }
      if constexpr (b && c) {
        store(stiffness, rows.excess + k);
        store(r * r, rows.coupling + k);
        store(known, rows.rhs + k);
      } else {
        new_E.set(k, a ? known / stiffness : known * (1 / lambda2));
      }
    }
    if constexpr (b && c) {
      boundaries_[p]->close(block, rows);
      systems_[p]->reduce(block);
    }
  }

  /// With a = 1, the force of Ey′ or Ez′.
  void finish_across(const PublishedStep& step, const Block& block, const Polarisation pair,
                     Extremes& found) const {
    const In new_E{block.in(step.next.E(pair.E))};
    for (std::size_t s = 0; s < model_.species.size() && a; ++s) {
      const double kappa = step.dt * model_.species[s].charge / model_.species[s].mass;
      const In n{block.in(step.now.fluids[s].n)};
      const Out new_q{block.in(step.next.fluids[s].q(pair.E))};
      for (Index k = 0, end = block.cells; k < end; k += lanes) {
        new_q.set(k, new_q[k] + kappa * n[k] * new_E[k]);
      }
    }
    survey_finite(new_E, block.cells, found);
  }

  const Model& model_;
  Blocks blocks_;
  PublishedFluids<a, pairs> fluids_;
  std::vector<Spare> spares_;
  std::array<std::optional<MagneticBoundary>, pairs> boundaries_;
  std::array<std::optional<Tridiagonal>, pairs> systems_;
};

/// Ex′ needs every face, so a first sweep only sets up its equations. The second finds the fluxes
/// again, which keeps them in cache.
template <bool a, std::size_t pairs>
class PublishedElectrostatic final : public Scheme {
 public:
  PublishedElectrostatic(const Model& model, Execution execution)
      : model_(model),
        blocks_(model.grid.cells, execution.threads),
        fluids_(model, blocks_),
        spares_(blocks_.workers()),
        circuit_(model) {}

  StepReport advance(const State& now, double dt, State& next) override {
    const PublishedStep step = step_of(model_, now, dt, next);
    blocks_.each([&](const Block& block) HWY_ATTR { set_up_circuit(step, block); });
    circuit_.solve(now, dt, now.time + dt, next);
    next.Bx = now.Bx;
    for (std::size_t p = 0; p < pairs; ++p) {
      std::ranges::fill(next.E(polarisations[p].E).values(), 0.0);
      next.B(polarisations[p].B) = now.B(polarisations[p].B);
    }
    blocks_.survey([&](const Block& block, Extremes& seen) HWY_ATTR {
      const auto fluids = fluids_.load(step, block);
      if constexpr (a) {
        // For its part of the mass flux.
        fluids_.ampere_x(step, block, fluids, [](Index, Real, Real) HWY_ATTR {});
      }
      fluids_.move(step, block, fluids, {block.in(next.Ex)}, seen);
    });
    fluids_.count_entered(step);
    return {};
  }

 private:
  struct Spare {
    Row stiffness{}, free{};
  };

  void set_up_circuit(const PublishedStep& step, const Block& block) {
    const FaceOut stiffness(block, circuit_.stiffness[0], spares_[block.worker].stiffness);
    const FaceOut free(block, circuit_.free[0], spares_[block.worker].free);
    fluids_.ampere_x(step, block, fluids_.load(step, block),
                     [&](Index k, Real face_stiffness, Real known) HWY_ATTR {
                       stiffness.set(k, face_stiffness);
                       free.set(k, known);
                     });
    for_wall_faces(model_.grid, block, [&](Index k) {
      stiffness.at[k] = step.lambda2;
      free.at[k] = step.lambda2 * block.in(step.now.Ex)[k];
    });
    stiffness.commit();
    free.commit();
  }

  const Model& model_;
  Blocks blocks_;
  PublishedFluids<a, pairs> fluids_;
  std::vector<Spare> spares_;
  Circuit circuit_;
};

template <bool a, bool b, bool c, std::size_t pairs>
std::unique_ptr<Scheme> make_for_fields(const Model& model, Execution execution) {
  if (model.electrostatic) {
    return std::make_unique<PublishedElectrostatic<a, pairs>>(model, execution);
  }
  return std::make_unique<Published<a, b, c, pairs>>(model, execution);
}

template <bool a, bool b, bool c>
std::unique_ptr<Scheme> make_for(const Model& model, Execution execution) {
  return model.three_components ? make_for_fields<a, b, c, 2>(model, execution)
                                : make_for_fields<a, b, c, 1>(model, execution);
}

}  // namespace

std::unique_ptr<Scheme> make_published(std::string_view abc, const Model& model,
                                       Execution execution) {
  if (abc == "001") {
    return make_for<false, false, true>(model, execution);
  }
  if (abc == "010") {
    return make_for<false, true, false>(model, execution);
  }
  if (abc == "110") {
    return make_for<true, true, false>(model, execution);
  }
  if (abc == "101") {
    return make_for<true, false, true>(model, execution);
  }
  return make_for<true, true, true>(model, execution);
}

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace apem {

std::vector<SchemeInfo> published_schemes() {
  const auto maker = [](std::string_view abc) {
    return [abc](const Model& model, Execution execution) {
      return model.grid.is_plane()
                 ? make_published_on_plane(abc, model, execution)
                 : APEM_KERNEL(execution.kernel, make_published)(abc, model, execution);
    };
  };
  std::vector<SchemeInfo> all{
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
  for (SchemeInfo& scheme : all) {
    scheme.takes = {Feature::three_components, Feature::electrostatic, Feature::boltzmann,
                    Feature::unlike_sides, Feature::plane};
  }
  return all;
}

}  // namespace apem
#endif
