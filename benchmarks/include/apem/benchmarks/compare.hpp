#pragma once

#include <cstddef>
#include <filesystem>
#include <limits>
#include <string>
#include <vector>

namespace apem::benchmarks {

struct CompareOptions {
  /// A change must pass this fraction of the faster median.
  double threshold = 0.1;
  /// And its p-value must be below this.
  double significance = 0.05;
  /// Compares processor time rather than wall time.
  bool cpu_time = false;
};

enum class Outcome {
  /// Within the threshold.
  unchanged,
  /// Past the threshold, but not significantly.
  noisy,
  slower,
  faster,
  /// With so few repetitions, no times could be significant.
  too_few,
  /// It has no time in the new results: it is absent there, or was skipped.
  vanished,
  added,
  /// It reports an error, or a time that is not finite, in the new results.
  failed,
};

/// One benchmark in two sets of results. Times are medians in seconds, or NaN if there are none.
struct Comparison {
  std::string name;
  Outcome outcome = Outcome::unchanged;
  double old_time = std::numeric_limits<double>::quiet_NaN();
  double new_time = std::numeric_limits<double>::quiet_NaN();
  std::size_t old_repetitions = 0;
  std::size_t new_repetitions = 0;
  /// Of the two-sided Mann-Whitney test.
  double p_value = std::numeric_limits<double>::quiet_NaN();
  /// What each set reports in place of a time, such as "skipped (no GPU)"; usually empty.
  std::string old_remark{};
  std::string new_remark{};
  /// Several benchmarks have this name. They are paired in the order of their registration, and the
  /// later ones are called "NAME #2" and so on.
  bool shares_name = false;
};

/// Each path is a JSON file of Google Benchmark, or a folder of them whose repetitions are pooled.
/// The result is in order of name. Throws an InputError.
std::vector<Comparison> compare(const std::filesystem::path& old_results,
                                const std::filesystem::path& new_results,
                                const CompareOptions& options = {});

}  // namespace apem::benchmarks
