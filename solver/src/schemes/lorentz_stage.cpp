#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "schemes/lorentz_stage.cpp"
#include "kernels/each_target.hpp"

#include <algorithm>
#include <optional>

#include "boundaries.hpp"
#include "charge_signs.hpp"
#include "outer_plasma.hpp"
#include "schemes/lorentz_stage.hpp"
#include "schemes/pair_system.hpp"
#include "schemes/prediction-inl.hpp"
#include "schemes/response-inl.hpp"
#include "tridiagonal.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {
namespace {

template <std::size_t axes>
class Stage final : public LorentzStage {
 public:
  Stage(const Model& model, const Blocks& blocks, Kernel kernel)
      : model_(model),
        carries_B_(carries_B(model)),
        blocks_(blocks),
        work_(blocks.workers()),
        lean_(tangent_fields(model, model.grid.cells)),
        compliance_(model.electrostatic ? model.grid.cells : 0) {
    for (Work& work : work_) {
      work.pushed.resize(model.species.size());
    }
    if (has(model, Feature::friction)) {
      collisions_ = std::make_unique<Collisions>(model, blocks);
    }
    if (Circuit::is_needed(model)) {
      circuit_ = std::make_unique<Circuit>(model);
    }
    if (!model.electrostatic && axes == 2) {
      system_ = std::make_unique<Tridiagonal>(blocks, kernel);
    } else if (!model.electrostatic) {
      pairs_ = std::make_unique<PairSystem>(model.grid.cells);
    }
  }

  double solve(std::span<Known> fluids, const KnownFields& fields, double tau, double time,
               State& solved) override {
    const Grid& grid = model_.grid;
    for (Known& fluid : fluids) {
      fill_cell_ghosts(grid, fluid.n, Parity::even);
      for (std::size_t axis = 0; axis < axes; ++axis) {
        fill_cell_ghosts(grid, fluid.q[axis], axis == 0 ? Parity::odd : Parity::even);
      }
    }
    for (std::size_t t = 0; t < tangents; ++t) {
      fill_cell_ghosts(grid, fields.felt[t], Parity::even);
    }
    if (collisions_) {
      collisions_->respond(fluids, fields, tau);
    }
    const auto boundary = [&](std::size_t t) {
      return MagneticBoundary(model_, *fields.B[t], tau, time, polarisations[t],
                              outer_B(model_, fluids, tau, polarisations[t]));
    };
    Step step{fluids, fields, solved, tau, {boundary(0), boundary(tangents - 1)}};
    blocks_.each([&](const Block& block) HWY_ATTR { assemble(step, block); });
    if (circuit_) {
      step.outer_current = close_circuit(step, time);
    }
    solve_across(step);
    blocks_.each([&](const Block& block) HWY_ATTR { substitute(step, block); });
    for (std::size_t t = 0; t < tangents && !model_.electrostatic; ++t) {
      step.boundaries[t].apply(solved.E(t + 1), solved.B(polarisations[t].B));
    }
    if (carries_B_) {
      blocks_.each([&](const Block& block) HWY_ATTR { push_bulk(step, block); });
    }
    if constexpr (axes == 3) {
      solved.Bx = fields.now.Bx;
    }
    return step.outer_current;
  }

 private:
  static constexpr std::size_t tangents = axes - 1;

  struct Step {
    std::span<Known> fluids;
    const KnownFields& fields;
    State& solved;
    double tau;
    std::array<MagneticBoundary, 2> boundaries;
    double outer_current = 0;
  };

  /// The sums over species of τ Z times a Response in cells, and times f° on faces.
  struct Currents {
    std::array<Row, axes> free;
    Row pedersen, hall, along, known;
  };

  struct Pushed {
    double tau_charge = 0;
    double mass = 0;
    In n;
    std::array<Out, axes> q;
  };

  struct Work {
    Currents sums;
    /// `leaning` is e_x − e₀.
    Row S_xx, E_0, e_x, leaning, flux_part, sigma_xx;
    std::vector<Pushed> pushed;
  };

