#include <fmt/format.h>

#include <algorithm>

#include "apem/solver/case.hpp"
#include "apem/solver/installation.hpp"
#include "command.hpp"
#include "study_files.hpp"

namespace apem::cli {
namespace {

void print_row(const std::string& name, const std::string& description) {
  fmt::print("  {:<28} {}\n", name, description);
}

std::string models_of(const SchemeInfo& scheme) {
  std::vector<std::string_view> taken;
  for (const Feature feature : all_features()) {
    if (std::ranges::count(scheme.takes, feature) > 0) {
      taken.push_back(words_for(feature));
    }
  }
  if (taken.empty()) {
    return "the paper's model alone";
  }
  return taken.size() == all_features().size() ? "every model"
                                               : fmt::format("{}", fmt::join(taken, ", "));
}

int list(const Arguments& /*arguments*/) {
  fmt::print("Schemes\n");
  for (const SchemeInfo* scheme : schemes()) {
    std::string names = scheme->name;
    for (const std::string& alias : scheme->aliases) {
      names += fmt::format(" (= {})", alias);
    }
    print_row(names, scheme->summary);
    print_row("", "takes " + models_of(*scheme));
  }
  fmt::print("\nCases\n");
  for (const std::filesystem::path& file : shipped_cases()) {
    print_row(file.stem().string(), Settings::read(file).text("case.summary", ""));
  }
  std::string kind;
  for (const Study& study : shipped_studies()) {
    if (study.kind() != kind) {
      kind = study.kind();
      fmt::print("\nStudies: {}\n", kind);
    }
    print_row(study.name, study.title());
  }
  fmt::print("\nTheir files, to copy and edit, are in {}\n", shipped_folder().string());
  return status::fine;
}

}  // namespace

Command list_command() {
  return {.name = "list",
          .summary = "List the schemes, and the shipped cases and studies",
          .run = list};
}

}  // namespace apem::cli
