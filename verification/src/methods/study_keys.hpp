#pragma once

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
/// section's own.
Settings& apply_section(const Settings& study, std::string_view section, Settings& target);

/// The list `key`: at least `count` different positive numbers, returned in increasing order.
std::vector<double> sweep_of(const Settings& study, std::string_view key, std::size_t count);

/// Three significant digits for a table, or a dash for NaN.
std::string shown(double value);

}  // namespace apem::verification