  template <class Body>
  HWY_INLINE void with_response(const Step& step, const Block& block, std::size_t s,
                                const Body& body) const {
    if (collisions_) {
      body(Collisional<axes>(block, (*collisions_)[s]));
    } else {
      const Species& species = model_.species[s];
      body(Collisionless<axes>(block, step.fluids[s], step.tau * species.charge / species.mass));
    }
  }

  /// A block of each polarisation's field.
  static std::array<In, tangents> views(const Block& block,
                                        const std::array<const Field*, 2>& fields) {
    std::array<In, tangents> found;
    for (std::size_t t = 0; t < tangents; ++t) {
      found[t] = {block.in(*fields[t])};
    }
    return found;
  }

  /// A cell needs a field of its own only as far as it is stiff. Where the step resolves the plasma
  /// period that would damp short waves, and it takes its faces'.
  static HWY_INLINE Real blend(Real own, Real of_faces, Real resolved) {
    return own + resolved * (of_faces - own);
  }

  /// 1. The plasma's response.
  const Currents& sum_currents(const Step& step, const Block& block) {
    Currents& sums = work_[block.worker].sums;
    const FeltField<axes> B(block, step.fields);
    for (std::size_t s = 0; s < step.fluids.size(); ++s) {
      const In flux{block.in(step.fluids[s].flux)};
      const double weight = step.tau * model_.species[s].charge;
      with_response(step, block, s, [&](const auto respond) HWY_ATTR {
        for (Index k = -lanes, end = block.cells + 1; k < end; k += lanes) {
          const auto add = [&](Row& sum, Real part) HWY_ATTR {
            sum.set(k, s == 0 ? weight * part : sum[k] + weight * part);
          };
          const Response<axes> response = respond(B, k);
          APEM_UNROLL
          for (std::size_t axis = 0; axis < axes; ++axis) {
            add(sums.free[axis], response.free[axis]);
          }
          add(sums.pedersen, response.pedersen);
          add(sums.hall, response.hall);
          if constexpr (axes == 3) {
            add(sums.along, response.along);
          }
          add(sums.known, flux[k]);
        }
      });
    }
    return sums;
  }

  /// 2. With S = λ² + τ Σ Z σ, Ampère's law along x gives each face its E₀.
  void assemble(const Step& step, const Block& block) {
    const Currents& sums = sum_currents(step, block);
    const FeltField<axes> B(block, step.fields);
    const double lambda2 = model_.lambda * model_.lambda;
    Row& S_xx = work_[block.worker].S_xx;
    for (Index k = -lanes, end = block.cells + 1; k < end; k += lanes) {
      S_xx.set(k, B.along_x(lambda2 + tiny + sums.pedersen[k], sums.along[k], k));
    }
    const In old_Ex{block.in(step.fields.now.Ex)};
    const auto free = [&](Index k) HWY_ATTR {
      return lambda2 * old_Ex[k] - sums.known[k] - face_mean(sums.free[0], k);
    };
    Row& E_0 = work_[block.worker].E_0;
    for (Index k = 0, end = block.cells + 1; k < end; k += lanes) {
      E_0.set(k, free(k) / face_mean(S_xx, k));
    }
    for_closed_faces(block, [&](Index k, bool /*wall*/) { E_0.data()[k] = old_Ex.at[k]; });
    if (circuit_) {
      const Out stiffness{block.in(circuit_->stiffness)};
      const Out free_part{block.in(circuit_->free)};
      for (Index k = 0, end = block.faces(); k < end; k += lanes) {
        stiffness.set(k, face_mean(S_xx, k));
        free_part.set(k, free(k));
      }
      for_sides(model_.grid, block, Boundary::electrode, [&](Side side, Index k) {
        E_0.data()[k] *= model_.electrostatic ? 1 : sheath_felt(step, side);
      });
      for_closed_faces(block, [&](Index k, bool wall) {
        stiffness.at[k] = lambda2;
        free_part.at[k] = lambda2 * old_Ex.at[k] - (wall ? 0 : sums.known.data()[k]);
      });
    } else {
      std::copy_n(E_0.data(), block.faces(), block.in(step.solved.Ex));
    }
    if (model_.electrostatic) {
      const Out e_0{block.in(step.fields.displacement)};
      const Out compliance{block.in(compliance_)};
      for (Index k = 0, end = block.cells; k < end; k += lanes) {
        compliance.set(k, 1.0 / S_xx[k]);
        e_0.set(k, (e_0[k] - sums.free[0][k]) * compliance[k]);
      }
    } else {
      eliminate(step, block, sums, B);
    }
  }

