#pragma once

#include <array>
#include <span>
#include <vector>

#include "boundaries.hpp"
#include "schemes/lorentz_stage.hpp"

namespace apem {

/// MagneticBoundary's law on the open sides of a plane. If B* is what a wall would leave there,
/// with r = 2τ/h,
///
///     B′ = outer + kept (B* − outer),     kept = λ/(λ + r),
///
/// for Bz and the B that runs along the side. An incident wave adds 2λ E to `outer`. A corner
/// between two open sides takes one's law after the other's. An electrostatic model has none.
///
/// As λ → 0 the law fixes Bz, which a wall also needs to be uniform along it. There a corner
/// between the two is the wall's alone.
class OpenSides {
 public:
  explicit OpenSides(const Model& model);

  /// For a stage that ends at `time`. With no `fluids`, the outer plasma is left out.
  void begin(double tau, double time, std::span<const LorentzStage::Known> fluids);

  /// 1 on any other side.
  [[nodiscard]] double kept(Side side) const { return edge(side).kept; }
  /// The grid with walls for open sides, for which B* is found.
  [[nodiscard]] const Grid& closed() const { return closed_; }

  /// Calls `body(side, i, index)` for corner i of each open side, if it takes that side's law.
  template <class Body>
  void for_corners(const Body& body) const {
    const Grid& grid = model_.grid;
    for (const Side side : four_sides) {
      const std::size_t along = 1 - axis_of(side);
      const auto yields = [&](std::size_t end) {
        return walls_prevail_ && grid.kind(sides_across(along).at(end)) == Boundary::wall;
      };
      const Index end = edge(side).open ? grid.cells_along(along) + (yields(1) ? 0 : 1) : 0;
      for (Index i = yields(0) ? 1 : 0; i < end; ++i) {
        body(side, static_cast<std::size_t>(i),
             grid.end_face(side) * grid.step(1 - along) + i * grid.step(along));
      }
    }
  }

  /// Takes a component of B from B* to B′.
  void let_out(std::size_t component, Field& B) const;

 private:
  struct Edge {
    bool open = false;
    double kept = 1;
    /// The outer values.
    std::vector<double> Bz{}, B{};
  };

  [[nodiscard]] const Edge& edge(Side side) const {
    return edges_.at(static_cast<std::size_t>(side));
  }
  void follow_plasma(Side side, double tau, std::span<const LorentzStage::Known> fluids,
                     Edge& edge);
  void find_shifts(Side side, double tau, std::span<const LorentzStage::Known> fluids,
                   Polarisation pair);

  const Model& model_;
  Grid closed_;
  std::array<Edge, 4> edges_;
  /// Of the cells along one side.
  std::vector<double> shifts_;
  bool walls_prevail_ = false;
};

}  // namespace apem
