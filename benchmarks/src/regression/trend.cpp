#include "regression/trend.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "regression/gate.hpp"

namespace apem::benchmarks {
namespace {

using Entries = std::vector<HistoryEntry>;
using Names = std::set<std::string>;

std::string short_commit(const HistoryEntry& entry) {
  return entry.commit.substr(0, 10) + (entry.commit.ends_with('+') ? "+" : "");
}

double figure_of(const HistoryEntry& entry, const std::string& name, double Cost::* figure) {
  return entry.figures.contains(name) ? entry.figures.at(name).*figure : std::nan("");
}

/// What the gate judges, and the trend marks.
struct Count {
  double Cost::* figure;
  const char* name;
};

constexpr Count instructions{&Cost::instructions, "instructions"};
constexpr Count iterations{&Cost::iterations, "iterations"};

/// The fraction by which entry i's count exceeds that before. NaN if either is missing.
double rise_at(const Entries& entries, std::size_t i, const std::string& name, const Count& count) {
  return figure_of(entries[i], name, count.figure) / figure_of(entries[i - 1], name, count.figure) -
         1;
}

bool steps_at(const Entries& entries, std::size_t i, const std::string& name, const Count& count) {
  return std::abs(rise_at(entries, i, name, count)) > allowed_rise;
}

/// The second word of each name, a scheme or a kernel, with a scheme's planes apart from its lines.
std::map<std::string, Names> by_subject(const Entries& entries) {
  std::map<std::string, Names> groups;
  for (const HistoryEntry& entry : entries) {
    for (const auto& [name, cost] : entry.figures) {
      const std::string rest = name.substr(name.find('/') + 1);
      const bool plane = rest.find("-plane") != std::string::npos;
      groups[rest.substr(0, rest.find('/')) + (plane ? "-plane" : "")].insert(name);
    }
  }
  return groups;
}

Names those_that_iterate(const Entries& entries, Names names) {
  std::erase_if(names, [&](const std::string& name) {
    return std::ranges::none_of(entries, [&](const HistoryEntry& entry) {
      return figure_of(entry, name, &Cost::iterations) > 0;
    });
  });
  return names;
}

reports::Panel panel_of(const Entries& entries, const Names& names, double Cost::* figure,
                        const std::string& label, const Count& marked) {
  const auto count = static_cast<double>(entries.size());
  // At least this wide, the axis has only whole numbers on it.
  reports::Panel panel{.x = {"entry", false, 0, std::max(count + 1, 8.0)}, .y = {label, true}};
  std::vector<reports::Series> marks(entries.size());
  for (const std::string& name : names) {
    reports::Series series{name, {}, {}, reports::Style::line_and_points};
    for (std::size_t i = 0; i < entries.size(); ++i) {
      series.x.push_back(static_cast<double>(i + 1));
      series.y.push_back(figure_of(entries[i], name, figure));
      if (i > 0 && steps_at(entries, i, name, marked)) {
        marks[i].x.push_back(series.x.back());
        marks[i].y.push_back(series.y.back());
      }
    }
    panel.series.push_back(series);
  }
  constexpr int most_labels = 6;
  int labels = 0;
  for (std::size_t i = entries.size(); i-- > 0;) {
    if (!marks[i].x.empty()) {
      const std::string step =
          fmt::format("step at entry {}, commit {}", i + 1, short_commit(entries[i]));
      panel.series.push_back({++labels <= most_labels ? step : "", marks[i].x, marks[i].y,
                              reports::Style::points, "reference"});
    }
  }
  return panel;
}

reports::Table steps_table(const Entries& entries, const Count& count) {
  reports::Table table{fmt::format("Steps in the count of {}, latest first", count.name),
                       {"entry", "commit", "benchmark", "change"}};
  for (std::size_t i = entries.size() - 1; i > 0; --i) {
    for (const auto& [name, cost] : entries[i].figures) {
      if (steps_at(entries, i, name, count)) {
        table.rows.push_back({std::to_string(i + 1), short_commit(entries[i]), name,
                              fmt::format("{:+.2f}%", 100 * rise_at(entries, i, name, count))});
      }
    }
  }
  return table;
}

std::vector<reports::Check> latest_entry_checks(const Entries& entries) {
  if (entries.size() == 1) {
    return {reports::at_least("Benchmarks in the only entry",
                              static_cast<double>(entries[0].figures.size()), 1,
                              "A step needs a second entry from this machine.")};
  }
  std::vector<reports::Check> checks;
  for (const Count& count : {instructions, iterations}) {
    double worst = std::nan("");
    for (const auto& [name, cost] : entries.back().figures) {
      worst = std::fmax(worst, rise_at(entries, entries.size() - 1, name, count));
    }
    // An entry of format 1 has no iterations to compare with.
    if (count.figure == instructions.figure || !std::isnan(worst)) {
      checks.push_back(
          reports::at_most(fmt::format("Largest rise in {} at the latest entry, %", count.name),
                           100 * std::fmax(worst, 0), 100 * allowed_rise,
                           "The gate's limit. A slowdown that was accepted shows here too."));
    }
  }
  return checks;
}

reports::Figure figure_for(const Entries& entries, const std::string& subject, const Names& names) {
  reports::Figure figure{
      subject,
      subject +
          ". A black dot marks a step in the count; on wall time, in that of instructions. "
          "Wall time varies with the machine's load.",
      {panel_of(entries, names, instructions.figure, instructions.name, instructions),
       panel_of(entries, names, &Cost::seconds, "wall time (s)", instructions)}};
  if (const Names iterating = those_that_iterate(entries, names); !iterating.empty()) {
    figure.panels.push_back(panel_of(entries, iterating, iterations.figure,
                                     "iterations of the linear solver", iterations));
  }
  return figure;
}

reports::StudyResult trend_on_one_machine(const Entries& entries) {
  reports::StudyResult study;
  study.kind = "trend";
  study.title = entries[0].machine;
  study.question = "At which commits did the cost of each benchmark change?";
  for (const auto& [subject, names] : by_subject(entries)) {
    study.figures.push_back(figure_for(entries, subject, names));
  }
  reports::Table commits{"Entries", {"entry", "commit", "date"}};
  for (const HistoryEntry& entry : entries) {
    commits.rows.push_back({std::to_string(commits.rows.size() + 1), entry.commit, entry.date});
  }
  study.tables = {steps_table(entries, instructions), steps_table(entries, iterations), commits};
  study.checks = latest_entry_checks(entries);
  return study;
}

}  // namespace

std::vector<reports::StudyResult> trend(const Entries& history) {
  std::map<std::string, Entries> by_machine;
  for (const HistoryEntry& entry : history) {
    by_machine[entry.machine].push_back(entry);
  }
  std::vector<reports::StudyResult> studies;
  for (const auto& [machine, entries] : by_machine) {
    studies.push_back(trend_on_one_machine(entries));
    studies.back().name = fmt::format("machine-{}", studies.size());
  }
  return studies;
}

}  // namespace apem::benchmarks
