#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "linear/gmres.cpp"
#include "kernels/each_target.hpp"

#include <limits>

#include "linear/gmres.hpp"
#include "linear/krylov_sweeps-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

/// The least-squares problem min |e₀ − H y|, kept triangular by Givens rotations.
class Hessenberg {
 public:
  /// Takes the next column of H, or refuses one that adds nothing.
  bool append(KrylovWeights column) {
    for (std::size_t i = 0; i < size_; ++i) {
      rotate(i, column);
    }
    const double diagonal = std::hypot(column[size_], column[size_ + 1]);
    if (!(diagonal > 0)) {
      return false;
    }
    turns_[size_] = {column[size_] / diagonal, column[size_ + 1] / diagonal};
    rotate(size_, target_);
    column[size_] = diagonal;
    columns_[size_++] = column;
    return true;
  }

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] double residual() const { return std::fabs(target_[size_]); }

  [[nodiscard]] KrylovWeights solution() const {
    KrylovWeights y{};
    for (std::size_t i = size_; i-- > 0;) {
      double rest = target_[i];
      for (std::size_t k = i + 1; k < size_; ++k) {
        rest -= columns_[k][i] * y[k];
      }
      y[i] = rest / columns_[i][i];
    }
    return y;
  }

 private:
  void rotate(std::size_t i, KrylovWeights& v) const {
    const auto [cosine, sine] = turns_[i];
    const double upper = cosine * v[i] + sine * v[i + 1];
    v[i + 1] = cosine * v[i + 1] - sine * v[i];
    v[i] = upper;
  }

  std::array<KrylovWeights, Gmres::basis> columns_{};
  std::array<std::array<double, 2>, Gmres::basis> turns_{};
  KrylovWeights target_{1};
  std::size_t size_ = 0;
};

/// Classical Gram-Schmidt, which sweeps the grid twice an iteration. The basis vectors are left
/// with the lengths they come to, which saves a third sweep.
class SweptGmres final : public Gmres {
 public:
  SweptGmres(const KrylovVector& like, int threads)
      : vectors_(basis + 1, like), sweeps_(like, threads) {}

  KrylovVector& vector() override { return vectors_[0]; }
  double norm(const KrylovVector& x) override { return sweeps_.norm(x); }

  Outcome cycle(LinearMap& map, double wanted) override {
    Outcome outcome{.start = norm(vector())};
    if (!std::isfinite(outcome.start)) {
      outcome.left = std::numeric_limits<double>::quiet_NaN();
      return outcome;
    }
    if (outcome.start < std::numeric_limits<double>::min()) {
      sweeps_.combine(vector(), 0, {}, {});
      return outcome;
    }
    const bool squares_fit = outcome.start > 1e-30 && outcome.start < 1e30;
    lengths_[0] =
        squares_fit ? outcome.start : sweeps_.combine(vector(), 1 / outcome.start, {}, {});
    skew_ = epsilon;

    Hessenberg problem;
    bool finite = true;
    while (outcome.iterations < basis && problem.residual() > wanted) {
      const auto newest = static_cast<std::size_t>(outcome.iterations++);
      map.apply(vectors_[newest], vectors_[newest + 1]);
      const KrylovWeights column = orthogonalise(newest + 1);
      finite = std::isfinite(column[newest + 1]);
      if (!finite || !problem.append(column) || column[newest + 1] == 0) {
        break;
      }
    }
    outcome.left = finite ? problem.residual() : std::numeric_limits<double>::quiet_NaN();

    KrylovWeights y = problem.solution();
    for (std::size_t i = 0; i < problem.size(); ++i) {
      y[i] *= outcome.start / lengths_[i];
    }
    const std::size_t others = std::max<std::size_t>(problem.size(), 1) - 1;
    sweeps_.combine(vector(), y[0], std::span(vectors_).subspan(1, others),
                    std::span(y).subspan(1));
    return outcome;
  }

 private:
  static constexpr double epsilon = std::numeric_limits<double>::epsilon();
  // The residual that GMRES reports errs by about this part of itself.
  static constexpr double most_skew = 1e-4;

  /// Makes vector `next` orthogonal to those before it, and returns the column of H.
  KrylovWeights orthogonalise(std::size_t next) {
    KrylovWeights column{};
    double unit = 1 / lengths_[next - 1];
    for (int pass = 0; pass < 2; ++pass) {
      KrylovWeights weights = sweeps_.products(std::span(vectors_).first(next + 1));
      const double length = std::sqrt(weights[next]);
      if (length == 0) {
        column[next] = 0;
        break;
      }
      for (std::size_t i = 0; i < next; ++i) {
        column[i] += unit * weights[i] / lengths_[i];
        weights[i] /= -length * lengths_[i] * lengths_[i];
      }
      lengths_[next] =
          sweeps_.combine(vectors_[next], 1 / length, std::span(vectors_).first(next), weights);
      unit *= length;
      column[next] = unit * lengths_[next];
      // Cancellation magnifies what the basis lacks of being orthogonal. A second pass undoes that.
      if (skew_ <= most_skew * lengths_[next]) {
        skew_ /= lengths_[next];
        break;
      }
    }
    return column;
  }

  std::vector<KrylovVector> vectors_;
  KrylovSweeps sweeps_;
  KrylovWeights lengths_{};
  /// An estimate of the largest cosine between two basis vectors.
  double skew_ = 0;
};

std::unique_ptr<Gmres> make_gmres(const KrylovVector& like, int threads) {
  return std::make_unique<SweptGmres>(like, threads);
}

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace apem {

std::unique_ptr<Gmres> Gmres::make(const KrylovVector& like, Execution execution) {
  return APEM_KERNEL(execution.kernel, make_gmres)(like, execution.threads);
}

}  // namespace apem
#endif
