#include "schemes/plane/loop_currents.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "halo.hpp"

namespace apem {

LoopCurrents::LoopCurrents(const Model& model) : grid_(model.grid) {
  if (model.electrostatic && grid_.boundary == Boundary::periodic &&
      grid_.boundary_y == Boundary::periodic) {
    weights_[0].resize(static_cast<std::size_t>(grid_.cells_y));
    weights_[1].resize(static_cast<std::size_t>(grid_.cells));
  }
}

template <class Body>
void LoopCurrents::for_faces(std::size_t axis, const Body& body) const {
  const Index stride = grid_.step(1);
  for (Index j = 0; j < grid_.cells_y && !weights_.at(axis).empty(); ++j) {
    for (Index i = 0; i < grid_.cells; ++i) {
      body(static_cast<std::size_t>(axis == 0 ? j : i), i + j * stride);
    }
  }
}

void LoopCurrents::prepare(double tau, const std::array<Field, 2>& compliance) {
  const double root = std::sqrt(static_cast<double>(grid_.cell_count()));
  for (std::size_t axis = 0; axis < 2 && !weights_.at(axis).empty(); ++axis) {
    std::vector<double>& weights = weights_.at(axis);
    std::ranges::fill(weights, 0.0);
    for_faces(axis, [&](std::size_t line, Index k) { weights[line] += compliance.at(axis)[k]; });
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

void LoopCurrents::add(const std::array<double, 2>& amounts, std::array<Field, 2>& curl) const {
  for (std::size_t axis = 0; axis < 2 && !weights_.at(axis).empty(); ++axis) {
    const double scale = amounts.at(axis) * curl_scale_.at(axis);
    Field& faces = curl.at(axis);
    const std::vector<double>& weights = weights_.at(axis);
    for_faces(axis, [&](std::size_t line, Index k) { faces[k] += scale * weights[line]; });
    fill_halo(grid_, faces, face_layout(axis, Parity::even), 0);
  }
}

double LoopCurrents::residual(std::size_t axis, const Field& E) const {
  const std::vector<double>& weights = weights_.at(axis);
  double sum = 0;
  for_faces(axis, [&](std::size_t line, Index k) { sum += weights[line] * E[k]; });
  return residual_scale_.at(axis) * sum;
}

}  // namespace apem
