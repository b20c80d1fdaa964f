#pragma once

#include <filesystem>
#include <string>

namespace apem::reports {

/// A hidden file beside its destination, which is removed unless it is committed.
class PartialFile {
 public:
  explicit PartialFile(std::filesystem::path destination);
  PartialFile(const PartialFile&) = delete;
  PartialFile& operator=(const PartialFile&) = delete;
  ~PartialFile();

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  /// Renames it to its destination.
  void commit() const;

 private:
  std::filesystem::path destination_;
  std::filesystem::path path_;
};

}  // namespace apem::reports
