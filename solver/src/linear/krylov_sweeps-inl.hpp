// Included once for each instruction set.
#if defined(APEM_KRYLOV_SWEEPS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef APEM_KRYLOV_SWEEPS_INL
#undef APEM_KRYLOV_SWEEPS_INL
#else
#define APEM_KRYLOV_SWEEPS_INL
#endif

#include "kernels/real-inl.hpp"
#include "linear/gmres.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

/// A number for each vector of the basis.
using KrylovWeights = std::array<double, Gmres::basis + 1>;

/// Sums and inner products of KrylovVectors. Each block keeps its own part of a product, and the
/// parts are added in order, so the threads do not matter.
class KrylovSweeps {
 public:
  KrylovSweeps(const KrylovVector& like, int threads)
      : blocks_(cover_of(like), threads), parts_(static_cast<std::size_t>(blocks_.count())) {}

  /// Of the last vector with each, itself included.
  KrylovWeights products(std::span<const KrylovVector> vectors) {
    return sum(vectors.back(), vectors.size(), [&](const Run& run, KrylovWeights& sums) HWY_ATTR {
      in_groups(run, vectors, [&](std::size_t first, const auto group) HWY_ATTR {
        add_products(group, run.in(vectors.back()), run.count, &sums[first]);
      });
    });
  }

  /// x ← own x + Σ weight · other. It returns the new norm, unless that is far from 1.
  double combine(KrylovVector& x, double own, std::span<const KrylovVector> others,
                 std::span<const double> weights) {
    return std::sqrt(sum(x, 1, [&](const Run& run, KrylovWeights& sums) HWY_ATTR {
      double squares = 0;
      in_groups(run, others, [&](std::size_t first, const auto group) HWY_ATTR {
        squares = mix(run.in(x), first == 0 ? own : 1, group, weights.subspan(first), run.count);
      });
      sums[0] += squares;
    })[0]);
  }

  double norm(const KrylovVector& x) {
    const double plain = std::sqrt(products({&x, 1})[0]);
    if (!(plain < 1e-100 || plain > 1e100)) {
      return plain;
    }
    // Some squares may have left the range of a double.
    const double factor = plain < 1 ? 0x1p600 : 0x1p-600;
    const KrylovWeights squares = sum(x, 1, [&](const Run& run, KrylovWeights& sums) HWY_ATTR {
      Strip scaled;
      sums[0] += mix(scaled.data(), 0, Group<1>{run.in(x)}, {&factor, 1}, run.count);
    });
    return std::sqrt(squares[0]) / factor;
  }

 private:
  /// Neighbouring values of one field or, with the index after the last field's, the numbers.
  struct Run {
    std::size_t field;
    Index column;
    Index row;
    Index count;

    template <class Vector>
    auto in(Vector& x) const -> decltype(x.numbers.data()) {
      return field < x.fields.size() ? &x.fields[field](column, row) : x.numbers.data();
    }
  };

  static Field::Shape cover_of(const KrylovVector& like) {
    Field::Shape cover{.size = std::ssize(like.numbers)};
    for (const Field& field : like.fields) {
      cover.size = std::max(cover.size, field.size());
      cover.rows = std::max(cover.rows, field.rows());
    }
    return cover;
  }

  template <class Body>
  KrylovWeights sum(const KrylovVector& like, std::size_t count, const Body& body) {
    blocks_.each([&](const Block& block) HWY_ATTR HWY_FLATTEN {
      KrylovWeights sums{};
      // The cover has no stride, so a block starts at its column.
      for (std::size_t f = 0; f <= like.fields.size(); ++f) {
        const Field::Shape shape = f < like.fields.size() ? like.fields[f].shape()
                                                          : Field::Shape{std::ssize(like.numbers)};
        if (block.row < shape.rows && block.start < shape.size) {
          body({f, block.start, block.row, std::min(block.cells, shape.size - block.start)}, sums);
        }
      }
      parts_[static_cast<std::size_t>(block.number)] = sums;
    });
    KrylovWeights sums{};
    for (const KrylovWeights& part : parts_) {
      for (std::size_t i = 0; i < count; ++i) {
        sums[i] += part[i];
      }
    }
    return sums;
  }

  /// A run of each of a few vectors. One loop reads them all, which keeps more of memory in flight.
  template <std::size_t size>
  using Group = std::array<const double*, size>;

  /// Calls `body` with each group and the index of its first vector. With no vectors, one is empty.
  template <class Body>
  static HWY_INLINE void in_groups(const Run& run, std::span<const KrylovVector> vectors,
                                   const Body& body) {
    std::size_t first = 0;
    const auto take = [&](auto group) HWY_ATTR {
      for (std::size_t i = 0; i < group.size(); ++i) {
        group[i] = run.in(vectors[first + i]);
      }
      body(first, group);
      first += group.size();
    };
    do {
      switch (vectors.size() - first) {
        case 0:
          take(Group<0>{});
          break;
        case 1:
          take(Group<1>{});
          break;
        case 2:
          take(Group<2>{});
          break;
        case 3:
          take(Group<3>{});
          break;
        default:
          take(Group<4>{});
      }
    } while (first < vectors.size());
  }

  template <std::size_t size>
  static HWY_INLINE void add_products(const Group<size> group, const double* x, Index count,
                                      double* sums) {
    std::array<Real, size> parts;
    parts.fill(0.0);
    Index k = 0;
    for (; k + lanes <= count; k += lanes) {
      HWY_UNROLL(4)
      for (std::size_t i = 0; i != size; ++i) {
        parts[i] += load(group[i] + k) * load(x + k);
      }
    }
    HWY_UNROLL(4)
    for (std::size_t i = 0; i != size; ++i) {
      double product = total(parts[i]);
      for (Index rest = k; rest < count; ++rest) {
        product += group[i][rest] * x[rest];
      }
      sums[i] += product;
    }
  }

  /// x ← own x + Σ weight · member. It returns the sum of the new squares.
  template <std::size_t size>
  static HWY_INLINE double mix(double* x, double own, const Group<size> group,
                               std::span<const double> weights, Index count) {
    std::array<double, size> weight{};
    std::copy_n(weights.begin(), size, weight.begin());
    const auto mixed = [&](const auto& at) HWY_ATTR {
      auto value = own * at(x);
      HWY_UNROLL(4)
      for (std::size_t i = 0; i != size; ++i) {
        value += weight[i] * at(group[i]);
      }
      return value;
    };
    Real parts = 0;
    Index k = 0;
    for (; k + lanes <= count; k += lanes) {
      const Real value = mixed([k](const double* values) HWY_ATTR { return load(values + k); });
      store(value, x + k);
      parts += value * value;
    }
    double squares = total(parts);
    for (; k < count; ++k) {
      x[k] = mixed([k](const double* values) HWY_ATTR { return values[k]; });
      squares += x[k] * x[k];
    }
    return squares;
  }

  Blocks blocks_;
  std::vector<KrylovWeights> parts_;
};

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
