#pragma once

#include <array>
#include <vector>

#include "apem/solver/model.hpp"

namespace apem {

/// A model's sources and forces in each cell, at one time.
class Drives {
 public:
  /// Each has size 0 if the species has no such drive.
  struct Values {
    Field source;
    std::array<Field, 3> force;
    /// The integral of the source.
    double births = 0;
  };

  explicit Drives(const Model& model);

  void move_to(const Model& model, double time);

  [[nodiscard]] bool any() const { return any_; }
  const Values& operator[](std::size_t species) const { return values_[species]; }

 private:
  void sample(const Model& model, double time, bool steady);

  bool any_;
  std::vector<Values> values_;
};

}  // namespace apem