  /// 3. In a cell it gives e_x = e₀ + lean · (Ey, Ez). Put into the laws along y and z, that makes
  /// their rows. With S = P + H (· × B) + C B Bᵀ, t = (By, Bz) and t′ = (−Bz, By), their matrix is
  ///
  ///     P + H Bx (1 + C t²/S_xx) (· × x̂) + (H² t′ t′ᵀ + C P t tᵀ)/S_xx,
  ///
  /// in which nothing cancels, however much better the plasma conducts along B.
  void eliminate(const Step& step, const Block& block, const Currents& sums,
                 const FeltField<axes> B) {
    const double lambda2 = model_.lambda * model_.lambda;
    const double r = step.tau / model_.grid.h();
    const Row& S_xx = work_[block.worker].S_xx;
    const Row& E_0 = work_[block.worker].E_0;
    const Out e_0{block.in(step.fields.displacement)};
    const Tridiagonal::Rows rows = axes == 2 ? system_->rows(block) : Tridiagonal::Rows{};
    const auto old_E = views(block, step.fields.E);
    const auto old_B = views(block, step.fields.B);
    const Out lean_y{block.in(lean_[0])};
    const auto known = [&](std::size_t t, Index k) HWY_ATTR {
      return lambda2 * old_E[t][k] - sums.free[t + 1][k] -
             polarisations[t].sign * r * cell_jump(old_B[t], k);
    };
    for (Index k = 0, end = block.cells; k < end; k += lanes) {
      const auto put = [&](Field& field, Real value)
                           HWY_ATTR { store(value, block.in(field) + k); };
      const Real compliance = 1.0 / S_xx[k];
      const Real free_e =
          blend((e_0[k] - sums.free[0][k]) * compliance, cell_mean(E_0, k), lambda2 * compliance);
      const Real P = lambda2 + sums.pedersen[k];
      const Real hall_z = sums.hall[k] * B.z[k];
      e_0.set(k, free_e);
      if constexpr (axes == 2) {
        lean_y.set(k, -hall_z * compliance);
        store(P + hall_z * compliance * hall_z, rows.excess + k);
        store(r * r, rows.coupling + k);
        store(known(0, k) + hall_z * free_e, rows.rhs + k);
      } else {
        const Real hall_y = sums.hall[k] * B.y[k];
        const Real along_x = sums.along[k] * B.x[k];
        const Real across2 = B.y[k] * B.y[k] + B.z[k] * B.z[k];
        const Real turn = sums.hall[k] * B.x[k] * (1.0 + sums.along[k] * compliance * across2);
        lean_y.set(k, -(along_x * B.y[k] + hall_z) * compliance);
        put(lean_[1], -(along_x * B.z[k] - hall_y) * compliance);
        put(pairs_->S[0], P + hall_z * compliance * hall_z);
        put(pairs_->S[1], turn - hall_y * compliance * hall_z);
        put(pairs_->S[2], -turn - hall_y * compliance * hall_z);
        put(pairs_->S[3], P + hall_y * compliance * hall_y);
        put(pairs_->c, sums.along[k] * compliance * P);
        put(step.solved.Ey, known(0, k) - (along_x * B.y[k] - hall_z) * free_e);
        put(step.solved.Ez, known(1, k) - (along_x * B.z[k] + hall_y) * free_e);
      }
    }
    if constexpr (axes == 2) {
      step.boundaries[0].close(block, rows);
      system_->reduce(block);
    }
  }

