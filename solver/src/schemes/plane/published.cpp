// The five (a, b, c) schemes of ../published.cpp on a plane. The paper states its time steps in
// full dimension and its grid in one; this is that grid along both axes. With F the Rusanov fluxes,
// and a bar the mean that takes a value to where it is needed:
//
//     f   = F_n + a (mean(−δ ∇·F_q) + κ (n̄ E′ + q̄×B̄))         on faces
//     n′  = n − δ ∇·f
//     q′  = q − δ ∇·F_q + κ (n^(1−a) Ē′ + q×B̄)
//     B′  = B − δ ∇×E^b
//     λ² E′ = λ² E − δ Σ Z f + δ ∇×B^c                       with qz^a for f along z
//
// Only b = c = 1 and the electrostatic model need a global solve.
//
// Weakness, beyond those on a line: as λ → 0, the two means between q and f act as a resistivity
// of order h²/δ. That is of first order, like the rest.

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "schemes/plane/published.cpp"
#include "kernels/each_target.hpp"

#include <vector>

#include "schemes/mass_fluxes.hpp"
#include "schemes/plane/curl_response-inl.hpp"
#include "schemes/plane/wall_charge.hpp"
#include "schemes/prediction-inl.hpp"
#include "schemes/rusanov-inl.hpp"
#include "schemes/shipped.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {
namespace {

template <std::size_t axes>
class PublishedOnPlane final : public Scheme {
 public:
  PublishedOnPlane(std::string_view abc, const Model& model, Execution execution)
      : a_(abc[0] == '1'),
        b_(abc[1] == '1'),
        model_(model),
        grid_(model.grid),
        sweeps_(grid_, execution.threads),
        faraday_(model, execution.threads),
        f_n_(model.species.size(), face_fields(grid_)) {
    f_q_.fill(face_fields(grid_));
    if (model.boltzmann) {
      circuit_ = std::make_unique<Circuit>(model, execution);
    } else if (model.electrostatic || (b_ && abc[2] == '1')) {
      system_ = CurlSystem::make(model, execution, false);
      curl_ = face_fields(grid_);
    }
  }

  StepReport advance(const State& now, double dt, State& next) override {
    for (std::size_t s = 0; s < f_n_.size(); ++s) {
      for (std::size_t axis = 0; axis < 2; ++axis) {
        with_gas(model_.species[s],
                 [&](auto gas) HWY_ATTR { find_fluxes(gas, now.fluids[s], axis, f_n_[s][axis]); });
      }
      transport(s, now, dt, next.fluids[s]);
    }
    find_fields(now, dt, next);
    for (std::size_t s = 0; s < f_n_.size(); ++s) {
      move(s, now.fluids[s], dt, next);
    }
    StepReport report;
    report.iterations = circuit_ ? circuit_->take_iterations() : 0;
    if (system_) {
      system_->account(report);
    }
    return report;
  }

 private:
  /// On the faces along an axis, and one more all round.
  template <class Gas>
  void find_fluxes(const Gas gas, const Fluid& fluid, std::size_t axis, Field& f_n) {
    sweeps_.over(sweeps_.faces(axis).widened(0).widened(1),
                 [&, gas, axis, n = in(fluid.n), q = in(fluid.q(axis)),
                  step = grid_.step(axis)](Index k) HWY_ATTR {
                   const Index left = k - step;
                   const RusanovFlux flux = rusanov(
                       gas, n[left], n[k],
                       {q[left] / n[left], (q[left] + q[k]) / (n[left] + n[k]), q[k] / n[k]});
                   out(f_n).set(k, flux.of(n[left], n[k]));
                   APEM_UNROLL
                   for (std::size_t component = 0; component < axes; ++component) {
                     const In each = in(fluid.q(component));
                     out(f_q_[component][axis])
                         .set(k, component == axis ? flux.of_qx(q[left], q[k])
                                                   : flux.of(each[left], each[k]));
                   }
                 });
  }

