#include "measure/orders.hpp"

#include <cmath>

#include "measure/numbers.hpp"

namespace apem::verification {
namespace {

double log_error(double error) {
  return error > 0 && std::isfinite(error) ? std::log(error) : not_measured;
}

/// Solves (r₁ᵖ − 1)/(1 − r₂⁻ᵖ) = exp(log_ratio) by bisection: the left side grows with p.
double order_of_three(double r1, double r2, double log_ratio) {
  // The bracket is lopsided so that no midpoint is 0, where the left side is 0/0.
  double low = -30;
  double high = 40;
  for (int halving = 0; halving < 50; ++halving) {
    const double p = (low + high) / 2;
    const double predicted = std::expm1(p * std::log(r1)) / -std::expm1(-p * std::log(r2));
    (std::log(predicted) < log_ratio ? low : high) = p;
  }
  return std::isnan(log_ratio) ? not_measured : low;
}

}  // namespace

std::vector<double> pairwise_orders(const std::vector<double>& h,
                                    const std::vector<double>& errors) {
  std::vector<double> orders;
  for (std::size_t i = 1; i < errors.size(); ++i) {
    orders.push_back((log_error(errors[i - 1]) - log_error(errors[i])) / std::log(h[i - 1] / h[i]));
  }
  return orders;
}

double fitted_order(const std::vector<double>& h, const std::vector<double>& errors) {
  if (errors.size() < 2) {
    return not_measured;
  }
  double mean = 0;
  for (std::size_t i = 0; i < errors.size(); ++i) {
    mean += std::log(h[i]) / static_cast<double>(errors.size());
  }
  double covariance = 0;
  double variance = 0;
  for (std::size_t i = 0; i < errors.size(); ++i) {
    const double offset = std::log(h[i]) - mean;
    covariance += offset * log_error(errors[i]);
    variance += offset * offset;
  }
  return covariance / variance;
}

std::vector<double> successive_orders(const std::vector<double>& h,
                                      const std::vector<double>& differences) {
  std::vector<double> orders;
  for (std::size_t i = 1; i < differences.size(); ++i) {
    orders.push_back(order_of_three(h[i - 1] / h[i], h[i] / h[i + 1],
                                    log_error(differences[i - 1]) - log_error(differences[i])));
  }
  return orders;
}

}  // namespace apem::verification
