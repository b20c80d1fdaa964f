#pragma once

#include <array>
#include <memory>
#include <optional>

#include "circuit.hpp"
#include "linear/gmres.hpp"
#include "linear/multigrid.hpp"
#include "tridiagonal.hpp"

namespace apem {

/// The linear part of BoltzmannBalance: the E of a change u in ln n, and the charge that this E
/// accounts for,
///
///     Z E = T ∇u,        charge = ∇·(stiffness E + the mean of crosswise Ē).
///
/// u is zero on a side that is held at a potential. Any other side keeps its E.
class Screening final : LinearMap {
 public:
  using Vector = std::array<Field*, 2>;

  Screening(const Model& model, Execution execution);

  /// `held` goes by side.
  void prepare(const Circuit& circuit, const std::array<bool, 4>& held);

  /// E for a unit step in u across a face.
  [[nodiscard]] double field_unit(std::size_t axis) const { return field_unit_.at(axis); }
  /// It sets the ghosts of `u`.
  void add_field_of(Field& u, Vector E) const;
  void find_charge(Vector E, Field& charge);
  /// For cell k: the size of the terms in its charge, and what a unit u there adds to that charge.
  [[nodiscard]] double size_of_terms(Vector E, Index k) const;
  [[nodiscard]] double diagonal(Index k) const;

  /// Solves mass u + the charge of u = rhs, and spoils `mass`. On a plane it stops at an error of
  /// about u², and returns whether that is rounding.
  bool solve(Field& mass, const Field& rhs, Field& u);

  /// Of all solves so far.
  int iterations = 0;

 private:
  bool iterate(const Field& rhs, Field& u);
  void apply(KrylovVector& x, KrylovVector& result) override;

  const Grid& grid_;
  int threads_;
  std::array<double, 2> field_unit_{};
  std::array<bool, 4> held_{};
  /// Over the cell's width, on faces.
  std::array<Field, 2> stiffness_;
  Field work_;
  /// On a line.
  std::optional<Tridiagonal> tridiagonal_;
  /// The rest are on a plane.
  const std::array<Field, 2>* crosswise_ = nullptr;
  const Field* mass_ = nullptr;
  std::array<Field, 2> E_;
  Field turned_;
  std::unique_ptr<Multigrid> multigrid_;
  std::unique_ptr<Gmres> gmres_;
};

}  // namespace apem
