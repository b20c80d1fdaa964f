#include "regression/statistics.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace apem::benchmarks {
namespace {

constexpr std::size_t most_for_exact_test = 60;

/// Twice the mean rank of each value among them all, which is a whole number even with ties.
std::vector<std::size_t> doubled_ranks(const std::vector<double>& values) {
  std::vector<double> sorted = values;
  std::ranges::sort(sorted);
  std::vector<std::size_t> ranks;
  for (const double value : values) {
    const auto [first, end] = std::ranges::equal_range(sorted, value);
    ranks.push_back(
        static_cast<std::size_t>((first - sorted.begin()) + (end - sorted.begin()) + 1));
  }
  return ranks;
}

/// The chance that `count` of the ranks, drawn at random, have a sum this far from its mean.
double exact_tails(const std::vector<std::size_t>& ranks, std::size_t count, double distance) {
  const std::size_t total = ranks.size() * (ranks.size() + 1);
  // ways[k][sum] counts the sets of k ranks with that sum.
  std::vector ways(count + 1, std::vector<double>(total + 1));
  ways[0][0] = 1;
  for (const std::size_t rank : ranks) {
    for (std::size_t k = count; k > 0; --k) {
      for (std::size_t sum = rank; sum <= total; ++sum) {
        ways[k][sum] += ways[k - 1][sum - rank];
      }
    }
  }
  const auto mean = static_cast<double>(count * (ranks.size() + 1));
  double far = 0;
  double all = 0;
  for (std::size_t sum = 0; sum <= total; ++sum) {
    all += ways[count][sum];
    far += std::abs(static_cast<double>(sum) - mean) >= distance ? ways[count][sum] : 0;
  }
  return far / all;
}

double normal_tails(const std::vector<std::size_t>& ranks, std::size_t count, double distance) {
  const auto size = static_cast<double>(ranks.size());
  const auto drawn = static_cast<double>(count);
  double spread = 0;
  for (const std::size_t rank : ranks) {
    spread += std::pow(static_cast<double>(rank) - (size + 1), 2);
  }
  const double variance = spread * drawn * (size - drawn) / (size * (size - 1));
  // The 1 is the correction for continuity, in doubled ranks.
  return distance > 1 ? std::erfc((distance - 1) / std::sqrt(2 * variance)) : 1;
}

}  // namespace

double median(std::vector<double> values) {
  if (values.empty()) {
    return std::nan("");
  }
  std::ranges::sort(values);
  return std::midpoint(values[(values.size() - 1) / 2], values[values.size() / 2]);
}

double mann_whitney(const std::vector<double>& a, const std::vector<double>& b) {
  std::vector<double> both = a;
  both.insert(both.end(), b.begin(), b.end());
  const std::vector<std::size_t> ranks = doubled_ranks(both);
  const std::size_t sum = std::reduce(ranks.begin(), ranks.begin() + std::ssize(a));
  const double distance =
      std::abs(static_cast<double>(sum) - static_cast<double>(a.size() * (both.size() + 1)));
  return both.size() <= most_for_exact_test ? exact_tails(ranks, a.size(), distance)
                                            : normal_tails(ranks, a.size(), distance);
}

double least_p_value(std::size_t a, std::size_t b) {
  double p = 2;
  for (std::size_t i = 1; i <= a; ++i) {
    p *= static_cast<double>(i) / static_cast<double>(b + i);
  }
  return std::min(p, 1.0);
}

}  // namespace apem::benchmarks
