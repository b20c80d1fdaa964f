#include "measure/convergence.hpp"

#include <algorithm>
#include <cmath>

#include "measure/orders.hpp"

namespace apem::verification {
namespace {

constexpr double round_off = 1e-14;
constexpr double settled_order_change = 0.15;
constexpr double tolerable_reference_share = 0.15;

std::vector<double> relative_norms(const std::vector<Profile>& differences, const Profile& scale,
                                   Norm norm) {
  const double size = norm_of(scale, norm);
  std::vector<double> norms;
  norms.reserve(differences.size());
  for (const Profile& each : differences) {
    norms.push_back(norm_of(each, norm) / (size > 0 ? size : 1));
  }
  return norms;
}

Errors errors_in(const Sweep& sweep, const std::vector<Profile>& differences, Norm norm) {
  Errors errors;
  errors.values = relative_norms(differences,
                                 sweep.reference ? *sweep.reference : sweep.solutions.back(), norm);
  errors.orders = sweep.reference ? pairwise_orders(sweep.h, errors.values)
                                  : successive_orders(sweep.h, errors.values);
  // The fit is to the errors that these orders imply, which unequal ratios do not bias.
  std::vector<double> implied{1};
  for (std::size_t i = 0; i < errors.orders.size(); ++i) {
    const double factor = std::pow(sweep.h[i + 1] / sweep.h[i], errors.orders[i]);
    implied.push_back(implied.back() * factor);
  }
  errors.fitted_order = fitted_order(sweep.h, implied);
  return errors;
}

/// With two solutions only, the order has to come from the reference.
Richardson extrapolate(const Sweep& sweep, const std::vector<Profile>& steps, Norm norm,
                       double order_against_reference) {
  if (steps.empty()) {
    return {};
  }
  const std::vector<double> sizes = relative_norms(steps, sweep.solutions.back(), norm);
  Richardson result;
  result.order =
      sizes.size() > 1 ? successive_orders(sweep.h, sizes).back() : order_against_reference;
  const double gain = richardson_gain(sweep.h[steps.size() - 1] / sweep.h.back(), result.order);
  if (std::isnan(gain) || gain <= 0) {
    return result;
  }
  result.error = sizes.back() / gain;
  result.gci = gci_safety_factor * result.error;
  if (sweep.reference && steps.back().x.size() > 1 && steps.back().y.size() != 1) {
    Profile limit = restricted(sweep.solutions.back(), steps.back());
    std::ranges::transform(limit.values, steps.back().values, limit.values.begin(),
                           [gain](double u, double d) { return u + d / gain; });
    result.extrapolated_error = relative_error(limit, *sweep.reference, norm);
  }
  return result;
}

bool reference_too_coarse(const Sweep& sweep, const Convergence& result) {
  if (!sweep.reference) {
    return false;
  }
  // Knowing no better, suppose that the reference comes from the same method.
  const double order = std::isnan(result.richardson.order) ? 1 : result.richardson.order;
  const double share = sweep.reference_error
                           ? *sweep.reference_error / result.errors().finest()
                           : std::pow(sweep.reference->h() / sweep.solutions.back().h(), order);
  return share > tolerable_reference_share;
}

bool not_asymptotic(const std::vector<double>& orders) {
  const std::size_t count = orders.size();
  return (count > 0 && orders.back() <= 0) ||
         (count > 1 && std::abs(orders[count - 1] - orders[count - 2]) > settled_order_change);
}

}  // namespace

double richardson_gain(double ratio, double order) { return std::pow(ratio, order) - 1; }

Convergence measure_convergence(const Sweep& sweep, Norm norm) {
  std::vector<Profile> steps;
  std::vector<Profile> errors;
  for (std::size_t i = 0; i < sweep.solutions.size(); ++i) {
    if (i > 0) {
      steps.push_back(difference(sweep.solutions[i], sweep.solutions[i - 1]));
    }
    if (sweep.reference) {
      errors.push_back(difference(sweep.solutions[i], *sweep.reference));
    }
  }
  const std::vector<Profile>& differences = sweep.reference ? errors : steps;

  Convergence result{.h = sweep.h,
                     .norm = norm,
                     .successive = !sweep.reference,
                     .reference_error = sweep.reference_error.value_or(0)};
  result.h.resize(differences.size());
  result.by_norm = {errors_in(sweep, differences, Norm::l1),
                    errors_in(sweep, differences, Norm::l2),
                    errors_in(sweep, differences, Norm::max)};
  const Errors& chosen = result.errors();
  result.exact = std::ranges::all_of(chosen.values, [](double e) { return e < round_off; });
  result.too_few_digits = sweep.rounding > std::max(round_off, tolerable_reference_share *
                                                                   result.by_norm.front().finest());
  if (!result.exact) {
    result.richardson = extrapolate(sweep, steps, norm, chosen.finest_order());
    result.not_asymptotic = not_asymptotic(chosen.orders);
    result.reference_too_coarse = reference_too_coarse(sweep, result);
  }
  if (result.reference_too_coarse && !sweep.reference_error) {
    // The finest solution cannot be nearer the reference than the truth, but by the reference's
    // error.
    result.reference_error = std::fmax(0, result.richardson.error - chosen.finest());
  }
  return result;
}

ErrorCurve worst_curve(const std::vector<ErrorCurve>& curves) {
  const Convergence& first = curves.front().convergence;
  Convergence worst{.h = first.h, .norm = first.norm};
  Errors& errors = worst.by_norm.at(static_cast<std::size_t>(first.norm));
  for (std::size_t i = 0; i < first.h.size(); ++i) {
    errors.values.push_back(largest(mapped(curves, [&](auto& c) { return c.errors().values[i]; })));
  }
  errors.orders = pairwise_orders(first.h, errors.values);
  worst.reference_error =
      largest(mapped(curves, [](auto& c) { return c.convergence.reference_error; }));
  return {curves.front().problem, curves.front().solver, "", worst, curves.front().levels};
}

}  // namespace apem::verification
