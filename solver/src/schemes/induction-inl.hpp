// Included once for each instruction set.
#if defined(APEM_INDUCTION_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef APEM_INDUCTION_INL
#undef APEM_INDUCTION_INL
#else
#define APEM_INDUCTION_INL
#endif

#include <optional>
#include <vector>

#include "schemes/plane/plane_induction-inl.hpp"
#include "schemes/prediction-inl.hpp"
#include "schemes/transport-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

/// The explicit part of the fields in a stage: the B of the force and, at second order, the known E
/// and B, with B's viscosity.
template <int order, std::size_t axes>
class Induction {
 public:
  Induction(const Model& model, const Blocks& blocks, Heating* heating)
      : model_(model),
        heating_(heating),
        work_(blocks.workers()),
        felt_(induced_fields(model, true)) {
    if constexpr (order == 2) {
      known_B_ = induced_fields(model, false);
      for (std::size_t axis = model.grid.dimensions(); axis < axes; ++axis) {
        known_E_.at(axis) = Field(model.grid.shape());
      }
    }
    if (model.grid.is_plane()) {
      plane_.emplace(model, blocks);
    }
  }

  /// `stage` is the state that transport looks at. Then come all blocks, and then `finish`.
  void begin(const State& now, const State& stage, const StageWeights& weights) {
    now_ = &now;
    stage_ = &stage;
    weights_ = weights;
  }

  void follow(const Line<axes>& line, const Block& block) {
    for (std::size_t axis = model_.grid.dimensions(); axis < axes && !weights_.first(); ++axis) {
      extrapolate({block.in(now_->E(axis))}, {block.in(stage_->E(axis))}, weights_.reuse, 0,
                  block.cells, {block.in(known_E_.at(axis))});
    }
    if (plane_) {
      plane_->note(line, block);
      return;
    }
    for (std::size_t t = 0; t + 1 < axes; ++t) {
      feel(line, t, block);
      if constexpr (order == 2) {
        resist(line, t, block);
      }
    }
  }

  LorentzStage::KnownFields finish(const Transport<order, axes>& transport, double dt,
                                   std::array<Field*, 2> displacement) {
    if (plane_) {
      plane_->feel(*now_, *stage_, weights_.ahead, *transport.columns(), felt_);
      if constexpr (order == 2) {
        plane_->resist(*now_, *stage_, weights_, dt, *transport.columns(), heating_, known_B_);
      }
    }
    LorentzStage::KnownFields known{*now_, transport.drives(), displacement, {}, {},
                                    felt_, weights_.reuse};
    for (std::size_t axis = 0; axis < known.E.size(); ++axis) {
      known.E.at(axis) = weights_.first() ? &now_->E(axis) : &known_E_.at(axis);
      known.B.at(axis) = order == 1 ? &now_->B(axis) : &known_B_.at(axis);
    }
    return known;
  }

 private:
  struct Work {
    Row B, slope, flux;
  };

  static void extrapolate(In old, In stage, double weight, Index begin, Index end, Out result) {
    for (Index k = begin; k < end; k += lanes) {
      result.set(k, old[k] + weight * (stage[k] - old[k]));
    }
  }

  void feel(const Line<axes>& line, std::size_t t, const Block& block) {
    const std::size_t component = polarisations[t].B;
    In B = line.B[t];
    if (order == 2 && !weights_.first()) {
      const Out ahead{work_[block.worker].B.data()};
      extrapolate({block.in(now_->B(component))}, B, weights_.ahead, -lanes, block.cells + 3,
                  ahead);
      B = ahead;
    }
    const Out felt{block.in(felt_[component])};
    for (Index k = 0, end = block.cells; k < end; k += lanes) {
      felt.set(k, felt_B<order>(stencil_of(B, k), line.upstream[k]));
    }
  }

  void resist(const Line<axes>& line, std::size_t t, const Block& block) {
    const Polarisation pair = polarisations[t];
    const In B = line.B[t];
    Row& flux = work_[block.worker].flux;
    if (!line.magnetised) {
      std::fill_n(flux.data() - 1, block.cells + 2, 0.0);
    } else {
      Row& slope = work_[block.worker].slope;
      for (Index k = -1, end = block.cells + 2; k < end; k += lanes) {
        slope.set(k, half_slope(cell_jump(B, k - 1), cell_jump(B, k), B_slack * line.B_size(k)));
      }
      for (Index k = -1, end = block.cells + 1; k < end; k += lanes) {
        flux.set(
            k, resistive_flux(cell_mean(line.alfven, k), cell_jump(B, k), slope[k], slope[k + 1]));
      }
    }
    const StageWeights weights = weights_;
    for (Index k = 0; heating_ != nullptr && k < block.cells; k += lanes) {
      accumulate(heating_->accounts.resistive[pair.E], block, k, weights.keep,
                 pair.sign * weights.weight * line.dt * flux[k]);
    }
    const In old{block.in(now_->B(pair.B))};
    const Out known{block.in(known_B_[pair.B])};
    const double r = line.dt / line.h;
    if (weights.first()) {
      for (Index k = 0, end = block.faces(); k < end; k += lanes) {
        known.set(k, B[k] - weights.weight * r * face_jump(flux, k));
      }
      return;
    }
    for (Index k = 0, end = block.faces(); k < end; k += lanes) {
      known.set(k, weights.known(old[k], known[k], B[k], -r * face_jump(flux, k)));
    }
  }

  const Model& model_;
  Heating* heating_;
  std::vector<Work> work_;
  std::array<Field, 3> felt_, known_E_, known_B_;
  std::optional<PlaneInduction<order, axes>> plane_;
  const State* now_ = nullptr;
  const State* stage_ = nullptr;
  StageWeights weights_;
};

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
