// Included once for each instruction set.
#if defined(APEM_CURL_PRECONDITIONER_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef APEM_CURL_PRECONDITIONER_INL
#undef APEM_CURL_PRECONDITIONER_INL
#else
#define APEM_CURL_PRECONDITIONER_INL
#endif

#include <algorithm>
#include <atomic>
#include <memory>
#include <vector>

#include "linear/gmres.hpp"
#include "linear/multigrid.hpp"
#include "schemes/plane/curl_response-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

/// The corners that are unknowns.
inline Field::Shape distinct_corners(const Grid& grid) {
  return grid.shape(!periodic_axes(grid)[0], !periodic_axes(grid)[1]);
}

/// Multigrid for Bz and then for Ez, each with only the diagonal of S⁻¹. They are joined by the
/// Hall term, whose size is the whistler's Courant number, and at most the electrons' τ Ω. Ez
/// answers the Bz just found, as in Gauss and Seidel's method, so the error left is the square of
/// that.
template <std::size_t axes>
class CurlPreconditioner {
 public:
  CurlPreconditioner(const Model& model, const Medium& medium, Execution execution)
      : compliance(face_fields(model.grid)),
        model_(model),
        grid_(model.grid),
        medium_(medium),
        blocks_(grid_.shape(), execution.threads),
        slack_(blocks_.workers()),
        sweeps_(model.grid, execution.threads),
        corners_(Multigrid::make(distinct_corners(grid_), periodic_axes(grid_), execution)) {
    if (medium.stiffness_z.size() > 0) {
      cells_ = Multigrid::make(grid_.shape(), periodic_axes(grid_), execution);
    }
    if (medium.per_G.size() > 0) {
      excess_ = across_ = Field(grid_.shape());
    }
  }

  /// The unknown in cells is Ez times `reach`.
  void prepare(double tau, double reach, const OpenSides& sides) {
    sides_ = &sides;
    tau_ = tau;
    reach_ = reach;
    for (std::size_t axis = 0; axis < 2; ++axis) {
      find_compliance(axis);
    }
    prepare_corners(tau);
    if (cells_) {
      prepare_cells(tau);
    }
    if (medium_.B != nullptr) {
      sweeps_.copy(medium_.across, across_);
    }
  }

  /// Whether it may serve again for a medium that leans. The diagonal of S⁻¹ must be what it was
  /// prepared for, to well within what a cycle leaves anyway. A cycle of few levels leaves far
  /// less, and is soon prepared.
  [[nodiscard]] bool still_fits() {
    if (corners_->depth() < 3) {
      return false;
    }
    std::atomic<bool> fits = true;
    blocks_.each([&](const Block& block) HWY_ATTR {
      const LeaningCells<axes> cells(medium_);
      Row& slack = slack_[block.worker];
      for (Index i = 0, k = block.start; i < block.cells; i += lanes, k += lanes) {
        const Real oblique = axes == 3 ? abs(cells.along[k]) * cells.B.squared(k) : 0.0;
        const Real drift = abs(cells.across[k] - in(across_)[k]);
        slack.set(i, most_drift * cells.across[k] - (drift + oblique));
      }
      if (least_of(slack, block.cells) < 0) {
        fits.store(false, std::memory_order_relaxed);
      }
    });
    return fits;
  }

  /// It spoils `residual`.
  void apply(KrylovVector& residual, KrylovVector& result) const {
    weigh_corners(residual.fields[0]);
    if (model_.electrostatic) {
      drop_sum(residual.fields[0]);
    }
    corners_->apply(residual.fields[0], result.fields[0]);
    if (cells_) {
      weigh_cells(result.fields[0], residual.fields[1]);
      cells_->apply(residual.fields[1], result.fields[1]);
    }
  }

  /// On faces: the E of a unit curl.
  std::array<Field, 2> compliance;
  /// Only in the electrostatic model: the residual that the smoothest unit stream function would
  /// leave in the best conductor.
  double weakest = 0;

 private:
  static constexpr double most_drift = 0.015;

  void find_compliance(std::size_t axis) {
    if (medium_.B == nullptr) {
      sweeps_.copy(medium_.compliance[axis], compliance[axis]);
      return;
    }
    sweeps_.over(sweeps_.cells(), [axis, B = felt_on_plane<axes>(*medium_.B),
                                   across = in(medium_.across), along = in(medium_.along),
                                   per_G = in(medium_.per_G), to = out(excess_)](Index k) HWY_ATTR {
      to.set(k, max(across[k] - per_G[k] + (axes == 3 ? along[k] * B.squared_along(axis, k) : 0.0),
                    0.0));
    });
    fill_halo_along(grid_, axis, excess_, flux_layout(axis));
    sweeps_.over(
        sweeps_.faces(axis),
        [step = grid_.step(axis), excess = in(excess_), share = in(medium_.lower_share[axis]),
         own = in(medium_.compliance[axis]), to = out(compliance[axis])](Index k) HWY_ATTR {
          to.set(k, own[k] + gathered(share[k] * excess[k - step], (2.0 - share[k]) * excess[k],
                                      share[k]));
        });
  }