  /// 4. The outer circuit, Boltzmann electrons and electrodes.
  double close_circuit(const Step& step, double time) {
    const double span = time - step.fields.now.time;
    std::ranges::fill(circuit_->added_charge.values(), 0.0);
    for (std::size_t s = 0; s < step.fluids.size(); ++s) {
      const Field& source = step.fields.drives[s].source;
      for (Index k = 0; k < source.size() && model_.boltzmann; ++k) {
        circuit_->added_charge[k] += span * model_.species[s].charge * source[k];
      }
      for_electrodes([&](Side side, std::size_t i) {
        Circuit::Approach& approach = circuit_->approaches.at(i)[s] =
            step.fluids[s].approaches.at(i);
        approach.n = step.fluids[s].n[model_.grid.end_cell(side)];
      });
    }
    const double current = circuit_->solve(step.fields.now, step.tau, time, step.solved);
    for (std::size_t s = 0; s < step.fluids.size(); ++s) {
      for_electrodes([&](Side side, std::size_t i) {
        step.fluids[s].approaches.at(i).flux =
            step.fluids[s].flux[model_.grid.end_face(side)] + circuit_->approaches.at(i)[s].flux;
      });
    }
    return current;
  }

  /// 5. Ey and Ez.
  void solve_across(const Step& step) {
    const Grid& grid = model_.grid;
    State& solved = step.solved;
    if (model_.electrostatic) {
      for (std::size_t t = 0; t < tangents; ++t) {
        solved.E(t + 1) = step.fields.now.E(t + 1);
        solved.B(polarisations[t].B) = step.fields.now.B(polarisations[t].B);
      }
      return;
    }
    if constexpr (axes == 2) {
      system_->solve_reduced();
      blocks_.each([&](const Block& block) HWY_ATTR { system_->expand(block, solved.Ey); });
    } else {
      for (const Side side : both_sides) {
        for (std::size_t t = 0; t < tangents; ++t) {
          const auto [excess, rhs] = step.boundaries[t].closure(side);
          pairs_->S[t == 0 ? 0 : 3][grid.end_cell(side)] += excess;
          solved.E(t + 1)[grid.end_cell(side)] += rhs;
        }
      }
      const double r = step.tau / grid.h();
      pairs_->solve(r * r, grid.boundary == Boundary::periodic,
                    {&step.fields.felt[1], &step.fields.felt.front()}, {&solved.Ey, &solved.Ez});
    }
    for (std::size_t t = 0; t < tangents; ++t) {
      fill_cell_ghosts(grid, solved.E(t + 1), Parity::odd);
      fill_cell_ghosts(grid, lean_[t], Parity::even);
    }
  }

  /// 6. Everything else follows.
  void substitute(const Step& step, const Block& block) {
    model_.electrostatic ? find_static_field(step, block) : find_leaning(step, block);
    for (std::size_t s = 0; s < step.fluids.size(); ++s) {
      with_response(step, block, s,
                    [&](const auto respond) HWY_ATTR { accelerate(step, block, s, respond); });
    }
    if (!model_.electrostatic) {
      induce(step, block);
    }
  }

  void find_leaning(const Step& step, const Block& block) {
    Work& work = work_[block.worker];
    const In e_0{block.in(step.fields.displacement)};
    const auto lean = views(block, {&lean_.front(), &lean_.back()});
    const auto E = views(block, {&step.solved.Ey, &step.solved.Ez});
    for (Index k = -lanes, end = block.faces(); k < end; k += lanes) {
      const Real first = lean.front()[k] * E.front()[k];
      work.leaning.set(k, axes == 3 ? first + lean.back()[k] * E.back()[k] : first);
    }
    for (Index k = 0, end = block.cells; k < end; k += lanes) {
      work.e_x.set(k, e_0[k] + work.leaning[k]);
    }
  }

