// Included once for each instruction set.
#if defined(APEM_LUMPING_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef APEM_LUMPING_INL
#undef APEM_LUMPING_INL
#else
#define APEM_LUMPING_INL
#endif

#include "kernels/real-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

/// What a line leaves to its two neighbours when it is eliminated, lumped to five points.
///
/// Plain means of α and β would do for smooth coefficients. But at an edge of vacuum they hand a
/// part of its huge couplings to nodes of plasma, so that the vacuum swells from level to level
/// and the iterations grow with the grid. They are kept only for a crack of vacuum, too thin to
/// stay in one piece without swelling.
struct EliminatedLine {
  /// Its couplings.
  In west;
  In east;
  In south;
  /// Its answers to 1 on its west and to 1 on its east.
  In alpha;
  In beta;
  /// 1 in a crack, and 0 elsewhere.
  In crack;

  /// The neighbours are joined by west · β as one sees it, and by east · α as the other does. Both
  /// have the same sum along the line, and so has their mean.
  [[nodiscard]] HWY_INLINE Real mean_link(Index k) const {
    return 0.5 * (west[k] * beta[k] + east[k] * alpha[k]);
  }

  /// Their harmonic mean is large only in rows where both neighbours are strongly held. It says
  /// where the link belongs, but its sum may be far too small. It is zero only with `mean_link`.
  [[nodiscard]] HWY_INLINE Real shared_link(Index k) const {
    const Real mean = mean_link(k);
    return west[k] * beta[k] * (east[k] * alpha[k] / max(tiny, mean)) + trace * mean;
  }

  /// The link, and the value for `crack`. `gain` is the sum of the mean link over that of the
  /// shared, in the rows that the line joins to this one.
  [[nodiscard]] HWY_INLINE std::array<Real, 2> link(Index k, Real gain) const {
    constexpr double most_gain = 4;
    const Real plain = min(1.0, max(0.0, gain - most_gain));
    return {plain * mean_link(k) + (1.0 - plain) * min(gain, most_gain + 1) * shared_link(k),
            plain};
  }

  /// The parts of its coupling to the row `down` from k that go to the west and to the east: to
  /// whichever holds it more strongly in both rows.
  [[nodiscard]] HWY_INLINE std::array<Real, 2> south_parts(Index k, Index down) const {
    const auto [west_here, east_here] = holds(k);
    const auto [west_below, east_below] = holds(k + down);
    const Real to_west = min(west_here, west_below) + trace;
    const Real to_east = min(east_here, east_below) + trace;
    const Real mean_alpha = 0.5 * (alpha[k] + alpha[k + down]);
    const Real mean_beta = 0.5 * (beta[k] + beta[k + down]);
    // A line that is held from the west in one row and from the east in the next is a crack too.
    const Real crossing = min(1.0, 1.5 - 4.0 * (to_west + to_east));
    const Real plain = max(max(crack[k], crack[k + down]), crossing);
    const Real each = (1.0 - plain) * (mean_alpha + mean_beta) / (to_west + to_east);
    return {(to_west * each + plain * mean_alpha) * south[k],
            (to_east * each + plain * mean_beta) * south[k]};
  }

 private:
  /// Keeps a zero coupling from leaving a weight with nowhere to go.
  static constexpr double trace = 1e-40;

  /// They add up to 1. Neither is found from the other, as it may be 1e-16.
  [[nodiscard]] HWY_INLINE std::array<Real, 2> holds(Index k) const {
    const Real from_west = west[k] * alpha[k];
    const Real from_east = east[k] * beta[k];
    const Real inverse = 1.0 / max(tiny, from_west + from_east);
    return {from_west * inverse, from_east * inverse};
  }
};

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
