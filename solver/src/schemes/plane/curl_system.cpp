#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "schemes/plane/curl_system.cpp"
#include "kernels/each_target.hpp"

#include <fmt/format.h>

#include <cmath>
#include <optional>
#include <utility>

#include "schemes/plane/curl_preconditioner-inl.hpp"
#include "schemes/plane/loop_currents.hpp"
#include "schemes/plane/wall_charge.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {
namespace {

constexpr int most_iterations = 2000;
/// Cycles in a row that gain under 1%.
constexpr int most_stalls = 12;
/// Of the terms in Faraday's law.
constexpr double rounding = 4e-16;
/// A cycle has no more digits to give.
constexpr double most_reduction = 1e-13;

/// The unknowns are the change of Bz, and that of Ez times τ/h.
template <std::size_t axes>
class Solver final : public CurlSystem, LinearMap {
 public:
  Solver(const Model& model, Execution execution, bool leans)
      : CurlSystem(model, leans),
        model_(model),
        grid_(model.grid),
        tolerance_(execution.tolerance),
        sweeps_(model.grid, execution.threads),
        response_(model, medium, execution.threads),
        preconditioner_(model, medium, execution),
        loops_(model) {
    work_.fields.emplace_back(distinct_corners(grid_));
    if (has_Ez()) {
      work_.fields.emplace_back(grid_.shape());
    }
    if (loops_.any()) {
      looped_ = face_fields(grid_);
    }
    left_ = change_ = work_;
    gmres_ = Gmres::make(work_, execution);
  }

  void solve(const Fields& fields, double tau, const OpenSides& sides) override {
    fields_ = &fields;
    sides_ = &sides;
    tau_ = tau;
    reach_ = tau / std::min(grid_.h(), grid_.width(1));
    if (!fields.resumes || !preconditioner_.still_fits()) {
      preconditioner_.prepare(tau, reach_, sides);
      loops_.prepare(tau, preconditioner_.compliance);
    }
    if (fields.resumes) {
      respond<true>(change_);
    } else {
      for (Field& field : change_.fields) {
        sweeps_.fill(field, 0);
      }
      first_change_ = 0;
    }
    spent_ = 0;
    // E may start far larger than it ends. Another round then mends the rounding of that, and holds
    // an electrostatic residual to the smaller E.
    for (double before = std::numeric_limits<double>::infinity();;) {
      find_residual();
      const double terms = size_of_terms();
      if (!(terms < before / 4) || !reduce_residual(terms) ||
          (!model_.electrostatic && rounding * terms <= wanted(terms))) {
        break;
      }
      before = terms;
    }
    iterations_ += spent_;
  }

  void account(StepReport& report) override {
    report.iterations += std::exchange(iterations_, 0);
    if (const std::optional<Failure> failure = std::exchange(failure_, {})) {
      report.failure = fmt::format(
          "the solve for the fields did not converge, and was {:.2g} times its tolerance "
          "after {} iterations. A step of very many gyrations can do that, and time.max_step "
          "shortens it",
          failure->excess, failure->iterations);
    }
  }

 private:
  struct Failure {
    /// The residual over the one wanted.
    double excess;
    int iterations;
  };

  [[nodiscard]] bool has_Ez() const { return medium.stiffness_z.size() > 0; }
  [[nodiscard]] Region unknown_corners() const { return {work_.fields[0].shape()}; }

  /// The residual that may be left. No B gives an electrostatic one its scale, so there E does.
  [[nodiscard]] double wanted(double terms) const {
    return tolerance_ *
           (model_.electrostatic ? terms + first_change_ * preconditioner_.weakest : first_change_);
  }

  /// Restarts GMRES until the residual is within the tolerance, or the rounding of its terms. Each
  /// cycle takes its own effect from the residual, which brings in no new rounding.
  bool reduce_residual(double terms) {
    for (int stalls = 0;;) {
      const double left = gmres_->norm(left_);
      const auto goal = [&] { return std::max(wanted(terms), rounding * terms); };
      if (!std::isfinite(left) || left <= goal()) {
        return std::isfinite(left);
      }
      if (spent_ >= most_iterations || stalls >= most_stalls) {
        failure_ = Failure{left / goal(), spent_};
        return false;
      }
      KrylovVector& x = gmres_->vector();
      for (std::size_t i = 0; i < x.fields.size(); ++i) {
        sweeps_.copy(left_.fields[i], work_.fields[i]);
      }
      work_.numbers = left_.numbers;
      precondition(x);
      first_change_ += spent_ == 0 ? gmres_->norm(x) : 0;
      const Gmres::Outcome outcome =
          gmres_->cycle(*this, std::clamp(0.3 * goal() / left, most_reduction, 0.1));
      spent_ += std::max(outcome.iterations, 1);
      stalls = outcome.left > 0.99 ? stalls + 1 : 0;
      take(x);
    }
  }