  /// All of q′, and with a = 1 of f, but the force of E′.
  void transport(std::size_t s, const State& now, double dt, Fluid& next) {
    const Fluid& fluid = now.fluids[s];
    const double kappa = dt * model_.species[s].charge / model_.species[s].mass;
    const Curl curl(grid_, dt);
    const Index above = curl.above;
    const auto change = [this, curl](std::size_t component, Index k) HWY_ATTR {
      return -(curl.r[0] * cell_jump(in(f_q_[component][0]), k) +
               curl.r[1] * cell_jump(in(f_q_[component][1]), k, curl.above));
    };
    sweeps_.over(sweeps_.cells(), [&, change, kappa, above](Index k) HWY_ATTR {
      const Real qx = in(fluid.qx)[k];
      const Real qy = in(fluid.qy)[k];
      const Real Bz = corner_mean(in(now.Bz), k, above);
      Vector<axes> force{qy * Bz, -qx * Bz};
      if constexpr (axes == 3) {
        const Real Bx = cell_mean(in(now.Bx), k, above);
        const Real By = cell_mean(in(now.By), k);
        force = {force[0] - in(fluid.qz)[k] * By, force[1] + in(fluid.qz)[k] * Bx,
                 qx * By - qy * Bx};
      }
      APEM_UNROLL
      for (std::size_t component = 0; component < axes; ++component) {
        out(next.q(component))
            .set(k, in(fluid.q(component))[k] + change(component, k) + kappa * force[component]);
      }
    });
    for (std::size_t axis = 0; axis < 2; ++axis) {
      if (a_) {
        sweeps_.over(sweeps_.faces(axis), [&, change, axis, step = grid_.step(axis),
                                           across = grid_.step(1 - axis),
                                           turn = axis == 0 ? kappa : -kappa,
                                           f = out(f_n_[s][axis])](Index k) HWY_ATTR {
          Real force = face_mean(in(fluid.q(1 - axis)), k, step) * cell_mean(in(now.Bz), k, across);
          if constexpr (axes == 3) {
            force -= face_mean(in(fluid.qz), k, step) * in(now.B(1 - axis))[k];
          }
          f.set(k, f[k] + 0.5 * (change(axis, k - step) + change(axis, k)) + turn * force);
        });
      }
      for_wall_faces(grid_, axis, [&](Index k) { f_n_[s][axis][k] = 0; });
    }
  }

  void find_fields(const State& now, double dt, State& next) {
    const std::array old_B{&now.Bx, &now.By, &now.Bz};
    const auto induce = [&] {
      faraday_.find_Bz(now.Bz, next.Ex, next.Ey, next.Bz);
      if constexpr (axes == 3) {
        faraday_.find_Bx_and_By(old_B, next.Ez, next);
      }
    };
    faraday_.begin(dt, now.time + dt);
    next.Ez = now.Ez;
    if (!b_ && !model_.electrostatic) {
      next.Ex = now.Ex;
      next.Ey = now.Ey;
      induce();
    } else if (system_ && axes == 3 && !model_.electrostatic) {
      faraday_.find_Bx_and_By(old_B, next.Ez, next);
    }
    const double lambda2 = system_ ? least_stiffness(model_, dt) : model_.lambda * model_.lambda;
    for (std::size_t axis = 0; axis < 2; ++axis) {
      ampere_along(now, b_ ? now.Bz : next.Bz, axis, dt, lambda2, next.E(axis));
    }
    if (model_.electrostatic) {
      find_static_field(now, dt, next);
      return;
    }
    if constexpr (axes == 3) {
      ampere_across(now, b_ && !system_ ? now : next, dt, lambda2, next);
    }
    if (system_) {
      system_->solve({{&next.Ex, &next.Ey}, curl_, {nullptr, nullptr, &next.Ez}, &now.Bz, &now.Ez},
                     dt, faraday_.sides);
      keep_wall_charge(model_, now, next);
    }
    if (b_) {
      induce();
    }
  }

  void find_static_field(const State& now, double dt, State& next) {
    if (circuit_) {
      circuit_->solve(now, dt, now.time + dt, next);
    } else {
      system_->solve({.E = {&next.Ex, &next.Ey}, .curl = curl_, .time = now.time + dt}, dt,
                     faraday_.sides);
      keep_wall_charge(model_, now, next);
    }
    for (std::size_t axis = 0; axis < 3; ++axis) {
      next.B(axis) = now.B(axis);
    }
  }

  /// What a species adds to the stiffness of E′, for each particle.
  [[nodiscard]] double stiffening(std::size_t s, double dt) const {
    return a_ ? std::pow(dt * model_.species[s].charge, 2) / model_.species[s].mass : 0;
  }

