#pragma once

#include <cstddef>
#include <new>
#include <span>
#include <vector>

namespace apem {

using Index = std::ptrdiff_t;

/// One value for each cell or each face. Face k is the left face of cell k, so a grid of N cells
/// has faces 0 to N. Indices run `ghosts` places past each end, for the boundary values.
class Field {
 public:
  static constexpr Index ghosts = 4;

  Field() : Field(0) {}
  explicit Field(Index size)
      : size_(size), storage_(static_cast<std::size_t>(front_margin + size + back_margin)) {}

  [[nodiscard]] Index size() const { return size_; }
  [[nodiscard]] double* data() { return storage_.data() + front_margin; }
  [[nodiscard]] const double* data() const { return storage_.data() + front_margin; }
  double& operator[](Index k) { return data()[k]; }
  const double& operator[](Index k) const { return data()[k]; }

  /// The values without their ghosts.
  [[nodiscard]] std::span<double> values() { return {data(), data() + size_}; }
  [[nodiscard]] std::span<const double> values() const { return {data(), data() + size_}; }

 private:
  // Value 0 starts a cache line, and a vector kernel may run past the last ghost.
  static constexpr Index front_margin = 8;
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

  Index size_;
  std::vector<double, CacheAligned<double>> storage_;
};

}  // namespace apem