  /// Of Faraday's law. E must have its ghosts.
  double size_of_terms() {
    const Fields& fields = *fields_;
    sweeps_.over(unknown_corners(), [r = reach_, Ex = in(*fields.E[0]), Ey = in(*fields.E[1]),
                                     has_B = fields.Bz != nullptr,
                                     Bz = in(fields.Bz != nullptr ? *fields.Bz : change_.fields[0]),
                                     to = out(work_.fields[0])](Index k) HWY_ATTR {
      to.set(k, 2 * r * (abs(Ex[k]) + abs(Ey[k])) + (has_B ? abs(Bz[k]) : 0.0));
    });
    if (has_Ez()) {
      sweeps_.over(sweeps_.cells(), [r = reach_, e = in(*fields.e[2]), guess = in(*fields.Ez),
                                     to = out(work_.fields[1])](Index k)
                                        HWY_ATTR { to.set(k, r * (abs(e[k]) + abs(guess[k]))); });
    }
    work_.numbers = {};
    return gmres_->norm(work_);
  }

  /// Writes base + sign τ ∇×E at the corners, as walls would have it, and sign times the means of
  /// E.
  void curl_of(Field& Ex, Field& Ey, const Field* base, double sign) {
    fill_halo(sides_->closed(), Ex, electric_layout(0), 1);
    fill_halo(sides_->closed(), Ey, electric_layout(1), 1);
    sweeps_.over(
        unknown_corners(),
        [curl = Curl(grid_, sign * tau_), x = in(Ex), y = in(Ey), has_base = base != nullptr,
         from = in(base != nullptr ? *base : Ex), to = out(work_.fields[0])](Index k) HWY_ATTR {
          to.set(k, has_base ? from[k] + curl.at_corner(x, y, k) : curl.at_corner(x, y, k));
        });
    work_.numbers = {sign * loops_.residual(0, Ex), sign * loops_.residual(1, Ey)};
  }

  void find_residual() {
    const Fields& fields = *fields_;
    curl_of(*fields.E[0], *fields.E[1], fields.Bz, -1);
    if (fields.Bz != nullptr) {
      sides_->let_out(2, work_.fields[0]);
      sweeps_.over(unknown_corners(), [old = in(*fields.Bz), change = in(change_.fields[0]),
                                       B = out(work_.fields[0])](Index k)
                                          HWY_ATTR { B.set(k, (B[k] - old[k]) - change[k]); });
    }
    if (has_Ez()) {
      sweeps_.over(sweeps_.cells(),
                   [r = reach_, e = in(*fields.e[2]), guess = in(*fields.Ez),
                    change = in(change_.fields[1]), to = out(work_.fields[1])](Index k)
                       HWY_ATTR { to.set(k, r * (e[k] - guess[k]) - change[k]); });
    }
    if (fields.time && Circuit::holds_voltage(model_)) {
      add_voltages(*fields.time);
    }
    std::swap(left_, work_);
  }

  /// Where two sides meet, the circulation of E is the voltage between them.
  void add_voltages(double time) {
    const auto potential = [&](Side side) { return model_.outside(side).potential(time); };
    if (!is_box(grid_)) {
      const std::size_t axis = voltage_axis(grid_);
      const auto [lower, upper] = sides_across(axis);
      work_.numbers.at(axis) += loops_.residual(axis, potential(lower) - potential(upper));
      return;
    }
    for (const Side x : sides_across(0)) {
      for (const Side y : sides_across(1)) {
        work_.fields[0](grid_.end_face(x), grid_.end_face(y)) += 4 * tau_ / grid_.cell_volume() *
                                                                 outward(x) * outward(y) *
                                                                 (potential(y) - potential(x));
      }
    }
  }

