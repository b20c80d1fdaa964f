#pragma once

#include <array>
#include <vector>

#include "apem/solver/model.hpp"

namespace apem {

/// The currents that no stream function makes, in the electrostatic model. Two run round a doubly
/// periodic plane, and keep the mean of E at zero. Or one runs through an outer circuit, between
/// two sides that do not meet, and keeps their voltage. Each is spread over the lines along its
/// axis by how well those conduct, so that it avoids vacuum as the true current will.
class LoopCurrents {
 public:
  explicit LoopCurrents(const Model& model);

  /// `compliance` is the E of a unit curl.
  void prepare(double tau, const std::array<Field, 2>& compliance);

  [[nodiscard]] bool any() const { return !weights_[0].empty() || !weights_[1].empty(); }

  /// Writes the τ ∇×B of these amounts of them, along each axis that has one.
  void spread(const std::array<double, 2>& amounts, std::array<Field, 2>& curl) const;
  /// The mean of E along an axis, as the 2-norm of τ E/h.
  [[nodiscard]] double residual(std::size_t axis, const Field& E) const;
  /// That of a field with this integral along each line.
  [[nodiscard]] double residual(std::size_t axis, double voltage) const;
  /// The residual that a unit amount makes.
  [[nodiscard]] double diagonal(std::size_t axis) const { return diagonal_.at(axis); }

 private:
  /// Calls `body(line, index, length in cells)` for each face along an axis that has a loop.
  template <class Body>
  void for_faces(std::size_t axis, const Body& body) const;

  const Grid& grid_;
  /// For each axis, each line along it. Empty if there are no loops.
  std::array<std::vector<double>, 2> weights_;
  std::array<double, 2> curl_scale_{}, residual_scale_{}, diagonal_{1, 1};
};

}  // namespace apem
