// Included once for each instruction set.
#if defined(APEM_PLANE_ASSEMBLY_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef APEM_PLANE_ASSEMBLY_INL
#undef APEM_PLANE_ASSEMBLY_INL
#else
#define APEM_PLANE_ASSEMBLY_INL
#endif

#include <span>
#include <vector>

#include "schemes/face-inl.hpp"
#include "schemes/plane/conductivity-inl.hpp"
#include "schemes/wall_sheath.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

/// A face's own current moves at most this part of its particles by a cell in a stage. A B that
/// asks for more has a curl which that plasma never carried.
constexpr double most_moved = 1.0 / 16;
/// Below this λ²/G, a plasma counts as neutral. Far above it, ap2 would be unstable.
constexpr double neutral = 0.02;

/// One species in a stage of length τ.
struct Carrier {
  /// τ Z, and τ Z/M.
  double tau_charge = 0;
  double kappa = 0;
  In n;
  /// Along each axis: the mass flux, and the q that the stage finds.
  std::array<Out, 2> flux;
  std::array<In, 2> q;
};

/// The first half of a plane's Lorentz stage: the fields if B did not change.
/// `Responses` has each species' Response.
template <std::size_t axes>
class PlaneAssembly {
 public:
  struct Step {
    std::span<const Carrier> carriers;
    const LorentzStage::KnownFields& fields;
    /// On faces: c°, and the time integral of c in the last stage.
    const std::array<Field, 2>& curl;
    const std::array<Field, 2>& charge;
    State& solved;
    double tau;
  };

  PlaneAssembly(const Model& model, Medium& medium, int threads)
      : model_(model),
        grid_(model.grid),
        rubs_(has(model, Feature::friction)),
        medium_(medium),
        sweeps_(model.grid, threads),
        tensor_(model, medium, threads),
        driven_(cell_fields(grid_)),
        face_driven_(face_fields(grid_)) {
    for_edge_cells(grid_, Boundary::wall, [&](Side, Index) { screened_.push_back(0); });
  }

  /// It leaves e in the displacement and in Ez. `solved` has the Bx and By of the known Ez.
  template <class Responses>
  void assemble(const Step& step, const Responses responses) {
    tensor_.find(responses, step.fields.felt, step.tau);
    share_curl(step);
    sweeps_.over_faces([&](auto axis) HWY_ATTR { return face_driver(step, axis); });
    screen_walls(step);
    solve_cells(step);
    unscreen_walls();
    sweeps_.over_faces([&](auto axis) HWY_ATTR { return face_solver(step, responses, axis); });
  }

 private:
  /// The part of a current that a face's plasma does not take over within the stage. If the stage
  /// or the skin depth leaves the grid no light wave, a neutral plasma takes all: else a shorter
  /// step would change that part, and start a plasma oscillation.
  class LeftToField {
   public:
    /// `reach` is τ/h. It and G are then taken for a stage with no taper.
    LeftToField(double lambda2, double reach, double stretch)
        : lambda2_(lambda2),
          lengthened_(stretch * stretch - 1),
          reach2_(stretch * stretch * reach * reach),
          outrun_(reach2_ / lambda2 - 2) {}

    /// Of the face's 1/Ḡ.
    HWY_INLINE Real operator()(Real own) const {
      const Real compliance =
          lengthened_ == 0 ? own : own / (1.0 + lengthened_ * max(1.0 - lambda2_ * own, 0.0));
      const Real resolved = lambda2_ * compliance;
      const Real lightless = unit_clamp((1.0 - resolved) / (reach2_ * compliance) + outrun_);
      return resolved * (1.0 - lightless * unit_clamp(2.0 - resolved * (1 / neutral)));
    }

   private:
    double lambda2_, lengthened_, reach2_, outrun_;
  };

  /// The part of a current that friction leaves by the end of the stage.
  [[nodiscard]] HWY_INLINE Real kept_by_friction(std::span<const Carrier> carriers,
                                                 std::size_t axis, Index k) const {
    Real free = tiny;
    for (const Carrier& carrier : carriers) {
      free += carrier.tau_charge * carrier.kappa * face_mean(carrier.n, k, grid_.step(axis));
    }
    return min(tensor_.conductance(axis, k) / free, 1.0);
  }

  /// Leaves the cells' part of c° in `driven_`.
  void share_curl(const Step& step) {
    sweeps_.over(sweeps_.cells(), [above = grid_.step(1), c = in(step.curl), to = out(driven_),
                                   share = in(medium_.lower_share)](Index k) HWY_ATTR {
      to[0].set(k, shared(c[0], share[0], k, 1));
      to[1].set(k, shared(c[1], share[1], k, above));
    });
  }