  void ampere_along(const State& now, const Field& Bz, std::size_t axis, double dt, double lambda2,
                    Field& E) {
    const Curl curl(grid_, model_.electrostatic ? 0 : dt);
    sweeps_.over(sweeps_.faces(axis), [&, curl, step = grid_.step(axis)](Index k) HWY_ATTR {
      Real known = lambda2 * in(now.E(axis))[k] + curl.on_face(in(Bz), k, axis);
      Real stiffness = lambda2;
      for (std::size_t s = 0; s < f_n_.size(); ++s) {
        known -= dt * model_.species[s].charge * in(f_n_[s][axis])[k];
        stiffness += stiffening(s, dt) * face_mean(in(now.fluids[s].n), k, step);
      }
      if (circuit_) {
        out(circuit_->stiffness[axis]).set(k, stiffness);
        out(circuit_->free[axis]).set(k, known);
        return;
      }
      const Real compliance = 1.0 / stiffness;
      out(E).set(k, known * compliance);
      if (system_) {
        out(system_->medium.compliance[axis]).set(k, compliance);
      }
    });
    for_wall_faces(grid_, axis, [&](Index k) {
      if (circuit_) {
        circuit_->stiffness[axis][k] = lambda2;
        circuit_->free[axis][k] = lambda2 * now.E(axis)[k];
        return;
      }
      const double jump = Bz[k + grid_.step(1 - axis)] - Bz[k];
      E[k] = now.E(axis)[k] + (axis == 0 ? curl.r[1] : -curl.r[0]) * jump / lambda2;
      if (system_) {
        system_->medium.compliance[axis][k] = 1 / lambda2;
      }
    });
  }

  /// `magnetic` has the Bx and By.
  void ampere_across(const State& now, const State& magnetic, double dt, double lambda2,
                     State& next) {
    sweeps_.over(sweeps_.cells(), [&, curl = Curl(grid_, dt)](Index k) HWY_ATTR {
      Real known = lambda2 * in(now.Ez)[k] + curl.in_cell(in(magnetic.Bx), in(magnetic.By), k);
      Real stiffness = lambda2;
      for (std::size_t s = 0; s < f_n_.size(); ++s) {
        known -= dt * model_.species[s].charge * in((a_ ? next : now).fluids[s].qz)[k];
        stiffness += stiffening(s, dt) * in(now.fluids[s].n)[k];
      }
      out(next.Ez).set(k, known / stiffness);
      if (system_) {
        out(system_->medium.stiffness_z).set(k, stiffness);
      }
    });
  }

  void move(std::size_t s, const Fluid& now, double dt, State& next) {
    const double kappa = dt * model_.species[s].charge / model_.species[s].mass;
    std::array<Field, 2>& f_n = f_n_[s];
    for (std::size_t axis = 0; axis < 2 && a_; ++axis) {
      sweeps_.over(sweeps_.faces(axis),
                   [kappa, step = grid_.step(axis), n = in(now.n), E = in(next.E(axis)),
                    f = out(f_n[axis])](Index k)
                       HWY_ATTR { f.set(k, f[k] + kappa * face_mean(n, k, step) * E[k]); });
      for_wall_faces(grid_, axis, [&](Index k) { f_n[axis][k] = 0; });
    }
    Fluid& fluid = next.fluids[s];
    sweeps_.over(
        sweeps_.cells(), [&, kappa, moved = Outflow<true>(grid_, {}, f_n, dt)](Index k) HWY_ATTR {
          const Real n = in(now.n)[k] - moved[k];
          const Real pulled = kappa * (a_ ? in(now.n)[k] : n);
          out(fluid.n).set(k, n);
          APEM_UNROLL
          for (std::size_t axis = 0; axis < axes; ++axis) {
            const Real E = axis == 2 ? in(next.Ez)[k]
                                     : cell_mean(in(next.E(axis)), k, axis == 0 ? 1 : moved.above);
            out(fluid.q(axis)).set(k, in(fluid.q(axis))[k] + pulled * E);
          }
        });
    fluid.entered = now.entered + dt * entering(grid_, f_n);
  }

  bool a_;
  bool b_;
  const Model& model_;
  const Grid& grid_;
  Sweeps sweeps_;
  Faraday faraday_;
  /// For each species; and for each component, of the species in hand.
  std::vector<std::array<Field, 2>> f_n_;
  std::array<std::array<Field, 2>, axes> f_q_;
  /// Only with a global solve. Nothing reads the curl that it sums.
  std::unique_ptr<CurlSystem> system_;
  std::array<Field, 2> curl_;
  /// In place of that solve, with Boltzmann electrons.
  std::unique_ptr<Circuit> circuit_;
};

}  // namespace

std::unique_ptr<Scheme> published_on_plane(std::string_view abc, const Model& model,
                                           Execution execution) {
  if (model.three_components) {
    return std::make_unique<PublishedOnPlane<3>>(abc, model, execution);
  }
  return std::make_unique<PublishedOnPlane<2>>(abc, model, execution);
}

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace apem {

std::unique_ptr<Scheme> make_published_on_plane(std::string_view abc, const Model& model,
                                                Execution execution) {
  return APEM_KERNEL(execution.kernel, published_on_plane)(abc, model, execution);
}

}  // namespace apem
#endif
