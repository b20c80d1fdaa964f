// Included once for each instruction set.
#if defined(APEM_RESPONSES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef APEM_RESPONSES_INL
#undef APEM_RESPONSES_INL
#else
#define APEM_RESPONSES_INL
#endif

#include <memory>
#include <span>
#include <vector>

#include "schemes/friction.hpp"
#include "schemes/plane/curl_response-inl.hpp"
#include "schemes/prediction-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

/// How each species of a plane answers its cell's field in a Lorentz stage.
template <std::size_t axes>
class PlaneResponses {
 public:
  PlaneResponses(const Model& model, int threads) : model_(model), sweeps_(model.grid, threads) {
    uncoupled_.reserve(model.species.size());
    if (!model.frictions.empty()) {
      collisions_ = std::make_unique<Collisions>(model, Blocks(model.grid.shape(), threads));
      for (std::size_t s = 0; s < model.species.size(); ++s) {
        coupled_.emplace_back(Block{}, (*collisions_)[s]);
      }
    }
  }

  /// Calls `body` with a span of them. It sets the ghosts of n and of the B in the force.
  template <class Body>
  void with(std::span<LorentzStage::Known> fluids, const LorentzStage::KnownFields& fields,
            double tau, const Body& body) {
    for (LorentzStage::Known& fluid : fluids) {
      fill_halo(model_.grid, fluid.n, scalar_layout);
    }
    for (std::size_t axis = axes == 3 ? 0 : 2; axis < 3; ++axis) {
      fill_halo(model_.grid, fields.felt[axis], scalar_layout, 1);
    }
    if (collisions_) {
      collisions_->respond(fluids, fields, tau);
      body(std::span<const Coupled<axes>>(coupled_));
      return;
    }
    uncoupled_.clear();
    for (std::size_t s = 0; s < fluids.size(); ++s) {
      uncoupled_.emplace_back(Block{}, fluids[s], model_.species[s], tau);
    }
    body(std::span<const Uncoupled<axes>>(uncoupled_));
  }

  /// Finds each q from the cells' e, which is in the displacement and in Ez.
  template <class Responses>
  void accelerate(const Responses responses, const LorentzStage::KnownFields& fields,
                  State& solved) const {
    std::array<In, axes> e;
    for (std::size_t axis = 0; axis < axes; ++axis) {
      e[axis] = in(axis < 2 ? *fields.displacement[axis] : solved.Ez);
    }
    for (std::size_t s = 0; s < responses.size(); ++s) {
      sweeps_.over(sweeps_.cells(),
                   [e, respond = responses[s], B = felt_on_plane<axes>(fields.felt),
                    q = fluxes_in<axes, Out>({}, solved.fluids[s])](Index k) HWY_ATTR {
                     const auto [free, pedersen, hall, along] = respond(B, k);
                     Vector<axes> field;
                     APEM_UNROLL
                     for (std::size_t axis = 0; axis < axes; ++axis) {
                       field[axis] = e[axis][k];
                     }
                     const Vector<axes> driven = B.apply(pedersen, hall, along, field, k);
                     APEM_UNROLL
                     for (std::size_t axis = 0; axis < axes; ++axis) {
                       q[axis].set(k, free[axis] + driven[axis]);
                     }
                   });
    }
  }

 private:
  const Model& model_;
  Sweeps sweeps_;
  std::unique_ptr<Collisions> collisions_;
  std::vector<Uncoupled<axes>> uncoupled_;
  std::vector<Coupled<axes>> coupled_;
};

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
