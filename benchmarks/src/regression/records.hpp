#pragma once

#include <filesystem>
#include <limits>
#include <map>
#include <string>
#include <vector>

/// The history of the benchmarks. Each function throws an InputError that names the file.
namespace apem::benchmarks {

std::string read_text(const std::filesystem::path& file);

/// What one call of a benchmark costs.
struct Cost {
  double instructions = 0;
  double steps = 0;
  double allocations = 0;
  /// NaN if it was not timed.
  double seconds = 0;
  /// Of the linear solver. NaN in a record of format 1, which did not count them.
  double iterations = std::numeric_limits<double>::quiet_NaN();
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
