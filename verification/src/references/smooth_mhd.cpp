#include "references/smooth_mhd.hpp"

#include <algorithm>

#include "apem/solver/errors.hpp"
#include "measure/columns.hpp"
#include "references/collocation.hpp"
#include "references/ode.hpp"

namespace apem::verification {
namespace {

using Eigen::ArrayXd;
using Eigen::MatrixXd;

/// A state has the columns u, B, p and each species' n.
class SmoothMhd {
 public:
  explicit SmoothMhd(const Case& setup) : setup_(setup), model_(setup.model), basis_(model_.grid) {
    const auto is_unlike = [&](const Species& species) {
      return !species.has_energy || species.gamma != model_.species[0].gamma;
    };
    const auto is_fixed_charge = [](double charge) { return charge != 0; };
    if (model_.species.empty() || std::ranges::any_of(model_.species, is_unlike) ||
        std::ranges::any_of(model_.background.flattened(), is_fixed_charge)) {
      throw InputError(
          "the ideal MHD solution needs no background, and a pressure and one gamma for every "
          "species");
    }
  }

  [[nodiscard]] MatrixXd solve() const {
    const MatrixXd start = initial_state();
    OdeState flat(start.data(), start.data() + start.size());
    const auto shaped = [&](auto& values) {
      return MatrixXd::Map(values.data(), start.rows(), start.cols());
    };
    integrate([&](const OdeState& now, OdeState& rate) { shaped(rate) = rates(shaped(now)); }, flat,
              setup_.end_time, 1e-9);
    return columns_in(shaped(flat));
  }

 private:
  static Index u(std::size_t axis) { return static_cast<Index>(axis % 3); }
  static Index B(std::size_t axis) { return 3 + u(axis); }
  static constexpr Index p = 6;
  static Index n(std::size_t s) { return 7 + static_cast<Index>(s); }
  static std::size_t axis_of(const Unknown& unknown) {
    return static_cast<std::size_t>(unknown.component - 'x');
  }

  [[nodiscard]] ArrayXd density(const MatrixXd& W) const {
    ArrayXd sum = basis_.zeros();
    for (std::size_t s = 0; s < model_.species.size(); ++s) {
      sum += model_.species[s].mass * W.col(n(s)).array();
    }
    return sum;
  }

  [[nodiscard]] MatrixXd initial_state() const {
    using Quantity = Unknown::Quantity;
    const MatrixXd data = collocated_data(setup_, basis_);
    MatrixXd W = MatrixXd::Zero(data.rows(), n(model_.species.size()));
    for (const Unknown& unknown : Unknowns(model_)) {
      const auto values = data.col(static_cast<Index>(unknown.index));
      if (unknown.quantity == Quantity::magnetic) {
        W.col(B(axis_of(unknown))) = values;
      } else if (const auto s = unknown.species; s && unknown.quantity == Quantity::flux) {
        W.col(u(axis_of(unknown))) += model_.species[*s].mass * values;
      } else if (s) {
        W.col(unknown.quantity == Quantity::pressure ? p : n(*s)) += values;
      }
    }
    const ArrayXd rho = density(W);
    for (std::size_t i = 0; i < 3; ++i) {
      W.col(u(i)).array() /= rho;
    }
    return W;
  }

  [[nodiscard]] MatrixXd rates(const MatrixXd& W) const {
    const auto of = [&](Index column) { return ArrayXd(W.col(column)); };
    const auto carried = [&](Index column) {
      return ArrayXd(of(u(0)) * basis_.d(0, of(column)) + of(u(1)) * basis_.d(1, of(column)));
    };
    const auto cross_B = [&](const std::array<ArrayXd, 3>& v, std::size_t i) {
      return ArrayXd(v.at((i + 1) % 3) * of(B(i + 2)) - v.at((i + 2) % 3) * of(B(i + 1)));
    };
    const std::array<ArrayXd, 3> velocity{of(u(0)), of(u(1)), of(u(2))};
    std::array<ArrayXd, 3> J;
    for (std::size_t i = 0; i < 3; ++i) {
      J.at(i) = basis_.curl(i, [&](std::size_t j) { return of(B(j)); });
    }
    const ArrayXd rho = density(W);
    MatrixXd rate(W.rows(), W.cols());
    for (std::size_t i = 0; i < 3; ++i) {
      rate.col(u(i)) = (cross_B(J, i) - basis_.d(i, of(p))) / rho - carried(u(i));
      rate.col(B(i)) = basis_.curl(i, [&](std::size_t j) { return cross_B(velocity, j); });
    }
    rate.col(p) = -carried(p) -
                  model_.species[0].gamma * of(p) * basis_.divergence({velocity[0], velocity[1]});
    for (std::size_t s = 0; s < model_.species.size(); ++s) {
      rate.col(n(s)) = -basis_.divergence({of(n(s)) * velocity[0], of(n(s)) * velocity[1]});
    }
    return rate;
  }

  [[nodiscard]] MatrixXd columns_in(const MatrixXd& W) const {
    const std::vector<Unknown> columns = study_columns(model_);
    MatrixXd U = MatrixXd::Constant(W.rows(), std::ssize(columns), not_measured);
    for (const Unknown& unknown : columns) {
      auto values = U.col(static_cast<Index>(unknown.index));
      const auto s = unknown.species;
      if (unknown.quantity == Unknown::Quantity::magnetic) {
        values = W.col(B(axis_of(unknown)));
      } else if (is_total_pressure(unknown)) {
        values = W.col(p);
      } else if (s && unknown.quantity == Unknown::Quantity::density) {
        values = W.col(n(*s));
      } else if (s && unknown.quantity == Unknown::Quantity::flux) {
        values = W.col(n(*s)).cwiseProduct(W.col(u(axis_of(unknown))));
      }
    }
    return U;
  }

  const Case& setup_;
  const Model& model_;
  Collocation basis_;
};

}  // namespace

Solution smooth_mhd(const Settings& problem, Index points) {
  return collocated_solution(problem, points,
                             [](const Case& setup) { return SmoothMhd(setup).solve(); });
}

}  // namespace apem::verification