  /// Boltzmann electrons keep the ions from being stiff, so each cell takes its faces' field.
  void find_static_field(const Step& step, const Block& block) {
    const In Ex{block.in(step.solved.Ex)};
    const In e_0{block.in(step.fields.displacement)};
    const In compliance{block.in(compliance_)};
    const double lambda2 = model_.lambda * model_.lambda;
    Row& e_x = work_[block.worker].e_x;
    for (Index k = 0, end = block.cells; k < end; k += lanes) {
      e_x.set(k, model_.boltzmann ? cell_mean(Ex, k)
                                  : blend(e_0[k] + step.outer_current * compliance[k],
                                          cell_mean(Ex, k), lambda2 * compliance[k]));
    }
    for_sides(model_.grid, block, Boundary::electrode, [&](Side side, Index k) {
      const Index cell = model_.grid.end_cell(side) - block.start;
      const double resolved = model_.boltzmann ? 1 : lambda2 * compliance.at[cell];
      e_x.data()[cell] -= resolved * (1 - sheath_felt(step, side)) * Ex.at[k] / 2;
    });
  }

  /// Faraday's law, and the faces' Ex from their E₀.
  void induce(const Step& step, const Block& block) {
    const Row& leaning = work_[block.worker].leaning;
    const Out Ex{block.in(step.solved.Ex)};
    const std::array ends{Ex.at[0], block.last ? Ex.at[block.cells] : 0};
    const double r = step.tau / model_.grid.h();
    for (std::size_t t = 0; t < tangents; ++t) {
      const In old_B{block.in(*step.fields.B[t])};
      const In E{block.in(step.solved.E(t + 1))};
      const Out B{block.in(step.solved.B(polarisations[t].B))};
      for (Index k = 0, end = block.faces(); k < end; k += lanes) {
        B.set(k, old_B[k] - polarisations[t].sign * r * face_jump(E, k));
      }
    }
    for (Index k = 0, end = block.faces(); k < end; k += lanes) {
      Ex.set(k, Ex[k] + face_mean(leaning, k));
    }
    for_closed_faces(block, [&](Index k, bool /*wall*/) { Ex.at[k] = ends[k == 0 ? 0 : 1]; });
  }

  template <class Respond>
  void accelerate(const Step& step, const Block& block, std::size_t s, const Respond respond) {
    const FeltField<axes> B(block, step.fields);
    std::array<In, axes> e;
    std::array<Out, axes> q;
    for (std::size_t axis = 0; axis < axes; ++axis) {
      e[axis] = axis == 0 ? work_[block.worker].e_x : In{block.in(step.solved.E(axis))};
      q[axis] = {block.in(step.solved.fluids[s].q(axis))};
    }
    const Row& leaning = work_[block.worker].leaning;
    Row& flux_part = work_[block.worker].flux_part;
    Row& sigma_xx = work_[block.worker].sigma_xx;
    for (Index k = -lanes, end = block.faces(); k < end; k += lanes) {
      const auto [free, pedersen, hall, along] = respond(B, k);
      Vector<axes> field;
      APEM_UNROLL
      for (std::size_t axis = 0; axis < axes; ++axis) {
        field[axis] = e[axis][k];
      }
      if (k >= 0) {
        const Vector<axes> driven = B.apply(pedersen, hall, along, field, k);
        APEM_UNROLL
        for (std::size_t axis = 0; axis < axes; ++axis) {
          q[axis].set(k, free[axis] + driven[axis]);
        }
      }
      field[0] = leaning[k];
      flux_part.set(k, free[0] + B.apply(pedersen, hall, along, field, k)[0]);
      sigma_xx.set(k, B.along_x(pedersen, along, k));
    }
    const In E_0{block.in(step.solved.Ex)};
    const Out flux{block.in(step.fluids[s].flux)};
    for (Index k = 0, end = block.faces(); k < end; k += lanes) {
      flux.set(k, flux[k] + face_mean(flux_part, k) + face_mean(sigma_xx, k) * E_0[k]);
    }
    for_closed_faces(block, [&](Index k, bool wall) {
      flux.at[k] = wall ? 0 : step.fluids[s].approaches[k == 0 ? 0 : 1].flux;
    });
  }

