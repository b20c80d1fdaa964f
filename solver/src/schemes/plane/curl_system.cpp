#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "schemes/plane/curl_system.cpp"
#include "kernels/each_target.hpp"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "schemes/mass_fluxes.hpp"
#include "schemes/plane/curl_preconditioner-inl.hpp"
#include "schemes/plane/loop_currents.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {
namespace {

constexpr int most_iterations = 2000;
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
    residual_.fields.emplace_back(distinct_corners(grid_));
    if (has_Ez()) {
      residual_.fields.emplace_back(grid_.shape());
    }
    change_ = residual_;
    gmres_ = Gmres::make(residual_, execution);
  }

  void solve(const Fields& fields, double tau, const OpenSides& sides) override {
    fields_ = &fields;
    sides_ = &sides;
    tau_ = tau;
    reach_ = tau / std::min(grid_.h(), grid_.width(1));
    for (Field& field : change_.fields) {
      field.fill(0);
    }
    double change = -1;
    for (int iterations = 0;;) {
      const double left = find_residual();
      const double terms = size_of_terms();
      if (!(left > rounding * terms) || !std::isfinite(left)) {
        return;
      }
      if (change < 0) {
        preconditioner_.prepare(tau, sides);
        loops_.prepare(tau, preconditioner_.compliance);
      } else if (left <= wanted(change, terms)) {
        return;
      }
      if (iterations >= most_iterations) {
        excess_ = left / wanted(change, terms);
        return;
      }
      KrylovVector& x = gmres_->vector();
      precondition(x);
      change = change < 0 ? gmres_->norm(x) : change;
      const Gmres::Outcome outcome =
          gmres_->cycle(*this, std::clamp(0.3 * wanted(change, terms) / left, most_reduction, 0.3));
      iterations += std::max(outcome.iterations, 1);
      iterations_ += outcome.iterations;
      take(gmres_->vector());
    }
  }

  void account(StepReport& report) override {
    report.iterations += std::exchange(iterations_, 0);
    if (const double excess = std::exchange(excess_, 0); excess > 0) {
      report.failure = fmt::format(
          "the solve for the fields did not converge, and was {:.2g} times its tolerance "
          "after {} iterations. Whistlers that cross many cells in a step can do that",
          excess, most_iterations);
    }
  }

 private:
  [[nodiscard]] bool has_Ez() const { return medium.stiffness_z.size() > 0; }
  [[nodiscard]] Region unknown_corners() const { return {residual_.fields[0].shape()}; }

  /// The residual that may be left. No B holds an electrostatic one's scale, so there E does.
  [[nodiscard]] double wanted(double change, double terms) const {
    const double scale = model_.electrostatic ? terms + change * preconditioner_.weakest : change;
    return std::max(tolerance_ * scale, rounding * terms);
  }

  /// E must have its ghosts.
  double size_of_terms() {
    const Fields& fields = *fields_;
    KrylovVector& sizes = gmres_->vector();
    sweeps_.over(unknown_corners(), [r = reach_, Ex = in(*fields.E[0]), Ey = in(*fields.E[1]),
                                     has_B = fields.Bz != nullptr,
                                     Bz = in(fields.Bz != nullptr ? *fields.Bz : change_.fields[0]),
                                     to = out(sizes.fields[0])](Index k) HWY_ATTR {
      to.set(k, 2 * r * (abs(Ex[k]) + abs(Ey[k])) + (has_B ? abs(Bz[k]) : 0.0));
    });
    if (has_Ez()) {
      sweeps_.over(sweeps_.cells(), [r = reach_, e = in(*fields.e[2]), guess = in(*fields.Ez),
                                     to = out(sizes.fields[1])](Index k)
                                        HWY_ATTR { to.set(k, r * (abs(e[k]) + abs(guess[k]))); });
    }
    sizes.numbers = {};
    return gmres_->norm(sizes);
  }

  /// Writes base + sign τ ∇×E at the corners, as walls would have it, and sign times the means of
  /// E.
  void curl_of(Field& Ex, Field& Ey, const Field* base, double sign) {
    fill_halo(sides_->closed(), Ex, electric_layout(0), 1);
    fill_halo(sides_->closed(), Ey, electric_layout(1), 1);
    sweeps_.over(
        unknown_corners(),
        [curl = Curl(grid_, sign * tau_), x = in(Ex), y = in(Ey), has_base = base != nullptr,
         from = in(base != nullptr ? *base : Ex), to = out(residual_.fields[0])](Index k) HWY_ATTR {
          to.set(k, has_base ? from[k] + curl.at_corner(x, y, k) : curl.at_corner(x, y, k));
        });
    residual_.numbers = {sign * loops_.residual(0, Ex), sign * loops_.residual(1, Ey)};
  }

  /// Returns its norm.
  double find_residual() {
    const Fields& fields = *fields_;
    curl_of(*fields.E[0], *fields.E[1], fields.Bz, -1);
    if (fields.Bz != nullptr) {
      sides_->let_out(2, residual_.fields[0]);
      sweeps_.over(unknown_corners(), [old = in(*fields.Bz), change = in(change_.fields[0]),
                                       B = out(residual_.fields[0])](Index k)
                                          HWY_ATTR { B.set(k, (B[k] - old[k]) - change[k]); });
    }
    if (has_Ez()) {
      sweeps_.over(sweeps_.cells(),
                   [r = reach_, e = in(*fields.e[2]), guess = in(*fields.Ez),
                    change = in(change_.fields[1]), to = out(residual_.fields[1])](Index k)
                       HWY_ATTR { to.set(k, r * (e[k] - guess[k]) - change[k]); });
    }
    return gmres_->norm(residual_);
  }

  void precondition(KrylovVector& result) {
    preconditioner_.apply(residual_, result);
    for (std::size_t axis = 0; axis < 2; ++axis) {
      result.numbers.at(axis) = residual_.numbers.at(axis) / loops_.diagonal(axis);
    }
  }

  /// The fields that a change makes. Unless it `adds` them, they are in the response's E, and e_z
  /// in the residual.
  template <bool adds>
  void respond(KrylovVector& x) {
    fill_halo(grid_, x.fields[0], corner_layout, 0);
    for (std::size_t axis = 0; axis < 2; ++axis) {
      sweeps_.over(sweeps_.faces(axis), [axis, curl = Curl(grid_, tau_), B = in(x.fields[0]),
                                         to = out(response_.E[axis])](Index k)
                                            HWY_ATTR { to.set(k, curl.on_face(B, k, axis)); });
    }
    loops_.add(x.numbers, response_.E);
    Field* Ez = has_Ez() ? &x.fields[1] : nullptr;
    if (Ez != nullptr) {
      fill_halo(sides_->closed(), *Ez, electric_layout(2), 1);
      for_edge_cells(grid_, Boundary::open, [&](Side side, Index k) {
        (*Ez)[k + outward_step(grid_, side)] = (1 - 2 * sides_->kept(side)) * (*Ez)[k];
      });
    }
    response_.template respond<adds>(tau_, Ez, 1 / reach_, residual_.fields.back(), *fields_);
  }

  void apply(KrylovVector& x, KrylovVector& result) override {
    respond<false>(x);
    if (has_Ez()) {
      sweeps_.over(sweeps_.cells(),
                   [r = reach_, change = in(x.fields[1]), e = out(residual_.fields[1])](Index k)
                       HWY_ATTR { e.set(k, change[k] - r * e[k]); });
    }
    const Field& B = x.fields[0];
    curl_of(response_.E[0], response_.E[1], model_.electrostatic ? nullptr : &B, 1);
    for (const Side side : four_sides) {
      if (const double kept = sides_->kept(side); kept < 1) {
        Field& rows = residual_.fields[0];
        for_edge(grid_, side, grid_.end_face(side), true,
                 [&](Index k) { rows[k] = B[k] + kept * (rows[k] - B[k]); });
      }
    }
    precondition(result);
  }

  void take(KrylovVector& x) {
    respond<true>(x);
    for (std::size_t i = 0; i < x.fields.size(); ++i) {
      sweeps_.over({x.fields[i].shape()}, [more = in(x.fields[i]), sum = out(change_.fields[i])](
                                              Index k) HWY_ATTR { sum.set(k, sum[k] + more[k]); });
    }
  }

  const Model& model_;
  const Grid& grid_;
  double tolerance_;
  Sweeps sweeps_;
  CurlResponse<axes> response_;
  CurlPreconditioner<axes> preconditioner_;
  LoopCurrents loops_;
  KrylovVector residual_, change_;
  std::unique_ptr<Gmres> gmres_;
  /// Of the solve in hand.
  const Fields* fields_ = nullptr;
  const OpenSides* sides_ = nullptr;
  double tau_ = 0;
  double reach_ = 0;
  /// Since the last account. `excess_` is a failed solve's residual over its tolerance.
  int iterations_ = 0;
  double excess_ = 0;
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

double least_stiffness(const Model& model, double tau) {
  const double reach = tau / std::min(model.grid.h(), model.grid.width(1));
  return std::max(
      {model.lambda * model.lambda, 0.01 * vacuum_stiffness(model, tau), 1e-24 * reach * reach});
}

}  // namespace apem
#endif