  void precondition(KrylovVector& result) {
    preconditioner_.apply(work_, result);
    for (std::size_t axis = 0; axis < 2; ++axis) {
      result.numbers.at(axis) = work_.numbers.at(axis) / loops_.diagonal(axis);
    }
  }

  /// Finds the response's E for a change, and the rows of Ez in `work_`.
  template <bool adds>
  void respond(KrylovVector& x) {
    fill_halo(grid_, x.fields[0], corner_layout, 0);
    CurlChange c{Curl(grid_, tau_), in(x.fields[0])};
    if (loops_.any()) {
      loops_.spread(x.numbers, looped_);
      c.loops = in(looped_);
    }
    if (!has_Ez()) {
      response_.template respond<adds>(c, nullptr, *fields_);
      return;
    }
    Field& Ez = x.fields[1];
    fill_halo(sides_->closed(), Ez, electric_layout(2), 1);
    for_edge_cells(grid_, Boundary::open, [&](Side side, Index k) {
      Ez[k + outward_step(grid_, side)] = (1 - 2 * sides_->kept(side)) * Ez[k];
    });
    const EzChange z(grid_, tau_, reach_, Ez, work_.fields[1]);
    response_.template respond<adds>(c, &z, *fields_);
  }

  /// Leaves in `work_` the residual that a change removes.
  template <bool adds>
  void multiply(KrylovVector& x) {
    respond<adds>(x);
    const Field& B = x.fields[0];
    curl_of(response_.E[0], response_.E[1], model_.electrostatic ? nullptr : &B, 1);
    sides_->for_corners([&, &rows = work_.fields[0]](Side side, std::size_t /*i*/, Index k) {
      rows[k] = B[k] + sides_->kept(side) * (rows[k] - B[k]);
    });
  }

  void apply(KrylovVector& x, KrylovVector& result) override {
    multiply<false>(x);
    precondition(result);
  }

  void take(KrylovVector& x) {
    multiply<true>(x);
    // NOLINTNEXTLINE(*-loop-convert): the captures use i too.
    for (std::size_t i = 0; i < x.fields.size(); ++i) {
      sweeps_.over({x.fields[i].shape()},
                   [more = in(x.fields[i]), sum = out(change_.fields[i]),
                    removed = in(work_.fields[i]), left = out(left_.fields[i])](Index k) HWY_ATTR {
                     sum.set(k, sum[k] + more[k]);
                     left.set(k, left[k] - removed[k]);
                   });
    }
    left_.numbers = {left_.numbers[0] - work_.numbers[0], left_.numbers[1] - work_.numbers[1]};
  }

  const Model& model_;
  const Grid& grid_;
  double tolerance_;
  Sweeps sweeps_;
  CurlResponse<axes> response_;
  CurlPreconditioner<axes> preconditioner_;
  LoopCurrents loops_;
  /// On faces: their part of a change's c.
  std::array<Field, 2> looped_;
  /// The residual, and the sum of the changes.
  KrylovVector left_, change_, work_;
  std::unique_ptr<Gmres> gmres_;
  /// Of the solve in hand.
  const Fields* fields_ = nullptr;
  const OpenSides* sides_ = nullptr;
  double tau_ = 0;
  double reach_ = 0;
  /// The norm of the first preconditioned residual, plus that of the solve which this resumes.
  double first_change_ = 0;
  int spent_ = 0;
  /// Since the last account.
  int iterations_ = 0;
  std::optional<Failure> failure_;
};

}  // namespace

std::unique_ptr<CurlSystem> make_curl_system(const Model& model, Execution execution, bool leans) {
  if (model.three_components) {
    return std::make_unique<Solver<3>>(model, execution, leans);
  }
  return std::make_unique<Solver<2>>(model, execution, leans);
}

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace apem {

Medium::Medium(const Model& model, bool leans) : compliance(face_fields(model.grid)) {
  if (model.three_components && !model.electrostatic) {
    stiffness_z = Field(model.grid.shape());
  }
  if (leans) {
    lower_share = compliance;
    across = turn = per_G = Field(model.grid.shape());
    along = model.three_components ? across : Field();
  }
}

std::unique_ptr<CurlSystem> CurlSystem::make(const Model& model, Execution execution, bool leans) {
  return APEM_KERNEL(execution.kernel, make_curl_system)(model, execution, leans);
}

}  // namespace apem
#endif
