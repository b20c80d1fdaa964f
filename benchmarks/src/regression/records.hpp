#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

/// The JSON that regression tracking reads and writes. Each function throws an InputError that
/// names the file.
namespace apem::benchmarks {

std::string read_text(const std::filesystem::path& file);

/// One benchmark's results.
struct Timings {
  /// In seconds, one for each repetition.
  std::vector<double> times;
  /// What the file says of repetitions that it does not hold.
  std::optional<double> stated_median;
  bool failed = false;

  /// NaN if there is none.
  [[nodiscard]] double typical() const;
};

/// From a JSON file of Google Benchmark, or pooled from a folder of them.
std::map<std::string, Timings> read_timings(const std::filesystem::path& path, bool cpu_time);

/// What one call of a benchmark costs.
struct Cost {
  double instructions = 0;
  double steps = 0;
  double allocations = 0;
  /// NaN if it was not timed.
  double seconds = 0;
};

struct HistoryEntry {
  std::string commit;
  std::string date;
  /// Counts can be compared only between entries that agree in this.
  std::string machine;
  std::map<std::string, Cost> figures;
};

/// Oldest first. A file that does not exist is an empty history.
std::vector<HistoryEntry> read_history(const std::filesystem::path& file);

/// Adds the entry at the end, or in place of one for the same commit and machine.
void add_to_history(const std::filesystem::path& file, const HistoryEntry& entry);

}  // namespace apem::benchmarks
