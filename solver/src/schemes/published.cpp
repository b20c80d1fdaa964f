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
// published_fluids-inl.hpp has the fluids' formulas, and plane/published.cpp all of it on a plane.
//
// Weaknesses: with a = 1 the stable CFL number falls like 1/Mach, nothing keeps the density
// positive, and the explicit magnetic force feeds every gyration.

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "schemes/published.cpp"
#include "kernels/each_target.hpp"

#include <algorithm>
#include <array>
#include <optional>

#include "boundaries.hpp"
#include "circuit.hpp"
#include "schemes/level_blocks-inl.hpp"
#include "schemes/longitudinal.hpp"
#include "schemes/published_loops-inl.hpp"
#include "schemes/shipped.hpp"
#include "tridiagonal.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {
namespace {

PublishedStep step_of(const Model& model, const State& now, double dt, State& next) {
  return {now, next, dt, dt / model.grid.h(), model.lambda * model.lambda};
}

/// With no `pairs`, it is for a run whose transverse field stays zero.
template <bool a, bool b, bool c, std::size_t pairs>
class Published final : public Scheme {
 public:
  Published(const Model& model, Execution execution)
      : model_(model),
        blocks_(model.grid.cells, execution.threads),
        fluids_(model, blocks_),
        spares_(blocks_.workers()) {
    for (std::size_t p = 0; p != pairs && b && c; ++p) {
      systems_[p].emplace(blocks_, execution.kernel);
    }
  }