  /// Each row is weighed so that the system is symmetric: a corner on a side has half a cell.
  void weigh_corners(Field& rows) const {
    for (const Side side : four_sides) {
      if (grid_.kind(side) != Boundary::periodic) {
        for_edge(grid_, side, grid_.end_face(side), true, [&](Index k) { rows[k] *= 0.5; });
      }
    }
    sides_->for_corners([&](Side side, std::size_t /*i*/, Index k) {
      rows[k] /= std::max(sides_->kept(side), 1e-30);
    });
  }

  /// Adds the e_z that `Bz` makes, and makes the system symmetric.
  void weigh_cells(Field& Bz, Field& rows) const {
    const Out row = out(rows);
    const In stiffness = in(medium_.stiffness_z);
    if (medium_.B == nullptr) {
      sweeps_.over(sweeps_.cells(), [=](Index k) HWY_ATTR { row.set(k, row[k] * stiffness[k]); });
      return;
    }
    fill_halo(grid_, Bz, corner_layout, 0);
    sweeps_.over(sweeps_.cells(), [=, reach = reach_, c = CurlChange{Curl(grid_, tau_), in(Bz)},
                                   cells = LeaningCells<axes>(medium_)](Index k) HWY_ATTR {
      const Real e_z = cells.field(cells.template drive<false>(c, k), k).back();
      row.set(k, (row[k] + reach * e_z) * stiffness[k]);
    });
  }

  /// The sum of a curl is only rounding, which a stream function's tiny mass would magnify.
  void drop_sum(Field& rows) const {
    double sum = 0;
    for (Index j = 0; j < rows.rows(); ++j) {
      sum += sum_of({rows.row(j).data()}, rows.size());
    }
    rows[0] -= sum;
  }

  void prepare_corners(double tau) {
    double least = std::numeric_limits<double>::infinity();
    for (std::size_t axis = 0; axis < 2; ++axis) {
      // Corners that are neighbours along this axis have a face of the other between them.
      Field& faces = compliance[1 - axis];
      Field& coupling = corners_->coupling[axis];
      const double r2 = std::pow(tau / grid_.width(axis), 2);
      fill_halo(grid_, faces, face_layout(1 - axis, Parity::even), 1);
      sweeps_.over({coupling.shape()},
                   [r2, step = grid_.step(axis), from = in(faces), to = out(coupling)](Index k)
                       HWY_ATTR { to.set(k, r2 * from[k - step]); });
      for (const Side side : sides_across(1 - axis)) {
        if (grid_.kind(side) != Boundary::periodic) {
          for_edge(grid_, side, grid_.end_face(side), true, [&](Index k) { coupling[k] *= 0.5; });
        }
      }
      for (Index j = 0; j < faces.rows() && model_.electrostatic; ++j) {
        least = std::min(least, r2 * least_of({faces.row(j).data()}, faces.size()));
      }
    }
    const auto cells = static_cast<double>(std::max(grid_.cells, grid_.cells_y));
    weakest = least / cells;
    // A stream function has no mass, but its constant needs a little.
    sweeps_.fill(corners_->mass, model_.electrostatic ? 1e-3 * least / (cells * cells) : 1);
    weigh_corners(corners_->mass);
    corners_->prepare();
  }

  void prepare_cells(double tau) {
    sweeps_.copy(medium_.stiffness_z, cells_->mass);
    for (const Side side : four_sides) {
      const double r2 = std::pow(tau / grid_.width(axis_of(side)), 2);
      if (is_lower(side)) {
        sweeps_.fill(cells_->coupling.at(axis_of(side)), r2);
      }
      if (grid_.kind(side) != Boundary::periodic) {
        for_edge(grid_, side, grid_.end_cell(side), false,
                 [&](Index k) { cells_->mass[k] += 2 * r2 * sides_->kept(side); });
      }
    }
    cells_->prepare();
  }

  const Model& model_;
  const Grid& grid_;
  const Medium& medium_;
  Blocks blocks_;
  std::vector<Row> slack_;
  Sweeps sweeps_;
  const OpenSides* sides_ = nullptr;
  double tau_ = 0;
  double reach_ = 0;
  std::unique_ptr<Multigrid> corners_, cells_;
  /// What the diagonal of S⁻¹ has more than 1/G.
  Field excess_;
  /// Of the medium that it was prepared for.
  Field across_;
};

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