  /// 7. The force was the new current times the B that was felt, which is no difference of fluxes,
  /// and would give a shock the wrong jump. The bulk takes what the new B adds to that force.
  void push_bulk(const Step& step, const Block& block) {
    const State& solved = step.solved;
    if (axes == 2 && largest_magnitude({block.in(solved.Bz)}, block.cells + 1) == 0) {
      return;
    }
    const double lambda2 = model_.lambda * model_.lambda;
    Work& work = work_[block.worker];
    std::array<In, tangents> B;
    std::array<In, tangents> felt;
    for (std::size_t t = 0; t < tangents; ++t) {
      B[t] = {block.in(solved.B(polarisations[t].B))};
      felt[t] = {block.in(step.fields.felt[t])};
    }
    for (std::size_t s = 0; s < work.pushed.size(); ++s) {
      work.pushed[s] = {step.tau * model_.species[s].charge,
                        model_.species[s].mass,
                        {block.in(step.fluids[s].n)},
                        fluxes_in<axes, Out>(block, step.solved.fluids[s])};
    }
    with_count(std::span(work.pushed), [&](const auto fluids) HWY_ATTR {
      for (Index k = 0, end = block.cells; k < end; k += lanes) {
        Real impulse = 0;
        Real inertia = tiny;
        APEM_UNROLL
        for (std::size_t t = 0; t < tangents; ++t) {
          const Real new_B = cell_mean(B[t], k);
          Real current = 0;
          APEM_UNROLL
          for (const Pushed& fluid : fluids) {
            current += fluid.tau_charge * fluid.q[t + 1][k];
            inertia += t == 0 ? fluid.mass * fluid.n[k] : 0.0;
          }
          impulse += polarisations[t].sign * current * (new_B - felt[t][k]);
          inertia += lambda2 * new_B * new_B;
        }
        const Real push = impulse / inertia;
        APEM_UNROLL
        for (const Pushed& fluid : fluids) {
          fluid.q[0].set(k, fluid.q[0][k] + fluid.n[k] * push);
        }
      }
    });
  }

  [[nodiscard]] double sheath_felt(const Step& step, Side side) const {
    if (const auto& electrons = model_.boltzmann) {
      const double reach = 2 * model_.lambda / (model_.grid.h() * electrons->charge);
      const double screening = reach * reach * electrons->temperature;
      return screening / (screening + step.solved.boltzmann_n[model_.grid.end_cell(side)] + tiny);
    }
    return step.fluids.empty() ? 1
                               : step.fluids.front().sheath_felt.at(static_cast<std::size_t>(side));
  }

  /// Calls `body` with each face of a wall or an electrode, and whether it is a wall's.
  template <class Body>
  void for_closed_faces(const Block& block, const Body& body) const {
    for_wall_faces(model_.grid, block, [&](Index k) { body(k, true); });
    for_sides(model_.grid, block, Boundary::electrode, [&](Side, Index k) { body(k, false); });
  }

  template <class Body>
  void for_electrodes(const Body& body) const {
    for (const Side side : both_sides) {
      if (model_.grid.kind(side) == Boundary::electrode) {
        body(side, static_cast<std::size_t>(side));
      }
    }
  }

  const Model& model_;
  bool carries_B_;
  Blocks blocks_;
  std::vector<Work> work_;
  std::array<Field, 2> lean_;
  /// 1/S_xx
  Field compliance_;
  /// Each only if the model needs it.
  std::unique_ptr<Collisions> collisions_;
  std::unique_ptr<Circuit> circuit_;
  std::unique_ptr<Tridiagonal> system_;
  std::unique_ptr<PairSystem> pairs_;
};

}  // namespace

std::unique_ptr<LorentzStage> make_lorentz_stage(const Model& model, const Blocks& blocks,
                                                 Kernel kernel) {
  if (model.three_components) {
    return std::make_unique<Stage<3>>(model, blocks, kernel);
  }
  return std::make_unique<Stage<2>>(model, blocks, kernel);
}

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace apem {

std::unique_ptr<LorentzStage> LorentzStage::make(const Model& model, const Blocks& blocks,
                                                 Kernel kernel) {
  return APEM_KERNEL(kernel, make_lorentz_stage)(model, blocks, kernel);
}

}  // namespace apem
#endif
