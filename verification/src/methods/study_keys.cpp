#include "methods/study_keys.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/algorithm/string/join.hpp>
#include <cmath>

#include "apem/solver/case.hpp"
#include "apem/solver/errors.hpp"
#include "measure/profile.hpp"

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
    if (value == "default") {
      target.erase(key);
    } else if (key == "initial.table") {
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

std::vector<double> cell_counts(const Settings& study, std::string_view key, std::size_t count) {
  std::vector<double> cells = sweep_of(study, key, count);
  if (!std::ranges::all_of(cells, [](double n) { return n == std::round(n); })) {
    study.reject(key, "numbers of cells must be whole");
  }
  return cells;
}

std::optional<double> optional_number(const Settings& study, std::string_view key) {
  return study.has(key) ? std::optional(study.number(key)) : std::nullopt;
}

void require_unknown(const Settings& study, std::string_view key, const Model& model,
                     const std::string& name) {
  if (find_unknown(model, name) < 0) {
    study.reject(key, fmt::format("the case has no column '{}'; it has {}", name,
                                  boost::join(unknown_names(model), ", ")));
  }
}

std::string caption_of(const Settings& study, const std::string& section,
                       std::optional<std::string> fallback) {
  const std::string caption = study.text(section + ".caption", std::move(fallback));
  const std::string profile = study.text("study.profile", "quick");
  const std::string key = section + "." + profile;
  return study.has(key)
             ? fmt::format("{} In this {} profile, {}", caption, profile, study.text(key))
             : caption;
}

std::optional<int> paper_figure_of(const Settings& study, const std::string& section) {
  constexpr int figures_in_the_paper = 22;
  const std::string key = section + ".paper";
  if (!study.has(key)) {
    return std::nullopt;
  }
  const std::int64_t number = study.integer(key);
  if (number < 1 || number > figures_in_the_paper) {
    study.reject(key, fmt::format("the paper has figures 1 to {}", figures_in_the_paper));
  }
  return static_cast<int>(number);
}

std::string shown(double value) {
  if (std::isnan(value)) {
    return "–";
  }
  const bool count = value == std::round(value) && std::abs(value) < 1e7;
  return count ? fmt::format("{:.0f}", value) : fmt::format("{:.3g}", value);
}

}  // namespace apem::verification
