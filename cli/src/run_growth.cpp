#include "run_growth.hpp"

#include <algorithm>
#include <boost/math/statistics/linear_regression.hpp>
#include <cmath>
#include <numeric>
#include <span>

namespace apem::cli {
namespace {

// Of the rise. A power of t, which a drive or a pressure gives, strays by over 3%.
constexpr double tolerated_scatter = 0.01;
constexpr std::size_t least_growth_rows = 5;

struct StraightLine {
  double offset = 0;
  double slope = 0;
  /// The root mean square of the residuals, over the line's rise.
  double scatter = 0;

  [[nodiscard]] double at(double x) const { return offset + slope * x; }
};

StraightLine line_through(std::span<const double> x, std::span<const double> y) {
  const auto [offset, slope] = boost::math::statistics::simple_ordinary_least_squares(
      std::vector(x.begin(), x.end()), std::vector(y.begin(), y.end()));
  StraightLine line{offset, slope};
  const double squares =
      std::inner_product(x.begin(), x.end(), y.begin(), 0.0, std::plus{},
                         [&](double a, double b) { return std::pow(b - line.at(a), 2); });
  line.scatter =
      std::sqrt(squares / static_cast<double>(x.size())) / (slope * (x.back() - x.front()));
  return line;
}

}  // namespace

std::optional<Growth> exponential_growth(const std::vector<double>& time,
                                         const std::vector<double>& energy) {
  std::vector<double> level(energy.begin(), std::ranges::max_element(energy) + 1);
  std::ranges::transform(level, level.begin(), [](double value) { return std::log(value); });
  const auto start = std::ranges::find_if(level, [](double log) { return std::isfinite(log); });
  if (start == level.end() || level.back() - *start < std::log(100.0)) {
    return {};
  }
  const auto last_below = [&](int twelfths) {
    const double bound = std::lerp(*start, level.back(), twelfths / 12.0);
    const auto row =
        std::find_if(level.rbegin(), level.rend(), [&](double log) { return !(log > bound); });
    return static_cast<std::size_t>(level.rend() - row - 1);
  };
  std::optional<Growth> best;
  double scatter = tolerated_scatter;
  for (int from = 2; from <= 8; ++from) {
    const std::size_t first = last_below(from);
    const std::size_t rows = last_below(from + 4) + 1 - first;
    if (rows < least_growth_rows) {
      continue;
    }
    const auto times = std::span(time).subspan(first, rows);
    const StraightLine line = line_through(times, std::span(level).subspan(first, rows));
    if (line.slope > 0 && line.scatter < scatter) {
      scatter = line.scatter;
      best = {line.slope / 2,
              {times.front(), times.back()},
              {std::exp(line.at(times.front())), std::exp(line.at(times.back()))}};
    }
  }
  return best;
}

}  // namespace apem::cli
