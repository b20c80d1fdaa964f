#include "studies/verify_report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "measure/column_size.hpp"
#include "measure/columns.hpp"
#include "measure/numbers.hpp"
#include "studies/method.hpp"

namespace apem::verification {
namespace {

std::string verdict_sentence(const VerifyResult& result, double tolerance) {
  if (!result.breakdown.empty()) {
    return "NO: " + result.breakdown;
  }
  const ColumnError& worst = result.worst();
  if (result.trusted) {
    return fmt::format("YES: every column is within {:g}. The largest error is {:.2g}, in {}.",
                       tolerance, worst.error, worst.name);
  }
  Words failed;
  for (const ColumnError& column : result.columns) {
    if (!(column.error <= tolerance)) {
      failed.push_back(column.name);
    }
  }
  return fmt::format(
      "NO: {} {} not within {:g}. The largest error is {:.2g}, in {}; the {} limits the run.",
      joined(failed), failed.size() == 1 ? "is" : "are", tolerance, worst.error, worst.name,
      result.limit());
}

std::string remedy_sentence(const Remedy& remedy) {
  const std::string keys = joined(mapped(remedy.overrides,
                                         [](const Settings::Entry& entry) {
                                           return fmt::format("--{}={}", entry.first, entry.second);
                                         }),
                                  " ");
  return remedy.checked_error
             ? fmt::format(
                   "These keys were checked to reach the tolerance, with {:.2g} in {} steps: {}",
                   *remedy.checked_error, shown(remedy.steps, 2), keys)
             : fmt::format(
                   "Try these keys next. They take about {} steps, and were not checked: {}",
                   shown(remedy.steps, 2), keys);
}

reports::Table error_table(const VerifyResult& result, double tolerance) {
  reports::Table table{
      "Estimated relative L1 errors, the parts from the grid and the step, and observed orders",
      {"column", "error", "grid", "order", "step", "order", "relative to", "verdict"}};
  const auto order = [](double p) { return std::isnan(p) ? shown(p) : fmt::format("{:.2f}", p); };
  const auto error = [](double e) { return fmt::format("{:.1e}", e); };
  for (const ColumnError& column : result.columns) {
    const bool within = column.error <= tolerance;
    if (column.uniform && within) {
      table.rows.push_back({column.name, "–", "–", "–", "–", "–", "–", "uniform"});
      continue;
    }
    table.rows.push_back({column.name, error(column.error), error(column.grid.error),
                          order(column.grid.order), error(column.step.error),
                          order(column.step.order), shown(column.scale),
                          within ? "within" : "NO: " + column.limit()});
  }
  return table;
}

reports::Figure banded_profiles(const VerifyResult& result, const Trials& trials) {
  const Case& setup = trials.own().setup;
  reports::Figure figure{
      "profiles", fmt::format("The run's final profiles, with their estimated errors {}. Columns "
                              "that are uniform are left out.",
                              setup.model.grid.is_plane() ? "beside them" : "as bands")};
  const bool all_uniform = std::ranges::all_of(result.columns, &ColumnError::uniform);
  for (const Unknown& unknown : final_columns(setup.model)) {
    const ColumnError& column = result.columns[unknown.index];
    if (column.uniform && !all_uniform) {
      continue;
    }
    const std::string title = fmt::format("{}: error {:.2g}, most from the {}", column.name,
                                          column.error, column.limit());
    if (Profile plane = centred_profile(setup, trials.own().state, unknown); plane.is_plane()) {
      figure.panels.push_back(
          map_panel(column.name, plane, unknown.label(setup.units), setup.units));
      plane.values = column.band;
      figure.panels.push_back(
          map_panel(title, plane, "error of " + unknown.label(setup.units), setup.units));
      continue;
    }
    reports::Panel panel{.title = title,
                         .x = {setup.units.si ? "x (m)" : "x"},
                         .y = {unknown.label(setup.units)},
                         .series = {{"this run", result.x, column.values, reports::Style::line,
                                     result.scheme, column.band}}};
    const auto add = [&](const Run& run, const char* label, reports::Style style, const char* key) {
      const Profile profile = centred_profile(run.setup, run.state, unknown);
      panel.series.push_back({label, profile.x, profile.values, style, key});
    };
    add(trials.grids.back(), "4 times the cells, shorter steps", reports::Style::dashed,
        "reference");
    if (trials.resolved) {
      add(*trials.resolved, "a step that follows the waves", reports::Style::dotted, "");
    }
    figure.panels.push_back(std::move(panel));
  }
  return figure;
}

}  // namespace

reports::StudyResult verify_report(const VerifyResult& result, const Trials& trials,
                                   double tolerance) {
  reports::StudyResult study;
  study.name = "verify";
  study.kind = "convergence";
  study.title = "The errors of one run";
  study.question =
      fmt::format("Is each column of {}, run by {} on {} cells in {} step{}, within {:g}?",
                  std::filesystem::path(trials.own().setup.settings.origin()).filename().string(),
                  result.scheme, cells_in_words(trials.own().setup.model.grid), result.steps,
                  result.steps == 1 ? "" : "s", tolerance);
  study.notes = {verdict_sentence(result, tolerance)};
  study.notes.insert(study.notes.end(), result.notes.begin(), result.notes.end());
  if (result.remedy) {
    study.notes.push_back(remedy_sentence(*result.remedy));
  }
  if (!result.breakdown.empty()) {
    study.checks.push_back({.name = "Every run reaches its end",
                            .measured = not_measured,
                            .expected = "no breakdown",
                            .reason = result.breakdown});
    return study;
  }
  study.tables = {error_table(result, tolerance)};
  study.figures = {banded_profiles(result, trials)};
  for (const ColumnError& column : result.columns) {
    study.checks.push_back(reports::at_most(column.name + ": estimated error", column.error,
                                            tolerance, "The tolerance asked for.", "profiles"));
  }
  return study;
}

}  // namespace apem::verification
