// Schaffer's semicoarsening multigrid, with the coarse operators
// lumped to five points. Each level drops the odd columns, and relaxes whole lines along y.
//
// The cycle only adds and multiplies by positive weights. It forms no residual by subtraction,
// which a coupling of 1e16 would fill with round-off.

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "linear/multigrid.cpp"
#include "kernels/each_target.hpp"

#include "linear/grid_level-inl.hpp"
#include "linear/multigrid.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

class LineMultigrid final : public Multigrid {
 public:
  LineMultigrid(Field::Shape nodes, std::array<bool, 2> periodic, int threads) : Multigrid(nodes) {
    for (Index columns = nodes.size;; columns = (columns + 1) / 2) {
      levels_.emplace_back(columns, nodes.rows, periodic, threads);
      if (columns <= 1) {
        break;
      }
    }
  }

  void prepare() override {
    levels_[0].set_coefficients(mass.stride(), values(mass), values(coupling[0]),
                                values(coupling[1]));
    coarsest_ = 0;
    while (coarsest_ + 1 < levels_.size() && !levels_[coarsest_].needs_no_coarser()) {
      levels_[coarsest_].prepare(&levels_[coarsest_ + 1]);
      ++coarsest_;
    }
    levels_[coarsest_].prepare(nullptr);
  }

  void apply(const Field& rhs, Field& u) override {
    levels_[0].descend(rhs.stride(), values(rhs));
    for (std::size_t level = 0; level < coarsest_; ++level) {
      levels_[level].descend_to(levels_[level + 1]);
    }
    levels_[coarsest_].relax_even();
    for (std::size_t level = coarsest_; level-- > 0;) {
      levels_[level].correct_from(levels_[level + 1]);
      levels_[level].relax_even();
    }
    levels_[0].join(u.stride(),
                    [to = Out{u.data()}](Index k, Real value) HWY_ATTR { to.set(k, value); });
  }

  [[nodiscard]] std::size_t depth() const override { return coarsest_ + 1; }

 private:
  static GridLevel::Values values(const Field& field) { return {{field.data()}}; }

  std::vector<GridLevel> levels_;
  std::size_t coarsest_ = 0;
};

std::unique_ptr<Multigrid> make_multigrid(Field::Shape nodes, std::array<bool, 2> periodic,
                                          int threads) {
  return std::make_unique<LineMultigrid>(nodes, periodic, threads);
}

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace apem {

std::unique_ptr<Multigrid> Multigrid::make(Field::Shape nodes, std::array<bool, 2> periodic,
                                           Execution execution) {
  return APEM_KERNEL(execution.kernel, make_multigrid)(nodes, periodic, execution.threads);
}

}  // namespace apem
#endif
