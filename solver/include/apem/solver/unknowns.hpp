#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "apem/solver/case.hpp"

namespace apem {

/// What one of a model's unknowns is, and where it lives.
struct Unknown {
  enum class Quantity { density, flux, electric, magnetic, pressure };
  enum class Place { cells, faces };
  /// Whether it keeps or changes its sign in a wall's mirror.
  enum class Parity { even, odd };

  /// Its place in `State::unknowns`.
  std::size_t index = 0;
  /// As in final.csv.
  std::string name;
  /// Empty for a field, and for the density of Boltzmann electrons.
  std::optional<std::size_t> species;
  Quantity quantity = Quantity::density;
  /// 'x', 'y' or 'z', or 0 for a scalar.
  char component = 0;
  Place place = Place::cells;
  Parity parity = Parity::even;
  /// In SI, and as powers of length, mass, time and current.
  std::string_view unit;
  std::array<int, 4> dimension{};
  /// `place` and `parity` are along x, and these along y. A line has only cells that way.
  Place place_y = Place::cells;
  Parity parity_y = Parity::even;

  [[nodiscard]] bool on_faces(std::size_t axis = 0) const {
    return (axis == 0 ? place : place_y) == Place::faces;
  }
  /// Where its value k along an axis lies.
  [[nodiscard]] double position(const Grid& grid, Index k, std::size_t axis = 0) const {
    const Grid line = grid.along(axis);
    return on_faces(axis) ? line.face(k) : line.centre(k);
  }
  /// Its mean over the places around the centre of the cell of index k.
  [[nodiscard]] double centred(const Field& field, Index k) const {
    const auto in_row = [&](Index at) {
      return on_faces() ? (field[at] + field[at + 1]) / 2 : field[at];
    };
    return on_faces(1) ? (in_row(k) + in_row(k + field.stride())) / 2 : in_row(k);
  }
  /// The factor that takes it from scaled units to these.
  [[nodiscard]] double scale(const Units& units) const;
  /// Its name for an axis, with the unit in an SI case.
  [[nodiscard]] std::string label(const Units& units) const;
};

/// The unknowns of a model, in the order of `State::unknowns`.
class Unknowns {
 public:
  explicit Unknowns(const Model& model);

  [[nodiscard]] auto begin() const { return all_.begin(); }
  [[nodiscard]] auto end() const { return all_.end(); }
  [[nodiscard]] std::size_t size() const { return all_.size(); }
  const Unknown& operator[](std::size_t index) const { return all_.at(index); }

  /// By name, in any letter case. Null if there is none.
  [[nodiscard]] const Unknown* find(std::string_view name) const;

  /// The index of a density, a pressure, or a component of a flux or a field. Each throws
  /// std::out_of_range if the model has no such unknown.
  [[nodiscard]] std::size_t n(std::size_t species) const;
  [[nodiscard]] std::size_t p(std::size_t species) const;
  [[nodiscard]] std::size_t q(std::size_t species, char component) const;
  [[nodiscard]] std::size_t E(char component) const;
  [[nodiscard]] std::size_t B(char component) const;

 private:
  std::vector<Unknown> all_;
};

}  // namespace apem
