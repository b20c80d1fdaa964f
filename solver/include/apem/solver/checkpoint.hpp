#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "apem/solver/case.hpp"
#include "apem/solver/simulation.hpp"

namespace apem {

/// Makes the checkpoints of one case.
class CheckpointEncoder {
 public:
  /// The case still has its initial state, by which a restart will know it.
  explicit CheckpointEncoder(const Case& setup);

  /// The bytes of an HDF5 file. Write them under another name, then rename.
  [[nodiscard]] std::string encode(const Simulation& simulation) const;
  /// With whatever else the caller needs to go on, such as its history.
  [[nodiscard]] std::string encode(const Simulation& simulation,
                                   const std::vector<Column>& records) const;

 private:
  std::map<std::string, std::vector<double>> traits_;
};

/// What a Simulation needs to go on, bit for bit, as if it had never stopped.
struct Checkpoint {
  State state;
  Tally tally;
  /// Changes to the case that are honoured, but alter the steps to come.
  std::vector<std::string> warnings;
  /// As given to the encoder.
  std::vector<Column> records{};
};

/// Throws an InputError that names the file if it is damaged, of a newer format, past the end time,
/// or from another problem or scheme. The keys under [time], [run] and [output] may differ.
Checkpoint read_checkpoint(const std::filesystem::path& file, const Case& setup);

}  // namespace apem
