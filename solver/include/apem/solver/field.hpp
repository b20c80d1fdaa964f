#pragma once

#include <cstddef>
#include <new>
#include <span>
#include <vector>

namespace apem {

using Index = std::ptrdiff_t;

/// One value for each cell or each face. Face k is the left face of cell k, so a grid of N cells
/// has faces 0 to N. Indices run `ghosts` places past each end, for the boundary values.
///
/// On a plane it has rows of such values, and ghost rows. Value i of row j has the index
/// i + j · stride, and all the fields of one grid have one stride.
class Field {
 public:
  static constexpr Index ghosts = 4;

  /// A line has one row, and a stride of 0.
  struct Shape {
    Index size = 0;
    Index rows = 1;
    Index stride = 0;
  };

  /// The stride of a plane whose rows have this many cells.
  static constexpr Index stride_for(Index cells) {
    return (cells + 2 * cache_line) / cache_line * cache_line;
  }

  Field() : Field(0) {}
  explicit Field(Index size) : Field(Shape{size}) {}
  explicit Field(Shape shape);
  Field(const Field& other);
  Field(Field&& other) noexcept = default;
  Field& operator=(const Field& other);
  Field& operator=(Field&& other) noexcept = default;
  ~Field() = default;

  [[nodiscard]] const Shape& shape() const { return shape_; }
  /// The values in one row.
  [[nodiscard]] Index size() const { return shape_.size; }
  [[nodiscard]] Index rows() const { return shape_.rows; }
  [[nodiscard]] Index stride() const { return shape_.stride; }

  [[nodiscard]] double* data() { return origin_; }
  [[nodiscard]] const double* data() const { return origin_; }
  double& operator[](Index k) { return origin_[k]; }
  const double& operator[](Index k) const { return origin_[k]; }
  double& operator()(Index i, Index j) { return origin_[i + j * stride()]; }
  const double& operator()(Index i, Index j) const { return origin_[i + j * stride()]; }

  /// The values of a row without their ghosts.
  [[nodiscard]] std::span<double> row(Index j) { return {&(*this)(0, j), length()}; }
  [[nodiscard]] std::span<const double> row(Index j) const { return {&(*this)(0, j), length()}; }

  /// The only row of a line. On a plane it throws std::logic_error.
  [[nodiscard]] std::span<double> values() { return row(only_row()); }
  [[nodiscard]] std::span<const double> values() const { return row(only_row()); }

  /// All rows, one after another; and the reverse, from as many values.
  [[nodiscard]] std::vector<double> flattened() const;
  void assign(std::span<const double> flat);
  /// The ghosts too.
  void fill(double value);

  /// Calls `body` with the index of each value, row by row.
  template <class Body>
  void for_each_index(const Body& body) const {
    for (Index j = 0; j < rows(); ++j) {
      for (Index k = j * stride(), end = k + size(); k < end; ++k) {
        body(k);
      }
    }
  }

 private:
  // Value 0 of a row starts a cache line, and a vector kernel may run past the ghosts.
  static constexpr Index cache_line = 8;
  static constexpr Index front_margin = 16;
  static constexpr Index back_margin = 24;

  template <class T>
  struct CacheAligned {
    using value_type = T;
    static constexpr std::align_val_t line{64};

    static T* allocate(std::size_t count) {
      return static_cast<T*>(::operator new(count * sizeof(T), line));
    }
    static void deallocate(T* values, std::size_t /*count*/) { ::operator delete(values, line); }
    bool operator==(const CacheAligned&) const = default;
  };

  [[nodiscard]] std::size_t length() const { return static_cast<std::size_t>(size()); }
  [[nodiscard]] Index lead() const { return front_margin + ghosts * stride(); }
  [[nodiscard]] Index only_row() const { return stride() == 0 ? 0 : refuse_plane(); }
  [[noreturn]] static Index refuse_plane();

  Shape shape_;
  std::vector<double, CacheAligned<double>> storage_;
  double* origin_;
};

}  // namespace apem
