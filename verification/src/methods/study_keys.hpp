#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "apem/solver/scheme.hpp"
#include "apem/solver/settings.hpp"

/// The keys that the methods share.
namespace apem::verification {

/// `study.schemes`, where "all" is every listed scheme.
std::vector<const SchemeInfo*> study_schemes(const Settings& study);

struct NamedCase {
  std::string name;
  Settings settings;
};

/// The cases that `case.name` lists: files beside the study, shipped names, or "all" of those.
/// Every other key of [case], such as `model.lambda`, overrides theirs; with no name, those keys
/// are the whole case. The study's [constants] carry over.
std::vector<NamedCase> study_cases(const Settings& study);

/// As above, for a method that takes only one.
Settings study_case(const Settings& study);

/// Copies the keys of a study's section into a case, but for those with no dot, which are the
/// section's own. The value "default" takes a key out of the case.
Settings& apply_section(const Settings& study, std::string_view section, Settings& target);

/// The list `key`: at least `count` different positive numbers, returned in increasing order.
std::vector<double> sweep_of(const Settings& study, std::string_view key, std::size_t count);

/// As above, and whole numbers.
std::vector<double> cell_counts(const Settings& study, std::string_view key, std::size_t count);

std::optional<double> optional_number(const Settings& study, std::string_view key);

/// Rejects `key` unless the model has an unknown of this name.
void require_unknown(const Settings& study, std::string_view key, const Model& model,
                     const std::string& name);

/// The `caption` of a figure's section, and what its key `quick` or `full` says of this profile.
std::string caption_of(const Settings& study, const std::string& section,
                       std::optional<std::string> fallback = {});

/// The section's `paper`: which of the paper's figures it redraws.
std::optional<int> paper_figure_of(const Settings& study, const std::string& section);

/// Three significant digits for a table, or a dash for NaN.
std::string shown(double value);

}  // namespace apem::verification