  /// Of the part of c° that the cells do not see, the plasma carries its share with no field; or
  /// that would act as a resistivity of h²/τ. Of the known E that they do not see, the dropped part
  /// is forgotten. A wall has none. Returns the kernel that fills `face_driven_` along an axis.
  template <class Axis>
  auto face_driver(const Step& step, const Axis axis) {
    for (Field* field : {&driven_[axis], &tensor_.free[axis], &tensor_.dropped[axis]}) {
      fill_halo_along(grid_, axis, *field, flux_layout(axis));
    }
    for (const Carrier& carrier : step.carriers) {
      for_wall_faces(grid_, axis, [&](Index k) { carrier.flux[axis].at[k] = 0; });
    }
    const Index above = grid_.step(1);
    const double lambda2 = medium_.lambda2;
    const double reused = step.fields.reused;
    const double most_speed = most_moved * grid_.width(axis) / step.tau;
    const LeftToField left_to_field(lambda2, step.tau / grid_.width(1 - axis), step.fields.stretch);
    const In old_E = in(step.fields.now.E(axis));
    const In last_E = in(step.solved.E(axis));
    const In curl = in(step.curl[axis]);
    const In charge = in(step.charge[axis]);
    return [=, this, carriers = step.carriers](Index k) HWY_ATTR {
      const Index next = axis == 0 ? 1 : above;
      const auto mean = [&](const Field& cells) HWY_ATTR { return face_mean(in(cells), k, next); };
      const auto unseen_of = [&](In E) HWY_ATTR {
        return 0.25 * (face_jump(E, k, next) - cell_jump(E, k, next));
      };
      Real unseen_E = unseen_of(old_E);
      Real known = lambda2 * old_E[k];
      if (reused != 0) {
        unseen_E += reused * (unseen_of(last_E) - unseen_E);
        known += reused * charge[k];
      }
      known -= lambda2 * min(2.0 * mean(tensor_.dropped[axis]), 1.0) * unseen_E;
      Real most = 0;
      for (const Carrier& carrier : carriers) {
        known -= carrier.tau_charge * carrier.flux[axis][k];
        most += abs(carrier.tau_charge * face_mean(carrier.n, k, next));
      }
      const Real seen = mean(driven_[axis]);
      const Real unseen = curl[k] - seen;
      Real carried = unseen * (1.0 - left_to_field(in(medium_.compliance[axis])[k]));
      if (rubs_) {
        carried = carried * kept_by_friction(carriers, axis, k);
      }
      known += unseen - min(max(carried, -most_speed * most), most_speed * most);
      out(face_driven_[axis]).set(k, known + (seen - mean(tensor_.free[axis])));
    };
  }

  /// Takes `screened_wall_field` from the laws of each wall's face and cell.
  void screen_walls(const Step& step) {
    auto part = screened_.begin();
    for_edge_cells(grid_, Boundary::wall, [&](Side side, Index k) {
      const std::size_t axis = axis_of(side);
      *part = screened_wall_field(model_, step.fields.now, side, k);
      face_driven_[axis][face_beside(grid_, side, k)] -= medium_.lambda2 * *part;
      (*step.fields.displacement[axis])[k] -= model_.lambda * model_.lambda * *part++ / 2;
    });
  }

  /// Gives the faces theirs back.
  void unscreen_walls() {
    auto part = screened_.begin();
    for_edge_cells(grid_, Boundary::wall, [&](Side side, Index k) {
      face_driven_[axis_of(side)][face_beside(grid_, side, k)] += medium_.lambda2 * *part++;
    });
  }

