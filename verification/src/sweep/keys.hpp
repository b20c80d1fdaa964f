#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "apem/solver/table.hpp"
#include "measure/numbers.hpp"
#include "measure/profile.hpp"

/// The keys that every kind of study reads in the same way.
namespace apem::verification {

/// "all" is every listed scheme that takes the study's cases.
std::vector<const SchemeInfo*> study_schemes(const Settings& study,
                                             std::string_view key = "study.schemes");

inline constexpr const char* case_keys = " case.name case.*.* ";

struct Problem {
  std::string name;
  Settings settings;
  /// The [problem.NAME] that it comes from, if any.
  std::string section{};
  /// Its name less the swept constant.
  std::string family{};
};

/// The cases that `key` lists: files beside the study, shipped names, "all" of those on a line or
/// "all-planes". Every other key of [case], such as `model.lambda`, overrides theirs; with no name,
/// those keys are the whole case. The study's [constants] carry over.
std::vector<Problem> study_cases(const Settings& study, const std::string& key = "case.name");

/// As above, where only one will do. It has no name.
Problem study_case(const Settings& study, const std::string& key = "case.name");

/// The constant that `sweep.constants.NAME` lists values of.
struct SweptConstant {
  std::string name;
  /// Increasing.
  std::vector<double> values;
};
std::optional<SweptConstant> swept_constant(const Settings& study);

/// Those cases × the [problem.NAME] sections × these values of λ × those of the swept constant. A
/// lone case lends no name.
std::vector<Problem> study_problems(const Settings& study, const std::vector<double>& lambdas = {});

/// As many as `problems.count` asks for.
std::vector<Problem> drawn_problems(const Settings& study, const std::function<Settings()>& draw);

/// Copies the keys of a study's section into a case, but for those with no dot, which are the
/// section's own. The value "default" takes a key out of the case. See `set_key` for the cells.
Settings& apply_section(const Settings& study, std::string_view section, Settings& target);

/// The list `key`, which must hold only positive numbers or, if allowed, zeros.
std::vector<double> sizes(const Settings& study, std::string_view key, bool zero_allowed = false);

/// As above: at least `count`, all different, and returned in increasing order.
std::vector<double> sweep_of(const Settings& study, std::string_view key, std::size_t count);

/// As above, and whole numbers.
std::vector<double> cell_counts(const Settings& study, std::string_view key, std::size_t count);

std::optional<double> optional_number(const Settings& study, std::string_view key);

/// Rejects `key` unless the model has a column of this name.
Unknown unknown_named(const Settings& study, std::string_view key, const Model& model,
                      const std::string& name);

/// "points" or "averages".
Values read_values(const Settings& study, std::string_view key, Values fallback);

/// For a table whose position `key` may name.
TableOptions read_table_options(const Settings& study, const std::string& key);

/// L1 by default.
Norm read_norm(const Settings& study, std::string_view key = "sweep.norm");

}  // namespace apem::verification
