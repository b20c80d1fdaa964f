#pragma once

#include <unistd.h>

#include <filesystem>
#include <string>
#include <string_view>

#include "apem/reports/render.hpp"

namespace apem::reports {

/// A folder whose name would break any command that failed to quote it.
struct Scratch {
  Scratch() { std::filesystem::create_directories(folder); }
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch() { std::filesystem::remove_all(folder); }

  std::filesystem::path folder = std::filesystem::temp_directory_path() /
                                 ("apem it's \"λ\" `false` $x\n" + std::to_string(getpid()));
};

inline Figure sample_figure(std::string name = "errors") {
  return {
      std::move(name),
      "Errors",
      {{.x = {"h", true},
        .y = {"error", true},
        .series = {{"ap", {1e-3, 1e-2, 1e-1}, {2e-3, 2e-2, 2e-1}, Style::line_and_points, "ap"}},
        .slopes = {1}}}};
}

inline std::string contents_of(const std::filesystem::path& file) {
  return read_file(file).value_or("");
}

inline bool has(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

}  // namespace apem::reports
