#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace apem::benchmarks {

/// One benchmark's results.
struct Timings {
  /// In seconds, one for each repetition.
  std::vector<double> times;
  /// What the file says of repetitions that it does not hold.
  std::optional<double> stated_median;
  /// Why a repetition failed, or was skipped, if one did. The text may be empty.
  std::optional<std::string> failure;
  std::optional<std::string> skip;
  /// Another benchmark in its file has its name.
  bool shares_name = false;

  /// It has neither a repetition nor a median.
  [[nodiscard]] bool empty() const { return times.empty() && !stated_median; }
  /// NaN if there is none.
  [[nodiscard]] double typical() const;
};

/// From a JSON file of Google Benchmark, or pooled from a folder of them. Where a file has several
/// benchmarks of one name, the later ones are "NAME #2" and so on. Throws an InputError that names
/// the file.
std::map<std::string, Timings> read_timings(const std::filesystem::path& path, bool cpu_time);

}  // namespace apem::benchmarks
