#pragma once

#include "expect/expectation.hpp"
#include "measure/history.hpp"

/// What a study method is, in any of the three libraries.
namespace apem::verification {

using Method = reports::StudyResult (*)(const Settings& study, Sweeps& sweeps);
using Methods = std::map<std::string, Method>;

Words names_of(const Methods& methods);

/// Runs the study's method, and then what any study may have: figures of profiles, measures,
/// checks, claims, notes, exceptions and known defects.
reports::StudyResult run_method(const Methods& methods, const Settings& keys, Runner& runner);

/// Refuses any key but those of every study, and its method's own: patterns with blanks between.
void allow_keys(const Settings& study, const std::string& own);

/// Adds each [figure.NAME].
void add_profile_figures(Sweeps& sweeps, reports::StudyResult& result);

/// A plane in colours, which `label` names.
reports::Panel map_panel(std::string title, const Profile& plane, std::string label,
                         const Units& units);

/// Gives a figure the section's `paper` and `caption`, and what its `quick` or `full` adds to that.
void describe_figure(const Settings& study, const std::string& section, reports::Figure& figure);

}  // namespace apem::verification
