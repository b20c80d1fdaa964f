// LorentzStage on a plane. Both axes have faces like those of a line, and Ampère's law gains
// c = τ ∇×B along them. With c = c° + δc for the known B and for its change:
//
//  1. As on a line, each cell and each face solves its own law, with c° (plane_assembly-inl.hpp).
//  2. Faraday's law gives δc, and what the fields gain from it (curl_system.hpp).
//  3. The cells' e gives q. Each face's mass flux takes what Ampère's law still lacks there, shared
//     as a field would share it. So Gauss's law holds for any δc that is a curl.
//
// In the electrostatic model c is the solenoidal current, and c° that of the state before.
//
// Data that do not vary along one axis give the results of a line, but for the cases that
// docs/plane.md names.

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "schemes/plane/stage.cpp"
#include "kernels/each_target.hpp"

#include "charge_signs.hpp"
#include "schemes/bulk_push-inl.hpp"
#include "schemes/mass_fluxes.hpp"
#include "schemes/plane/plane_assembly-inl.hpp"
#include "schemes/plane/responses-inl.hpp"
#include "schemes/plane/wall_charge.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {
namespace {

template <std::size_t axes>
class PlaneStage final : public LorentzStage {
 public:
  PlaneStage(const Model& model, Execution execution)
      : model_(model),
        grid_(model.grid),
        blocks_(grid_.shape(), execution.threads),
        sweeps_(grid_, execution.threads),
        faraday_(model, execution.threads),
        system_(CurlSystem::make(model, execution, true)),
        assembly_(model, system_->medium, execution.threads),
        push_(model, blocks_),
        responses_(model, execution.threads),
        carriers_(model.species.size()),
        sustained_(face_fields(grid_)),
        curl_(sustained_),
        charge_(sustained_) {
    if (axes == 3 && !model.electrostatic) {
      known_Ez_ = Field(grid_.shape());
    }
  }

  double solve(std::span<Known> fluids, const KnownFields& fields, double tau, double time,
               State& solved) override {
    system_->medium.lambda2 = least_stiffness(model_, tau);
    system_->medium.B = &fields.felt;
    for (std::size_t s = 0; s < fluids.size(); ++s) {
      const Species& species = model_.species[s];
      carriers_[s] = {tau * species.charge, tau * species.charge / species.mass, in(fluids[s].n),
                      out(fluids[s].flux), fluxes_in<2, In>({}, solved.fluids[s])};
    }
    const Step step{carriers_, fields, curl_, charge_, solved, tau};
    faraday_.begin(tau, time, fluids);
    find_known_curl(step);
    responses_.with(fluids, fields, tau, [&](const auto responses) HWY_ATTR {
      assembly_.assemble(step, responses);
      solve_fields(step, time);
      responses_.accelerate(responses, fields, solved);
    });
    close_fluxes(step);
    if (carries_B(model_)) {
      blocks_.each([&](const Block& block)
                       HWY_ATTR { push_.add(fluids, fields, tau, block, solved); });
    }
    return 0;
  }

  const std::array<Field, 2>* sustained_current(const State& state, double dt) override {
    if (model_.electrostatic) {
      project_current(state, dt);
    } else {
      take_curl(state.Bz, 1, sustained_);
    }
    for (std::size_t axis = 0; axis < 2; ++axis) {
      fill_halo(grid_, sustained_[axis], face_layout(axis, Parity::odd));
    }
    return &sustained_;
  }

  [[nodiscard]] const std::array<Field, 2>* sustained_charge() const override {
    return model_.electrostatic ? &charge_ : nullptr;
  }

  void account(StepReport& report) override { system_->account(report); }

 private:
  using Step = typename PlaneAssembly<axes>::Step;

  void take_curl(const Field& Bz, double time, std::array<Field, 2>& faces) const {
    sweeps_.over_faces([&](auto axis) HWY_ATTR {
      return [axis, curl = Curl(grid_, time), B = in(Bz), to = out(faces[axis])](Index k)
                 HWY_ATTR { to.set(k, curl.on_face(B, k, axis)); };
    });
  }

  /// What a field that acts for a time `dt`, as if there were no B, leaves of the faces' current.
  void project_current(const State& state, double dt) {
    Medium& medium = system_->medium;
    medium.lambda2 = least_stiffness(model_, dt);
    medium.B = nullptr;
    for (std::size_t axis = 0; axis < 2; ++axis) {
      sweeps_.over(sweeps_.faces(axis), [&, step = grid_.step(axis)](Index k) HWY_ATTR {
        Real stiffness = medium.lambda2;
        Real current = 0;
        for (std::size_t s = 0; s < state.fluids.size(); ++s) {
          const Species& species = model_.species[s];
          stiffness += dt * dt * species.charge * species.charge / species.mass *
                       face_mean(in(state.fluids[s].n), k, step);
          current += species.charge * face_mean(in(state.fluids[s].q(axis)), k, step);
        }
        out(medium.compliance[axis]).set(k, 1.0 / stiffness);
        out(curl_[axis]).set(k, -current / stiffness);
      });
      for_wall_faces(grid_, axis,
                     [&](Index k) { medium.compliance[axis][k] = 1 / medium.lambda2; });
      // As on a line, an open side has no say in the current of an outer circuit.
      for (const Side side : sides_across(axis)) {
        if (Circuit::holds_voltage(model_) && !is_box(grid_) &&
            grid_.kind(side) == Boundary::open) {
          for_edge(grid_, side, grid_.end_face(side), false,
                   [&](Index k) { medium.compliance[axis][k] = curl_[axis][k] = 0; });
        }
      }
      sweeps_.fill(sustained_[axis], 0);
    }
    // The system is linear, so with E over dt it gives c over dt.
    system_->solve({{&curl_.front(), &curl_.back()}, sustained_}, dt, faraday_.sides);
  }

