#include <fmt/format.h>

#include <algorithm>

#include "apem/solver/case.hpp"
#include "apem/solver/errors.hpp"
#include "apem/solver/installation.hpp"

namespace apem {

namespace fs = std::filesystem;

std::vector<fs::path> shipped_cases() {
  std::vector<fs::path> files;
  std::error_code missing;
  for (const fs::directory_entry& entry :
       fs::directory_iterator(shipped_folder() / "cases", missing)) {
    if (entry.path().extension() == ".ini") {
      files.push_back(entry.path());
    }
  }
  std::ranges::sort(files, {}, [](const fs::path& file) { return file.stem(); });
  return files;
}

Settings read_case(std::string_view path_or_name) {
  // A folder of results may well bear the name of the case that made them.
  std::error_code unreadable;
  if (fs::exists(path_or_name, unreadable) && !fs::is_directory(path_or_name, unreadable)) {
    return Settings::read(path_or_name);
  }
  std::string names;
  for (const fs::path& file : shipped_cases()) {
    if (file.stem() == path_or_name || file.filename() == path_or_name) {
      return Settings::read(file);
    }
    names += (names.empty() ? "" : ", ") + file.stem().string();
  }
  throw InputError(fmt::format(
      "{}: there is no such case file or shipped case. The shipped ones: {}", path_or_name, names));
}

}  // namespace apem