  StepReport advance(const State& now, double dt, State& next) override {
    const PublishedStep step = step_of(model_, now, dt, next);
    for (std::size_t p = 0; p != pairs; ++p) {
      boundaries_[p].emplace(model_, now.B(polarisations[p].B), dt, now.time + dt,
                             polarisations[p]);
    }
    Extremes found = blocks_.survey([&](const Block& block, Extremes& seen)
                                        HWY_ATTR { first_sweep(step, block, seen); });
    if constexpr (b) {
      for (std::size_t p = 0; p != pairs; ++p) {
        if constexpr (c) {
          systems_[p]->solve_reduced();
        } else {
          fill_cell_ghosts(model_.grid, next.E(polarisations[p].E), Parity::odd);
        }
      }
      include(found, blocks_.backwards().survey([&](const Block& block, Extremes& seen)
                                                    HWY_ATTR { second_sweep(step, block, seen); }));
      for (std::size_t p = 0; p != pairs; ++p) {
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
  struct Spare {
    Row Ex{};
    std::array<Row, pairs> B{};
  };

  struct NewFaces {
    In Ex;
    std::array<In, pairs> B_c;
  };

  void first_sweep(const PublishedStep& step, const Block& block, Extremes& found) {
    if (pairs == 0 && !a && is_level(step.now, block)) {
      update(step, first_vector_of(block), found);
      copy_first_cell(block, step.next);
    } else {
      update(step, block, found);
    }
  }

  HWY_NOINLINE void update(const PublishedStep& step, const Block& block, Extremes& found) {
    fluids_.with(step, block, [&](auto&& fluids) APEM_INLINED {
      const BlockFields<pairs> fields(step, block);
      const NewFaces faces = update_faces(step, block, fluids, fields);
      update_cells(step, block, fluids, fields, faces, found);
    });
  }

  /// E′ from Ampère's law. With a = 0 the stiffness is λ².
  static HWY_INLINE Real solved(const Ampere& law, Real E, double lambda2) {
    return a ? (lambda2 * E + law.impulse) / law.stiffness : E + law.impulse * (1 / lambda2);
  }

  static HWY_INLINE Real faraday(std::size_t p, double r, In B, In E, Index k) {
    return B[k] - (polarisations[p].sign * r) * face_jump(E, k);
  }

  /// The fluxes and Ex′, and with b = 0 also B′.
  template <class Fluids>
  HWY_INLINE NewFaces update_faces(const PublishedStep& step, const Block& block, Fluids& fluids,
                                   const BlockFields<pairs>& fields) {
    const double r = step.r;
    const double lambda2 = step.lambda2;
    Spare& spare = spares_[block.worker];
    const FaceOut new_Ex(block, step.next.Ex, spare.Ex);
    std::array<FaceOut, pairs> new_B;
    APEM_UNROLL
    for (std::size_t p = 0; p != pairs; ++p) {
      new_B[p] = FaceOut(block, step.next.B(polarisations[p].B), spare.B[p]);
    }
    for_faces<a>(fluids, fields, lambda2, block.cells, [&](Index k, Ampere law) APEM_INLINED {
      const Real Ex = solved(law, fields.Ex[k], lambda2);
      new_Ex.set(k, Ex);
      for_each(fluids, [&](const auto& fluid) APEM_INLINED { fluid.complete_mass_flux(k, Ex); });
      APEM_UNROLL
      for (std::size_t p = 0; p != (b ? 0 : pairs); ++p) {
        new_B[p].set(k, faraday(p, r, fields.B[p], fields.E[p], k));
      }
    });

    fluids_.close_ends(block);
    for_wall_faces(model_.grid, block,
                   [to = new_Ex.at, old = fields.Ex.at](Index k) { to[k] = old[k]; });
    new_Ex.commit();
    NewFaces faces{new_Ex, fields.B};
    APEM_UNROLL
    for (std::size_t p = 0; p != (b ? 0 : pairs); ++p) {
      boundaries_[p]->apply(block, fields.E[p].at, new_B[p].at);
      new_B[p].commit();
      faces.B_c[p] = new_B[p];
    }
    return faces;
  }

  /// The fluids, and Ampère's law for Ey and Ez. With a = 1 its current needs the moved fluids;
  /// with a = 0 they take all their forces at once. With b = c = 1, B′ holds E′ too:
  ///
  ///     (λ² + δ Σ Z κ n) Ey′ − r² Δ Δ Ey′ = λ² Ey − r Δ Bz − δ Σ Z (qy′ less the force of Ey′).
  template <class Fluids>
  HWY_INLINE void update_cells(const PublishedStep& step, const Block& block, Fluids& fluids,
                               const BlockFields<pairs>& fields, const NewFaces& faces,
                               Extremes& found) {
    const double r = step.r;
    const double lambda2 = step.lambda2;
    std::array<Tridiagonal::Rows, pairs> rows{};
    APEM_UNROLL
    for (std::size_t p = 0; p != (b && c ? pairs : 0); ++p) {
      rows[p] = systems_[p]->rows(block);
    }
    for_cells(fluids, block.cells, found, [&](Index k) APEM_INLINED {
      CellFields<pairs> cell = fields.in_cell(k, faces.Ex);
      const auto move = [&](auto& fluid) APEM_INLINED { fluid.move(k, cell); };
      if constexpr (a) {
        for_each(fluids, move);
      }
      APEM_UNROLL
      for (std::size_t p = 0; p != pairs; ++p) {
        Ampere law{lambda2, (-polarisations[p].sign * r) * cell_jump(faces.B_c[p], k)};
        for_each(fluids, [&](auto& fluid) APEM_INLINED { fluid.add_current_across(k, p, law); });
        if constexpr (b && c) {
          store(lambda2 * fields.E[p][k] + law.impulse, rows[p].rhs + k);
          store(law.stiffness, rows[p].excess + k);
        } else {
          cell.E[p] = solved(law, fields.E[p][k], lambda2);
          fields.new_E[p].set(k, cell.E[p]);
        }
        if constexpr (a && !b) {
          for_each(fluids, [&](auto& fluid) APEM_INLINED { fluid.push_across(k, p, cell.E[p]); });
        }
      }
      if constexpr (!a) {
        for_each(fluids, move);
      }
    });
    APEM_UNROLL
    for (std::size_t p = 0; p != pairs; ++p) {
      if constexpr (b && c) {
        reduce(block, p, r * r);
      } else if (a || fluids.empty()) {
        // Otherwise a fault in E′ is in the fluids already.
        survey_finite(fields.new_E[p], block.cells, found);
      }
    }
  }

  void reduce(const Block& block, std::size_t p, double coupling) {
    const Tridiagonal::Rows rows = systems_[p]->rows(block);
    if (block.last) {
      std::fill_n(rows.coupling, block.cells, coupling);
    }
    boundaries_[p]->close(block, rows);
    block.last ? systems_[p]->reduce(block) : systems_[p]->reduce_evenly(block, coupling);
  }

  /// With b = 1, Faraday's law waits for the new E of the next block.
  void second_sweep(const PublishedStep& step, const Block& block, Extremes& found) {
    for (std::size_t p = 0; p != pairs; ++p) {
      Field& new_E = step.next.E(polarisations[p].E);
      const In E{c ? systems_[p]->expand(block, new_E) : block.in(new_E)};
      const In B{block.in(step.now.B(polarisations[p].B))};
      const Out new_B{block.in(step.next.B(polarisations[p].B))};
      fluids_.with(step, block, [&, r = step.r, cells = block.cells](auto&& fluids) APEM_INLINED {
        for (Index k = 0; k < cells; k += lanes) {
          const Real pushing = E[k];
          new_B.set(k + 1, faraday(p, r, B, E, k + 1));
          if constexpr (a) {
            for_each(fluids, [&](auto& fluid) APEM_INLINED { fluid.push_across(k, p, pushing); });
          }
        }
      });
      // The solve spreads a fault to every cell.
      found.finite = found.finite && std::isfinite(E.at[0]);
    }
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
    for (std::size_t p = 0; p != pairs; ++p) {
      std::ranges::fill(next.E(polarisations[p].E).values(), 0.0);
      next.B(polarisations[p].B) = now.B(polarisations[p].B);
    }
    blocks_.each([&](const Block& block) HWY_ATTR {
      auto fluids = fluids_.in(step, block);
      const BlockFields<pairs> fields(step, block);
      const In new_Ex{block.in(next.Ex)};
      for_faces<a>(fluids, fields, step.lambda2, block.cells, [&](Index k, Ampere) APEM_INLINED {
        for_each(fluids, [&](auto& fluid) APEM_INLINED { fluid.complete_mass_flux(k, new_Ex[k]); });
      });
      fluids_.close_ends(block);
      for (Index k = 0; k < block.cells; k += lanes) {
        const CellFields<pairs> cell = fields.in_cell(k, new_Ex);
        for_each(fluids, [&](auto& fluid) APEM_INLINED { fluid.move(k, cell); });
      }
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
    auto fluids = fluids_.in(step, block);
    const BlockFields<pairs> fields(step, block);
    for_faces<a>(fluids, fields, step.lambda2, block.cells, [&](Index k, Ampere law) APEM_INLINED {
      stiffness.set(k, law.stiffness);
      free.set(k, step.lambda2 * fields.Ex[k] + law.impulse);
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

/// With no transverse field, only `a` tells the schemes apart.
std::unique_ptr<Scheme> make_longitudinal(bool a, const Model& model, Execution execution) {
  if (a) {
    return std::make_unique<Published<true, false, true, 0>>(model, execution);
  }
  return std::make_unique<Published<false, false, true, 0>>(model, execution);
}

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

std::unique_ptr<Scheme> make_longitudinal(bool implicit_current, const Model& model,
                                          Execution execution) {
  return APEM_KERNEL(execution.kernel, make_longitudinal)(implicit_current, model, execution);
}

}  // namespace apem
#endif
