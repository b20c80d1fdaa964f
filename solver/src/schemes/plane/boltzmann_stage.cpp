// LorentzStage on a plane with Boltzmann electrons. They keep the other species from being stiff,
// so as on a line each cell takes the mean Ē of its faces' field. Along each axis,
//
//     q = free + σ Ē,        f = f° + mean(q − σ_diagonal Ē) + mean(σ_diagonal) E,
//
// and a Circuit finds the E for which the densities that these fluxes leave obey Gauss's law.

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "schemes/plane/boltzmann_stage.cpp"
#include "kernels/each_target.hpp"

#include "schemes/plane/responses-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {
namespace {

template <std::size_t axes>
class BoltzmannStage final : public LorentzStage {
 public:
  BoltzmannStage(const Model& model, Execution execution)
      : model_(model),
        grid_(model.grid),
        sweeps_(grid_, execution.threads),
        responses_(model, execution.threads),
        circuit_(model, execution),
        no_current_(face_fields(grid_)),
        flow_(grid_.shape()),
        diagonal_(flow_) {
    circuit_.crosswise = cell_fields(grid_);
  }

  double solve(std::span<Known> fluids, const KnownFields& fields, double tau, double time,
               State& solved) override {
    responses_.with(fluids, fields, tau, [&](const auto responses) HWY_ATTR {
      for (std::size_t axis = 0; axis < 2; ++axis) {
        sum_species(responses, felt_on_plane<axes>(fields.felt), tau, axis);
        state_ampere(fluids, fields.now.E(axis), tau, axis);
      }
      circuit_.count_births(fields.drives, time - fields.now.time);
      circuit_.solve(fields.now, tau, time, solved);
      centre_field(fields, solved);
      responses_.accelerate(responses, fields, solved);
      for (std::size_t s = 0; s < fluids.size(); ++s) {
        for (std::size_t axis = 0; axis < 2; ++axis) {
          finish_flux(responses[s], fields, solved.fluids[s].q(axis), solved.E(axis), axis,
                      fluids[s].flux[axis]);
        }
      }
    });
    return 0;
  }

  /// The electrons carry off any current, so no field stops the other species'.
  const std::array<Field, 2>* sustained_current(const State& /*state*/, double /*dt*/) override {
    return &no_current_;
  }

  void account(StepReport& report) override { report.iterations += circuit_.take_iterations(); }

 private:
  /// τ Σ Z times the free q along an axis, and times that row of σ.
  template <class Responses>
  void sum_species(const Responses responses, const FeltField<axes> B, double tau,
                   std::size_t axis) {
    sweeps_.over(sweeps_.cells(), [=, this](Index k) HWY_ATTR {
      Real free = 0;
      Real diagonal = 0;
      Real crosswise = 0;
      for (std::size_t s = 0; s < responses.size(); ++s) {
        const Response<axes> response = responses[s](B, k);
        const double weight = tau * model_.species[s].charge;
        free += weight * response.free[axis];
        diagonal += weight * (response.pedersen + response.along * B.squared_along(axis, k));
        crosswise += (axis == 0 ? weight : -weight) * response.hall * B.z[k];
        if constexpr (axes == 3) {
          crosswise += weight * response.along * B.x[k] * B.y[k];
        }
      }
      out(flow_).set(k, free);
      out(diagonal_).set(k, diagonal);
      out(circuit_.crosswise[axis]).set(k, crosswise);
    });
    fill_work_halos(axis);
  }

  void state_ampere(std::span<const Known> fluids, const Field& old_E, double tau,
                    std::size_t axis) {
    const double lambda2 = model_.lambda * model_.lambda;
    Field& stiffness = circuit_.stiffness[axis];
    Field& free = circuit_.free[axis];
    sweeps_.over(sweeps_.faces(axis), [&, step = grid_.step(axis)](Index k) HWY_ATTR {
      Real known = lambda2 * in(old_E)[k] - face_mean(in(flow_), k, step);
      for (std::size_t s = 0; s < fluids.size(); ++s) {
        known -= tau * model_.species[s].charge * in(fluids[s].flux[axis])[k];
      }
      out(free).set(k, known);
      out(stiffness).set(k, lambda2 + face_mean(in(diagonal_), k, step));
    });
    for_wall_faces(grid_, axis, [&](Index k) {
      stiffness[k] = lambda2;
      free[k] = lambda2 * old_E[k];
    });
  }

  void centre_field(const KnownFields& fields, State& solved) const {
    for (std::size_t axis = 0; axis < 2; ++axis) {
      sweeps_.over(sweeps_.cells(), [E = in(solved.E(axis)), e = out(*fields.displacement[axis]),
                                     step = grid_.step(axis)](Index k)
                                        HWY_ATTR { e.set(k, cell_mean(E, k, step)); });
    }
    solved.Ez.fill(0);
    for (std::size_t axis = 0; axis < 3; ++axis) {
      solved.B(axis) = fields.now.B(axis);
    }
  }

  template <class Respond>
  void finish_flux(const Respond respond, const KnownFields& fields, const Field& q, const Field& E,
                   std::size_t axis, Field& flux) {
    sweeps_.over(sweeps_.cells(), [&, respond, B = felt_on_plane<axes>(fields.felt),
                                   e = in(*fields.displacement[axis])](Index k) HWY_ATTR {
      const Response<axes> response = respond(B, k);
      const Real diagonal = response.pedersen + response.along * B.squared_along(axis, k);
      out(diagonal_).set(k, diagonal);
      out(flow_).set(k, in(q)[k] - diagonal * e[k]);
    });
    fill_work_halos(axis);
    sweeps_.over(sweeps_.faces(axis), [&, step = grid_.step(axis)](Index k) HWY_ATTR {
      out(flux).set(k, in(flux)[k] + face_mean(in(flow_), k, step) +
                           face_mean(in(diagonal_), k, step) * in(E)[k]);
    });
    for_wall_faces(grid_, axis, [&](Index k) { flux[k] = 0; });
  }

  void fill_work_halos(std::size_t axis) {
    fill_halo(grid_, flow_, flux_layout(axis), 1);
    fill_halo(grid_, diagonal_, scalar_layout, 1);
  }

  const Model& model_;
  const Grid& grid_;
  Sweeps sweeps_;
  PlaneResponses<axes> responses_;
  Circuit circuit_;
  std::array<Field, 2> no_current_;
  /// In cells, along the axis in hand: the part of q, or of the current, that E along it does not
  /// drive, and its answer to that E.
  Field flow_, diagonal_;
};

}  // namespace

std::unique_ptr<LorentzStage> boltzmann_stage(const Model& model, Execution execution) {
  if (model.three_components) {
    return std::make_unique<BoltzmannStage<3>>(model, execution);
  }
  return std::make_unique<BoltzmannStage<2>>(model, execution);
}

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace apem {

std::unique_ptr<LorentzStage> make_boltzmann_stage(const Model& model, Execution execution) {
  return APEM_KERNEL(execution.kernel, boltzmann_stage)(model, execution);
}

}  // namespace apem
#endif
