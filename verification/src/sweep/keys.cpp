#include "sweep/keys.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "apem/solver/errors.hpp"
#include "measure/columns.hpp"
#include "references/solution.hpp"
#include "sweep/study_features.hpp"

namespace apem::verification {
namespace {

std::vector<Problem> named_cases(const Settings& study, const std::string& key) {
  if (key == "case.name" && !study.has(key)) {
    if (study.entries("case").empty()) {
      study.reject(key, "missing: name a case, or give its keys under [case]");
    }
    return {{"case", Settings::parse("", study.origin())}};
  }
  std::vector<Problem> cases;
  for (const std::string& name : study.words(key)) {
    const std::filesystem::path beside = Settings(study).set(key, name).path(key);
    const std::filesystem::path named = is_regular_file(beside) ? beside.string() : name;
    const bool all = name == "all" || name == "all-planes";
    for (const std::filesystem::path& file : all ? shipped_cases() : std::vector{named}) {
      try {
        const Settings found = read_case(file.string());
        if (!all || found.has("grid.cells_y") == (name == "all-planes")) {
          cases.push_back({file.stem(), found});
        }
      } catch (const InputError& error) {
        study.reject(key, error.what());
      }
    }
  }
  return cases;
}

std::vector<Problem> at_each_value(const std::vector<Problem>& problems, const std::string& key,
                                   const std::string& symbol, const std::vector<double>& values) {
  std::vector<Problem> varied;
  for (const Problem& problem : problems) {
    for (const double value : values) {
      varied.push_back({joined({problem.name, fmt::format("{} = {:g}", symbol, value)}),
                        Settings(problem.settings).set(key, value), problem.section, problem.name});
    }
  }
  return varied;
}

}  // namespace

std::vector<const SchemeInfo*> study_schemes(const Settings& study, std::string_view key) {
  std::vector<const SchemeInfo*> chosen;
  for (const std::string& name : study.words(key)) {
    if (name == "all") {
      const std::vector<Feature> needed = study_features(study);
      std::ranges::copy_if(schemes(), std::back_inserter(chosen), [&](const SchemeInfo* scheme) {
        return !first_not_taken(needed, scheme->takes);
      });
      continue;
    }
    try {
      chosen.push_back(&find_scheme(name));
    } catch (const InputError& error) {
      study.reject(key, error.what());
    }
  }
  return chosen;
}

std::vector<Problem> study_cases(const Settings& study, const std::string& key) {
  std::vector<Problem> cases = named_cases(study, key);
  for (Problem& each : cases) {
    for (const auto& [name, value] : study.entries("constants")) {
      each.settings.set("constants." + name, value);
    }
    apply_section(study, "case", each.settings);
  }
  return cases;
}

Problem study_case(const Settings& study, const std::string& key) {
  const std::vector<Problem> cases = study_cases(study, key);
  if (cases.size() != 1) {
    study.reject(key, "this method takes one case");
  }
  return {"", cases.front().settings};
}

std::optional<SweptConstant> swept_constant(const Settings& study) {
  const std::vector<Settings::Entry> entries = study.entries("sweep.constants");
  if (entries.empty()) {
    return std::nullopt;
  }
  const std::string key = "sweep.constants." + entries.back().first;
  if (entries.size() > 1) {
    study.reject(key, "only one constant can be swept; give the others [problem.NAME] sections");
  }
  std::vector<double> values = study.numbers(key);
  std::ranges::sort(values);
  if (std::ranges::adjacent_find(values) != values.end()) {
    study.reject(key, "its values must all be different");
  }
  return SweptConstant{entries.back().first, values};
}

std::vector<Problem> study_problems(const Settings& study, const std::vector<double>& lambdas) {
  const std::vector<Problem> cases = study_cases(study);
  const Words variants = study.subsections("problem");
  std::vector<Problem> problems;
  for (const Problem& each : cases) {
    for (const std::string& variant : variants.empty() ? Words{""} : variants) {
      Problem problem{joined({cases.size() > 1 ? each.name : "", variant}), each.settings};
      if (!variant.empty()) {
        problem.section = "problem." + variant;
        apply_section(study, problem.section, problem.settings);
      }
      problems.push_back(problem);
    }
  }
  if (!lambdas.empty()) {
    problems = at_each_value(problems, "model.lambda", "λ", lambdas);
  }
  if (const auto swept = swept_constant(study)) {
    const std::string key = "constants." + swept->name;
    if (!std::ranges::all_of(problems, [&](auto& problem) { return problem.settings.has(key); })) {
      study.reject("sweep." + key, "is not under [constants], in the case or the study");
    }
    problems = at_each_value(problems, key, swept->name, swept->values);
  }
  return problems;
}

std::vector<Problem> drawn_problems(const Settings& study, const std::function<Settings()>& draw) {
  const std::int64_t count = study.integer("problems.count");
  if (count < 1 || count > 100000) {
    study.reject("problems.count", "must be from 1 to 100000");
  }
  std::vector<Problem> problems;
  while (std::ssize(problems) < count) {
    problems.push_back({"", draw()});
  }
  return problems;
}

Settings& apply_section(const Settings& study, std::string_view section, Settings& target) {
  for (const auto& [key, value] : study.entries(section)) {
    if (value == "default") {
      target.erase(key);
    } else if (key == "initial.table") {
      target.set(key, std::filesystem::absolute(study.path(fmt::format("{}.{}", section, key))));
    } else if (key == "grid.cells" && !study.has(fmt::format("{}.grid.cells_y", section))) {
      set_key(target, key, value);
    } else if (key.find('.') != std::string::npos) {
      target.set(key, value);
    }
  }
  return target;
}

std::vector<double> sizes(const Settings& study, std::string_view key, bool zero_allowed) {
  std::vector<double> values = study.numbers(key);
  if (const double least = smallest(values); least < 0 || (least == 0 && !zero_allowed)) {
    study.reject(key, zero_allowed ? "no value may be negative" : "every value must be positive");
  }
  return values;
}

std::vector<double> sweep_of(const Settings& study, std::string_view key, std::size_t count) {
  std::vector<double> values = sizes(study, key);
  std::ranges::sort(values);
  if (values.size() < count || std::ranges::adjacent_find(values) != values.end()) {
    study.reject(key, fmt::format("needs at least {} values, all different", count));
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

Unknown unknown_named(const Settings& study, std::string_view key, const Model& model,
                      const std::string& name) {
  try {
    return column_named(model, name);
  } catch (const InputError& error) {
    study.reject(key, error.what());
  }
}

Values read_values(const Settings& study, std::string_view key, Values fallback) {
  if (!study.has(key)) {
    return fallback;
  }
  return study.choice(key, {"points", "averages"}) == "points" ? Values::points : Values::averages;
}

TableOptions read_table_options(const Settings& study, const std::string& key) {
  return {.position = study.text(key, ""), .position_option = key, .takes_plane = true};
}

Norm read_norm(const Settings& study, std::string_view key) {
  const std::vector<std::string>& names = norm_names();
  return static_cast<Norm>(std::ranges::find(names, study.choice(key, names, "L1")) -
                           names.begin());
}

}  // namespace apem::verification
