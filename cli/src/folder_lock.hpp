#pragma once

#include <filesystem>

namespace apem::cli {

/// Prepares an output folder and keeps other apem processes out of it. The system drops the lock
/// when its process ends, so a killed run blocks no later one.
class FolderLock {
 public:
  /// Throws an OutputError if the folder is in use or cannot be written.
  explicit FolderLock(const std::filesystem::path& folder);
  FolderLock(const FolderLock&) = delete;
  FolderLock& operator=(const FolderLock&) = delete;
  ~FolderLock();

 private:
  [[nodiscard]] bool holds_named_file() const;

  std::filesystem::path file_;
  int descriptor_ = -1;
};

}  // namespace apem::cli
