#pragma once

#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <string>

namespace apem::testing {

/// A file that lasts as long as the test.
struct ScratchFile {
  std::filesystem::path file =
      std::filesystem::temp_directory_path() / ("apem-" + std::to_string(getpid()));

  ~ScratchFile() { std::filesystem::remove(file); }

  const std::filesystem::path& holding(const std::string& bytes) const {
    std::ofstream(file, std::ios::binary) << bytes;
    return file;
  }
};

}  // namespace apem::testing