  void solve_cells(const Step& step) {
    sweeps_.over(
        sweeps_.cells(), [this, &step, electrostatic = model_.electrostatic,
                          B = felt_on_plane<axes>(step.fields.felt), curl = Curl(grid_, step.tau),
                          lambda2 = medium_.lambda2](Index k) HWY_ATTR {
          Vector<axes> n;
          n.back() = 0;
          APEM_UNROLL
          for (std::size_t axis = 0; axis < 2; ++axis) {
            const Index next = axis == 0 ? k + 1 : k + curl.above;
            const In faces = in(face_driven_[axis]);
            const Real B2 = B.squared_along(axis, k);
            const Real S = tensor_.cell_stiffness(k, B2);
            const Real of_faces = 0.5 * (faces[k] / tensor_.face_stiffness(axis, k, B2) +
                                         faces[next] / tensor_.face_stiffness(axis, next, B2));
            const Real own = in(*step.fields.displacement[axis])[k] +
                             (in(driven_[axis])[k] - in(tensor_.free[axis])[k]);
            const Real kept = lambda2 * (1.0 - in(tensor_.dropped[axis])[k]);
            n[axis] = (1.0 - kept / S) * own + kept * of_faces;
            out(driven_[axis]).set(k, n[axis]);
          }
          if (axes == 3 && !electrostatic) {
            n.back() =
                lambda2 * in(*step.fields.E[2])[k] +
                (curl.in_cell(in(step.solved.Bx), in(step.solved.By), k) - in(tensor_.free[2])[k]);
          }
          const Vector<axes> e = B.apply(in(medium_.across)[k], in(medium_.turn)[k],
                                         axes == 3 ? in(medium_.along)[k] : 0.0, n, k);
          out(*step.fields.displacement[0]).set(k, e[0]);
          out(*step.fields.displacement[1]).set(k, e[1]);
          if constexpr (axes == 3) {
            out(step.solved.Ez).set(k, electrostatic ? 0.0 : e.back());
          }
        });
  }

  /// E and the mass flux have what the face's own E₀ has more than its cells' e₀. All three take
  /// one B along the axis: where that passes through zero, S changes by orders from cell to cell.
  ///
  /// On a line only E along it is free to answer. As far as the medium varies across the axis, the
  /// other component is too, and brings its B and the Hall term into the stiffness. Without them,
  /// the weights of this mean would make fields far larger than e. A Hall term that outweighs the
  /// rest always counts, or a straight edge would ripple.
  template <class Responses, class Axis>
  auto face_solver(const Step& step, const Responses responses, const Axis axis) {
    fill_halo_along(grid_, axis, driven_[axis], flux_layout(axis));
    fill_halo_along(grid_, axis, *step.fields.displacement[axis], flux_layout(axis));
    const FeltField<axes> B = felt_on_plane<axes>(step.fields.felt);
    const Index above = grid_.step(1);
    const double aspect = grid_.width(axis) / grid_.width(1 - axis);
    const In e = in(*step.fields.displacement[axis]);
    const Out E = out(step.solved.E(axis));
    return [=, this, carriers = step.carriers](Index k) HWY_ATTR {
      const Index back = axis == 0 ? 1 : above;
      const auto squared = [&](std::size_t component) HWY_ATTR {
        return 0.5 * (B.squared_along(component, k - back) + B.squared_along(component, k));
      };
      const Real lower_B2 = B.squared(k - back);
      const Real upper_B2 = B.squared(k);
      const Real across = tensor_.aslant(k, back, axis == 0 ? above : 1, aspect);
      const Real B2 = squared(axis) + across * squared(1 - axis);
      const auto stiffness = [&](Index cell) HWY_ATTR {
        const Real S = tensor_.cell_stiffness(cell, B2);
        return max(S + across * in(tensor_.hall)[cell], in(tensor_.hall)[cell]);
      };
      const Real lower_S = stiffness(k - back);
      const Real upper_S = stiffness(k);
      const Real lower = in(driven_[axis])[k - back] / lower_S;
      const Real upper = in(driven_[axis])[k] / upper_S;
      const Real seen = face_mean(in(driven_[axis]), k, back);
      const Real E_0 = (in(face_driven_[axis])[k] - seen) / tensor_.face_stiffness(axis, k, B2) +
                       2.0 * seen / (lower_S + upper_S);
      E.set(k, E_0 + gathered(e[k - back] - lower, e[k] - upper, in(medium_.lower_share[axis])[k]));
      for (std::size_t s = 0; s < responses.size(); ++s) {
        const Out flux = carriers[s].flux[axis];
        flux.set(k, flux[k] + 0.5 * (responses[s].diagonal(lower_B2, B2, k - back) * (E_0 - lower) +
                                     responses[s].diagonal(upper_B2, B2, k) * (E_0 - upper)));
      }
    };
  }

  const Model& model_;
  const Grid& grid_;
  bool rubs_;
  Medium& medium_;
  Sweeps sweeps_;
  Conductivity<axes> tensor_;
  /// The right-hand sides of the cells' own laws, and of the faces'.
  std::array<Field, 2> driven_, face_driven_;
  /// Of each cell beside a wall.
  std::vector<double> screened_;
};

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
