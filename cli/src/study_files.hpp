#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "apem/solver/settings.hpp"

namespace apem::cli {

struct Study {
  std::string name;
  Settings settings;

  [[nodiscard]] std::string kind() const { return settings.text("study.kind", "other"); }
  [[nodiscard]] std::string title() const { return settings.text("study.title", name); }
  [[nodiscard]] bool in_battery() const { return settings.flag("study.battery", false); }
};

/// The study at this path, or the shipped one with this name.
Study read_study(const std::string& path_or_name);

/// In the order of a report: by kind, then by name.
std::vector<Study> shipped_studies();

/// Applies [full] if that is the profile, removes it, and sets `study.profile`.
void apply_profile(Study& study, const std::string& profile);

}  // namespace apem::cli
