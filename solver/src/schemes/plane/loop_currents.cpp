#include "schemes/plane/loop_currents.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "boundaries.hpp"
#include "circuit.hpp"

namespace apem {

LoopCurrents::LoopCurrents(const Model& model) : grid_(model.grid) {
  const std::array periodic = periodic_axes(grid_);
  for (std::size_t axis = 0; axis < 2 && model.electrostatic; ++axis) {
    if (periodic.at(1 - axis) && (periodic.at(axis) || Circuit::holds_voltage(model))) {
      weights_.at(axis).resize(static_cast<std::size_t>(grid_.cells_along(1 - axis)));
    }
  }
}

template <class Body>
void LoopCurrents::for_faces(std::size_t axis, const Body& body) const {
  const Field::Shape faces = grid_.face_shape(axis);
  const Index last = grid_.cells_along(axis);
  for (Index j = 0; j < faces.rows && !weights_.at(axis).empty(); ++j) {
    for (Index i = 0; i < faces.size; ++i) {
      const Index place = axis == 0 ? i : j;
      body(static_cast<std::size_t>(axis == 0 ? j : i), i + j * faces.stride,
           place == 0 || place == last ? 0.5 : 1);
    }
  }
}

void LoopCurrents::prepare(double tau, const std::array<Field, 2>& compliance) {
  const double root = std::sqrt(static_cast<double>(grid_.cell_count()));
  for (std::size_t axis = 0; axis < 2; ++axis) {
    std::vector<double>& weights = weights_.at(axis);
    if (weights.empty()) {
      continue;
    }
    std::ranges::fill(weights, 0.0);
    for_faces(axis, [&](std::size_t line, Index k, double length) {
      weights[line] += length * compliance.at(axis)[k];
    });
    std::ranges::transform(weights, weights.begin(), [](double sum) { return 1 / sum; });
    const auto lines = static_cast<double>(weights.size());
    const double mean = std::accumulate(weights.begin(), weights.end(), 0.0) / lines;
    std::ranges::transform(weights, weights.begin(),
                           [mean](double weight) { return weight / mean; });
    // A unit amount weighs as much as a stream function of unit norm.
    curl_scale_.at(axis) = tau / grid_.along(1 - axis).length() / root;
    residual_scale_.at(axis) = tau / grid_.width(axis) / root;
    diagonal_.at(axis) = curl_scale_.at(axis) * residual_scale_.at(axis) * lines / mean;
  }
}

void LoopCurrents::spread(const std::array<double, 2>& amounts, std::array<Field, 2>& curl) const {
  for (std::size_t axis = 0; axis < 2; ++axis) {
    const double scale = amounts.at(axis) * curl_scale_.at(axis);
    Field& faces = curl.at(axis);
    const std::vector<double>& weights = weights_.at(axis);
    for_faces(axis, [&](std::size_t line, Index k, double /*length*/) {
      faces[k] = scale * weights[line];
    });
  }
}

double LoopCurrents::residual(std::size_t axis, const Field& E) const {
  const std::vector<double>& weights = weights_.at(axis);
  double sum = 0;
  for_faces(axis, [&](std::size_t line, Index k, double length) {
    sum += length * weights[line] * E[k];
  });
  return residual_scale_.at(axis) * sum;
}

double LoopCurrents::residual(std::size_t axis, double voltage) const {
  const auto lines = static_cast<double>(weights_.at(axis).size());
  return residual_scale_.at(axis) * lines * voltage / grid_.width(axis);
}

}  // namespace apem
