// Included once for each instruction set.
#if defined(APEM_PLANE_ASSEMBLY_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef APEM_PLANE_ASSEMBLY_INL
#undef APEM_PLANE_ASSEMBLY_INL
#else
#define APEM_PLANE_ASSEMBLY_INL
#endif

#include <span>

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

/// The first half of a plane's Lorentz stage: the fields if B did not change.
/// `Responses` has each species' Response.
template <std::size_t axes>
class PlaneAssembly {
 public:
  struct Step {
    std::span<LorentzStage::Known> fluids;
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
        forgotten_(grid_.shape(true, true)) {}

  /// It leaves e in the displacement and in Ez. `solved` has the Bx and By of the known Ez.
  template <class Responses>
  void assemble(const Step& step, const Responses responses) {
    tensor_.find(responses, step.fields.felt, step.tau);
    for (std::size_t axis = 0; axis < 2; ++axis) {
      find_forgotten(step, axis);
      drive_faces(step, axis);
    }
    screen_walls(step, -1);
    solve_cells(step);
    screen_walls(step, 1);
    for (std::size_t axis = 0; axis < 2; ++axis) {
      solve_faces(step, responses, axis);
    }
  }

 private:
  /// The part of a current that a face's plasma does not take over within the stage. If the stage
  /// or the skin depth leaves the grid no light wave, a neutral plasma takes all: else a shorter
  /// step would change that part, and start a plasma oscillation. `reach2` is (τ/h)². It and G
  /// are those of a stage with no taper.
  [[nodiscard]] HWY_INLINE Real left_to_field(std::size_t axis, Index k, double reach2,
                                              double stretch2) const {
    const double lambda2 = medium_.lambda2;
    const Real own = in(medium_.compliance[axis])[k];
    const Real compliance =
        stretch2 == 1 ? own : own / (1.0 + (stretch2 - 1) * max(1.0 - lambda2 * own, 0.0));
    const Real resolved = lambda2 * compliance;
    const Real lightless =
        unit_clamp((1.0 - resolved) / (reach2 * compliance) + (reach2 / lambda2 - 2));
    return resolved * (1.0 - lightless * unit_clamp(2.0 - resolved * (1 / neutral)));
  }

  /// The part of a current that friction leaves by the end of the stage.
  [[nodiscard]] HWY_INLINE Real kept_by_friction(const Step& step, std::size_t axis,
                                                 Index k) const {
    Real free = tiny;
    for (std::size_t s = 0; s < step.fluids.size(); ++s) {
      const Species& species = model_.species[s];
      free += step.tau * step.tau * species.charge * species.charge / species.mass *
              face_mean(in(step.fluids[s].n), k, grid_.step(axis));
    }
    return min(tensor_.conductance(axis, k) / free, 1.0);
  }

  /// The dropped part of the known E that the cells do not see. A wall has none.
  void find_forgotten(const Step& step, std::size_t axis) {
    fill_halo(grid_, tensor_.dropped[axis], flux_layout(axis), 1);
    sweeps_.over(sweeps_.faces(axis),
                 [next = grid_.step(axis), reused = step.fields.reused,
                  old = in(step.fields.now.E(axis)), last = in(step.solved.E(axis)),
                  dropped = in(tensor_.dropped[axis]), to = out(forgotten_)](Index k) HWY_ATTR {
                   const auto unseen = [&](In E) HWY_ATTR {
                     return 0.25 * (face_jump(E, k, next) - cell_jump(E, k, next));
                   };
                   const Real known = reused == 0
                                          ? unseen(old)
                                          : (1 - reused) * unseen(old) + reused * unseen(last);
                   to.set(k, min(dropped[k - next] + dropped[k], 1.0) * known);
                 });
  }

