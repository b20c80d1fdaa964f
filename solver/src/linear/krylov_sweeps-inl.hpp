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
      for (std::size_t i = 0; i < vectors.size(); ++i) {
        sums[i] += dot(run.in(vectors[i]), run.in(vectors.back()), run.count);
      }
    });
  }

  /// x ← own x + Σ weight · other. It returns the new norm, unless that is far from 1.
  double combine(KrylovVector& x, double own, std::span<const KrylovVector> others,
                 std::span<const double> weights) {
    return std::sqrt(sum(x, 1, [&](const Run& run, KrylovWeights& sums) HWY_ATTR {
      double* const values = run.in(x);
      scale(values, own, values, run.count);
      for (std::size_t i = 0; i < others.size(); ++i) {
        add(values, weights[i], run.in(others[i]), run.count);
      }
      sums[0] += dot(values, values, run.count);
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
      scale(scaled.data(), factor, run.in(x), run.count);
      sums[0] += dot(scaled.data(), scaled.data(), run.count);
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
    Field::Shape cover{.size = 1};
    for (const Field& field : like.fields) {
      cover.size = std::max(cover.size, field.size());
      cover.rows = std::max(cover.rows, field.rows());
    }
    return cover;
  }

  template <class Body>
  KrylovWeights sum(const KrylovVector& like, std::size_t count, const Body& body) {
    blocks_.each([&](const Block& block) HWY_ATTR {
      KrylovWeights sums{};
      // The cover has no stride, so a block starts at its column.
      for (std::size_t f = 0; f < like.fields.size(); ++f) {
        const Field& field = like.fields[f];
        if (block.row < field.rows() && block.start < field.size()) {
          body({f, block.start, block.row, std::min(block.cells, field.size() - block.start)},
               sums);
        }
      }
      if (block.number == 0) {
        body({like.fields.size(), 0, 0, std::ssize(like.numbers)}, sums);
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

  static double dot(const double* a, const double* b, Index count) {
    // Four sums, so that none waits for another.
    std::array<Real, 4> sums{0.0, 0.0, 0.0, 0.0};
    Index k = 0;
    while (k + 4 * lanes <= count) {
      for (Real& part : sums) {
        part += load(a + k) * load(b + k);
        k += lanes;
      }
    }
    double product = total((sums[0] + sums[1]) + (sums[2] + sums[3]));
    for (; k < count; ++k) {
      product += a[k] * b[k];
    }
    return product;
  }

  static void scale(double* to, double factor, const double* from, Index count) {
    Index k = 0;
    for (; k + lanes <= count; k += lanes) {
      store(factor * load(from + k), to + k);
    }
    for (; k < count; ++k) {
      to[k] = factor * from[k];
    }
  }

  static void add(double* to, double factor, const double* from, Index count) {
    Index k = 0;
    for (; k + lanes <= count; k += lanes) {
      store(load(to + k) + factor * load(from + k), to + k);
    }
    for (; k < count; ++k) {
      to[k] += factor * from[k];
    }
  }

  Blocks blocks_;
  std::vector<KrylovWeights> parts_;
};

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
