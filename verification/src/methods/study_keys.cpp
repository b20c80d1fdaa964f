#include "methods/study_keys.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "apem/solver/case.hpp"
#include "apem/solver/errors.hpp"

namespace apem::verification {
namespace {

Settings read_named_case(const Settings& study, const std::string& name) {
  const std::filesystem::path beside = Settings(study).set("case.name", name).path("case.name");
  try {
    return read_case(std::filesystem::is_regular_file(beside) ? beside.string() : name);
  } catch (const InputError& error) {
    study.reject("case.name", error.what());
  }
}

std::vector<NamedCase> named_cases(const Settings& study) {
  if (study.entries("case").empty()) {
    study.reject("case.name", "missing: name a case, or give its keys under [case]");
  }
  if (!study.has("case.name")) {
    return {{"case", Settings::parse("", study.origin())}};
  }
  std::vector<NamedCase> cases;
  for (const std::string& name : study.words("case.name")) {
    if (name != "all") {
      cases.push_back({std::filesystem::path(name).stem(), read_named_case(study, name)});
      continue;
    }
    for (const std::filesystem::path& file : shipped_cases()) {
      cases.push_back({file.stem(), Settings::read(file)});
    }
  }
  return cases;
}

}  // namespace

std::vector<const SchemeInfo*> study_schemes(const Settings& study) {
  std::vector<const SchemeInfo*> chosen;
  for (const std::string& name : study.words("study.schemes")) {
    try {
      std::ranges::copy(name == "all" ? schemes() : std::vector{&find_scheme(name)},
                        std::back_inserter(chosen));
    } catch (const InputError& error) {
      study.reject("study.schemes", error.what());
    }
  }
  return chosen;
}

std::vector<NamedCase> study_cases(const Settings& study) {
  std::vector<NamedCase> cases = named_cases(study);
  for (NamedCase& each : cases) {
    for (const auto& [name, value] : study.entries("constants")) {
      each.settings.set("constants." + name, value);
    }
    apply_section(study, "case", each.settings);
  }
  return cases;
}

Settings study_case(const Settings& study) {
  const std::vector<NamedCase> cases = study_cases(study);
  if (cases.size() != 1) {
    study.reject("case.name", "this method takes one case");
  }
  return cases.front().settings;
}

Settings& apply_section(const Settings& study, std::string_view section, Settings& target) {
  for (const auto& [key, value] : study.entries(section)) {
    if (key == "initial.table") {
      target.set(key, std::filesystem::absolute(study.path(fmt::format("{}.{}", section, key))));
    } else if (key.find('.') != std::string::npos) {
      target.set(key, value);
    }
  }
  return target;
}

std::vector<double> sweep_of(const Settings& study, std::string_view key, std::size_t count) {
  std::vector<double> values = study.numbers(key);
  std::ranges::sort(values);
  if (values.size() < count || values.front() <= 0 ||
      std::ranges::adjacent_find(values) != values.end()) {
    study.reject(key, fmt::format("needs at least {} positive values, all different", count));
  }
  return values;
}

std::string shown(double value) {
  if (std::isnan(value)) {
    return "–";
  }
  const bool count = value == std::round(value) && std::abs(value) < 1e7;
  return count ? fmt::format("{:.0f}", value) : fmt::format("{:.3g}", value);
}

}  // namespace apem::verification
