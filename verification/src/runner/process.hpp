#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace apem::verification {

/// A private folder among the temporary files, removed with all it holds.
class ScratchFolder {
 public:
  ScratchFolder();
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder();

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
};

struct ProcessOutcome {
  /// Empty for success; else such words as "exited with status 3".
  std::string failure;
  /// The end of what it wrote to standard error.
  std::string errors;
};

/// Runs a program in `folder`, with no shell, no input and no trace of an MPI launcher, and
/// discards its standard output.
/// Nothing that it started outlives the call. Throws an InputError if it cannot be started.
ProcessOutcome run_process(const std::vector<std::string>& arguments,
                           const std::filesystem::path& folder, double seconds);

}  // namespace apem::verification