  void find_known_curl(const Step& step) {
    if (model_.electrostatic) {
      sweeps_.over_faces([&](std::size_t axis) HWY_ATTR {
        return [tau = step.tau, current = in(sustained_[axis]), to = out(curl_[axis])](Index k)
                   HWY_ATTR { to.set(k, tau * current[k]); };
      });
    } else {
      take_curl(*step.fields.B[2], step.tau, curl_);
    }
    if (known_Ez_.size() > 0) {
      sweeps_.copy(*step.fields.E[2], known_Ez_);
      faraday_.find_Bx_and_By(step.fields.B, known_Ez_, step.solved);
    }
  }

  void solve_fields(const Step& step, double time) {
    State& solved = step.solved;
    const KnownFields& known = step.fields;
    CurlSystem::Fields fields{{&solved.Ex, &solved.Ey},
                              curl_,
                              {known.displacement[0], known.displacement[1], &solved.Ez}};
    if (model_.electrostatic) {
      fields.time = time;
    } else {
      fields.Bz = known.B[2];
      fields.Ez = &known_Ez_;
      fields.resumes = known.reused != 0;
    }
    system_->solve(fields, step.tau, faraday_.sides);
    keep_wall_charge(model_, known.now, solved);
    if (model_.electrostatic) {
      for (std::size_t axis = 0; axis < 3; ++axis) {
        solved.B(axis) = known.now.B(axis);
      }
      return;
    }
    faraday_.find_Bz(*known.B[2], solved.Ex, solved.Ey, solved.Bz);
    if constexpr (axes == 3) {
      faraday_.find_Bx_and_By(known.B, solved.Ez, solved);
    }
  }

  void close_fluxes(const Step& step) {
    with_count(step.carriers, [&](const auto carriers) HWY_ATTR {
      sweeps_.over_faces([&](auto axis) HWY_ATTR { return flux_closer(step, carriers, axis); });
    });
    for (std::size_t axis = 0; axis < 2; ++axis) {
      for (const Carrier& carrier : step.carriers) {
        for_wall_faces(grid_, axis, [&](Index k) { carrier.flux[axis].at[k] = 0; });
      }
    }
  }

  /// In vacuum the lack is only rounding, and must move no mass. Nor can a thin plasma take
  /// over the displacement current that the Medium has `added`.
  template <class Carriers, class Axis>
  auto flux_closer(const Step& step, const Carriers carriers, const Axis axis) {
    for (Fluid& fluid : step.solved.fluids) {
      fill_halo_along(grid_, axis, fluid.q(axis), flux_layout(axis));
    }
    const Index back = grid_.step(axis);
    const double lambda2 = model_.lambda * model_.lambda;
    const double added = std::max(system_->medium.lambda2 - lambda2, 0.0);
    const double least = vacuum_stiffness(model_, step.tau);
    const double reused = step.fields.reused;
    const In old_E = in(step.fields.now.E(axis));
    const In new_E = in(step.solved.E(axis));
    const In curl = in(curl_[axis]);
    const Out charge = out(charge_[axis]);
    return [=](Index k) HWY_ATTR {
      const auto response = [&](const Carrier& carrier)
                                HWY_ATTR { return carrier.kappa * face_mean(carrier.n, k, back); };
      charge.set(k, reused == 0 ? curl[k] : curl[k] + reused * charge[k]);
      const Real change = new_E[k] - old_E[k];
      Real lacking = charge[k] - lambda2 * change;
      Real stiffness = 0;
      APEM_UNROLL
      for (const Carrier& carrier : carriers) {
        const Real flux = carrier.flux[axis][k] + face_mean(carrier.q[axis], k, back);
        carrier.flux[axis].set(k, flux);
        lacking -= carrier.tau_charge * flux;
        stiffness += carrier.tau_charge * response(carrier);
      }
      if (added > 0) {
        lacking -= added * change * (added / max(stiffness, added + tiny));
      }
      const Real field = lacking / max(stiffness, least);
      APEM_UNROLL
      for (const Carrier& carrier : carriers) {
        carrier.flux[axis].set(k, carrier.flux[axis][k] + response(carrier) * field);
      }
    };
  }

  const Model& model_;
  const Grid& grid_;
  Blocks blocks_;
  Sweeps sweeps_;
  Faraday faraday_;
  std::unique_ptr<CurlSystem> system_;
  PlaneAssembly<axes> assembly_;
  BulkPush<axes, true> push_;
  PlaneResponses<axes> responses_;
  std::vector<Carrier> carriers_;
  /// On faces: the sustained current, c, and the sum of c over the step's stages.
  std::array<Field, 2> sustained_, curl_, charge_;
  /// A copy that can take ghosts.
  Field known_Ez_;
};

}  // namespace

std::unique_ptr<LorentzStage> plane_stage(const Model& model, Execution execution) {
  if (model.three_components) {
    return std::make_unique<PlaneStage<3>>(model, execution);
  }
  return std::make_unique<PlaneStage<2>>(model, execution);
}

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace apem {

std::unique_ptr<LorentzStage> make_plane_stage(const Model& model, Execution execution) {
  return APEM_KERNEL(execution.kernel, plane_stage)(model, execution);
}

}  // namespace apem
#endif
