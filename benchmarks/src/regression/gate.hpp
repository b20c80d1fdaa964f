#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "regression/records.hpp"

/// The performance gate, which judges counts that do not vary from run to run.
namespace apem::benchmarks {

/// The fraction by which a benchmark's instructions, steps or iterations may rise.
constexpr double allowed_rise = 0.005;

struct Counts {
  Cost cost;
  /// The instructions of each function, less those of its callees.
  std::map<std::string, double> functions{};
};

/// A line "PATTERN: REASON", where `*` in the pattern stands for any text.
struct Acceptance {
  std::string pattern;
  std::string reason;

  bool operator==(const Acceptance&) const = default;
};

/// What ci/perf gathers of one commit.
struct Measurement {
  std::map<std::string, Counts> benchmarks;
  std::vector<Acceptance> accepted{};
};

/// Reads counts.txt, callgrind.out.N for its Nth benchmark, and any accepted-slowdowns.txt. An old
/// base's counts have format 1, and no iterations. Throws an InputError.
Measurement read_measurement(const std::filesystem::path& folder);

struct Finding {
  std::string benchmark;
  /// How its instructions and any iterations changed, in words.
  std::string change;
  /// How it got worse; empty if it did not.
  std::vector<std::string> faults{};
  /// The reason of the line that accepts the faults, if one does.
  std::string accepted{};

  [[nodiscard]] bool passed() const { return faults.empty() || !accepted.empty(); }
};

/// One finding for each benchmark of either. Only lines that the base lacks accept a slowdown, so
/// that a line excuses one change and not all later ones.
std::vector<Finding> judge(const Measurement& base, const Measurement& head);

}  // namespace apem::benchmarks
