#include "study_files.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <tuple>

#include "apem/solver/errors.hpp"
#include "apem/solver/installation.hpp"

namespace apem::cli {
namespace {

namespace fs = std::filesystem;

Study study_in(const fs::path& file) { return {file.stem().string(), Settings::read(file)}; }

/// Each library ships its studies in a folder of its own.
std::vector<fs::path> shipped_files() {
  const fs::path root = shipped_folder() / "studies";
  if (!fs::is_directory(root)) {
    throw InputError(fmt::format("the shipped studies are missing from {}", root.string()));
  }
  std::vector<fs::path> files;
  for (const fs::directory_entry& folder : fs::directory_iterator(root)) {
    std::error_code not_a_folder;
    for (const fs::directory_entry& file : fs::directory_iterator(folder, not_a_folder)) {
      if (file.path().extension() == ".ini") {
        files.push_back(file.path());
      }
    }
  }
  return files;
}

auto place_in_report(const Study& study) {
  constexpr std::array<std::string_view, 4> first{"stability", "convergence", "gauss", "paper"};
  const std::string kind = study.kind();
  return std::tuple(kind == "timing", std::ranges::find(first, kind) - first.begin(), kind,
                    study.name);
}

}  // namespace

Study read_study(const std::string& path_or_name) {
  std::error_code unreachable;
  if (fs::exists(path_or_name, unreachable) && !fs::is_directory(path_or_name, unreachable)) {
    return study_in(path_or_name);
  }
  for (const fs::path& file : shipped_files()) {
    if (file.stem() == path_or_name || file.filename() == path_or_name) {
      return study_in(file);
    }
  }
  throw InputError(fmt::format("{}: no such file or shipped study; \"apem list\" shows the studies",
                               path_or_name));
}

std::vector<Study> shipped_studies() {
  std::vector<Study> studies;
  std::ranges::transform(shipped_files(), std::back_inserter(studies), study_in);
  std::ranges::sort(studies, {}, place_in_report);
  return studies;
}

void apply_profile(Study& study, const std::string& profile) {
  for (const auto& [key, value] : study.settings.entries("full")) {
    if (key.find('.') == std::string::npos) {
      study.settings.reject("full." + key, "keys under [full] are written section.key");
    }
    if (profile == "full") {
      study.settings.set(key, value);
    }
  }
  study.settings.erase("full").set("study.profile", profile);
}

}  // namespace apem::cli