  /// Leaves in E the right-hand side of each face's own law. Of the part of c° that the cells do
  /// not see, the plasma carries its share with no field; or that would act as a resistivity of
  /// h²/τ.
  void drive_faces(const Step& step, std::size_t axis) {
    const Index next = grid_.step(axis);
    sweeps_.over(sweeps_.cells(), [next, c = in(step.curl[axis]),
                                   share = in(medium_.lower_share[axis]), to = out(driven_[axis])](
                                      Index k) HWY_ATTR { to.set(k, shared(c, share, k, next)); });
    for (Field* field : {&driven_[axis], &tensor_.free[axis]}) {
      fill_halo(grid_, *field, flux_layout(axis), 1);
    }
    for (LorentzStage::Known& fluid : step.fluids) {
      for_wall_faces(grid_, axis, [&](Index k) { fluid.flux[axis][k] = 0; });
    }
    const double stretch2 = step.fields.stretch * step.fields.stretch;
    const double reach2 = stretch2 * std::pow(step.tau / grid_.width(1 - axis), 2);
    sweeps_.over(sweeps_.faces(axis), [&, axis, next, reach2, stretch2,
                                       width = grid_.width(axis)](Index k) HWY_ATTR {
      const auto mean = [&](const Field& cells) HWY_ATTR { return face_mean(in(cells), k, next); };
      const Real seen = mean(driven_[axis]);
      Real known = medium_.lambda2 * (in(step.fields.now.E(axis))[k] - in(forgotten_)[k]);
      Real most = 0;
      if (step.fields.reused != 0) {
        known += step.fields.reused * in(step.charge[axis])[k];
      }
      for (std::size_t s = 0; s < step.fluids.size(); ++s) {
        known -= step.tau * model_.species[s].charge * in(step.fluids[s].flux[axis])[k];
        most += most_moved * width * std::fabs(model_.species[s].charge) * mean(step.fluids[s].n);
      }
      const Real unseen = in(step.curl[axis])[k] - seen;
      Real carried = unseen * (1.0 - left_to_field(axis, k, reach2, stretch2));
      if (rubs_) {
        carried = carried * kept_by_friction(step, axis, k);
      }
      known += unseen - min(max(carried, -most), most);
      out(step.solved.E(axis)).set(k, known + (seen - mean(tensor_.free[axis])));
    });
  }

  /// Takes `screened_wall_field` from the laws of each wall's face and cell, or with a positive
  /// `sign` gives the face's back.
  void screen_walls(const Step& step, double sign) const {
    for_edge_cells(grid_, Boundary::wall, [&](Side side, Index k) {
      const std::size_t axis = axis_of(side);
      const double part = sign * screened_wall_field(model_, step.fields.now, side, k);
      step.solved.E(axis)[face_beside(grid_, side, k)] += medium_.lambda2 * part;
      if (sign < 0) {
        (*step.fields.displacement[axis])[k] += model_.lambda * model_.lambda * part / 2;
      }
    });
  }

  /// Leaves the right-hand side of each cell's law in `driven_`.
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
            const In faces = in(step.solved.E(axis));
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
  template <class Responses>
  void solve_faces(const Step& step, const Responses responses, std::size_t axis) {
    fill_halo(grid_, driven_[axis], flux_layout(axis), 1);
    fill_halo(grid_, *step.fields.displacement[axis], flux_layout(axis), 1);
    const FeltField<axes> B = felt_on_plane<axes>(step.fields.felt);
    sweeps_.over(sweeps_.faces(axis), [&, responses, axis, B,
                                       back = grid_.step(axis)](Index k) HWY_ATTR {
      const auto squared = [&](std::size_t component) HWY_ATTR {
        return 0.5 * (B.squared_along(component, k - back) + B.squared_along(component, k));
      };
      const Real across = tensor_.aslant(axis, k);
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
      const Out E = out(step.solved.E(axis));
      const Real E_0 =
          (E[k] - seen) / tensor_.face_stiffness(axis, k, B2) + 2.0 * seen / (lower_S + upper_S);
      const In e = in(*step.fields.displacement[axis]);
      E.set(k, E_0 + gathered(e[k - back] - lower, e[k] - upper, in(medium_.lower_share[axis])[k]));
      for (std::size_t s = 0; s < responses.size(); ++s) {
        const auto sigma = [&](Index cell) HWY_ATTR {
          const Response<axes> response = responses[s](B, cell);
          return response.pedersen + response.along * B2;
        };
        const Out flux = out(step.fluids[s].flux[axis]);
        flux.set(k, flux[k] + 0.5 * (sigma(k - back) * (E_0 - lower) + sigma(k) * (E_0 - upper)));
      }
    });
  }

  const Model& model_;
  const Grid& grid_;
  bool rubs_;
  Medium& medium_;
  Sweeps sweeps_;
  Conductivity<axes> tensor_;
  std::array<Field, 2> driven_;
  Field forgotten_;
};

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
