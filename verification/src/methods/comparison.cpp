#include <fmt/format.h>

#include <algorithm>
#include <boost/algorithm/string/classification.hpp>
#include <boost/algorithm/string/replace.hpp>
#include <boost/algorithm/string/split.hpp>
#include <cmath>
#include <numeric>
#include <set>

#include "measure/convergence.hpp"
#include "methods/methods.hpp"
#include "methods/run_book.hpp"

namespace apem::verification {
namespace {

/// In a panel, this stands for the case's incident wave over time rather than for an unknown.
constexpr std::string_view incident_wave = "incident_Ey";

/// "COLUMN WORD...": a column of a run. The word "range=A:B" keeps the part between A and B.
struct View {
  View(const Settings& study, const std::string& key, const Words& words) {
    if (words.empty()) {
      study.reject(key, "expected a column, then the words for a run");
    }
    column = words.front();
    for (const std::string& word : Words(words.begin() + 1, words.end())) {
      if (!word.starts_with("range=")) {
        run.push_back(word);
        continue;
      }
      std::string ends = word.substr(word.find('=') + 1);
      boost::replace_all(ends, ":", ", ");
      range = Settings(study).set(key, ends).numbers(key);
      if (range.size() != 2 || range[0] >= range[1]) {
        study.reject(key, "a range is two increasing numbers, as in range=-0.1:0.1");
      }
    }
  }

  std::string column;
  Words run;
  std::vector<double> range;
};

Profile incident_profile(const Case& setup, const std::vector<double>& range) {
  constexpr int intervals = 600;
  const double from = range.empty() ? 0 : range[0];
  const double to = range.empty() ? setup.end_time * setup.units.time : range[1];
  const auto& wave = setup.model.incident_Ey;
  Profile profile;
  for (int i = 0; i <= intervals; ++i) {
    const double t = std::lerp(from, to, static_cast<double>(i) / intervals);
    profile.x.push_back(t);
    profile.values.push_back(wave ? setup.units.electric * wave(t / setup.units.time) : 0);
  }
  return profile;
}

Profile viewed(const Settings& study, const std::string& key, const View& view, const Run& run) {
  if (view.column == incident_wave) {
    return incident_profile(run.setup, view.range);
  }
  require_unknown(study, key, run.setup.model, view.column);
  Profile profile = profile_of(run.setup, run.state, view.column);
  if (!view.range.empty()) {
    profile = clipped(profile, view.range[0], view.range[1]);
  }
  if (profile.x.size() < 2) {
    study.reject(key, "the range holds fewer than two cells");
  }
  return profile;
}

double statistic(const Settings& study, const std::string& key, const std::string& kind,
                 const Profile& profile) {
  const std::vector<double>& v = profile.values;
  const auto jump = [](double a, double b) { return std::abs(a - b); };
  const std::map<std::string, double> all{
      {"max", std::ranges::max(v)},
      {"min", std::ranges::min(v)},
      {"peak", norm_of(profile, Norm::max)},
      {"size", norm_of(profile, Norm::l1)},
      {"left", v.front()},
      {"right", v.back()},
      {"variation", std::inner_product(v.begin() + 1, v.end(), v.begin(), 0.0, std::plus{}, jump)}};
  if (!all.contains(kind)) {
    study.reject(key, fmt::format("'{}' is not one of max, min, peak, size, left, right, "
                                  "variation, distance, steps and reached",
                                  kind));
  }
  return all.at(kind);
}

double measure(const Settings& study, RunBook& book, const std::string& key, const Words& words) {
  const std::string& kind = words.front();
  if (kind == "steps" || kind == "reached") {
    const Run& run = book.find(key, {words.begin() + 1, words.end()});
    if (kind == "reached") {
      return run.state.time / run.setup.end_time;
    }
    return run.finished() ? static_cast<double>(run.tally.steps) : not_measured;
  }
  const auto from = std::ranges::find(words.begin() + 1, words.end(), "from");
  if ((from != words.end()) != (kind == "distance")) {
    study.reject(key, "'from' goes with a distance, as in: distance n_e ap from classical");
  }
  const View view(study, key, {words.begin() + 1, from});
  const Run& run = book.find(key, view.run);
  const Profile profile = viewed(study, key, view, run);
  if (kind != "distance") {
    const double value = statistic(study, key, kind, profile);
    return run.finished() ? value : not_measured;
  }
  const Run& other = book.find(key, {from + 1, words.end()});
  const double distance = relative_error(profile, viewed(study, key, view, other));
  return run.finished() && other.finished() ? distance : not_measured;
}

/// The words that differ between a panel's curves, and all the words of each.
struct Curve {
  Words own;
  Words all;
};

/// A word with alternatives, as in "classical|ap" or "cells=100|1000", gives a curve for each.
std::vector<Curve> curves_of(const Settings& study, const Words& words) {
  std::vector<Curve> curves(1);
  for (const std::string& word : words) {
    Words alternatives;
    boost::split(alternatives, word, boost::is_any_of("|"));
    std::vector<Curve> longer;
    for (const Curve& curve : curves) {
      std::string key;
      for (const std::string& alternative : alternatives) {
        const auto equals = alternative.find('=');
        const bool has_key = equals != std::string::npos;
        key = has_key ? alternative.substr(0, equals + 1) : key;
        Curve& next = longer.emplace_back(curve);
        const bool whole = has_key || study.has_section("run." + alternative);
        next.all.push_back(whole ? alternative : key + alternative);
        if (alternatives.size() > 1) {
          next.own.push_back(next.all.back());
        }
      }
    }
    curves = std::move(longer);
  }
  return curves;
}

void label_axes(const View& view, const Units& units, reports::Panel& panel) {
  const bool in_time = view.column == incident_wave;
  panel.x.label = in_time ? "t" : "x";
  panel.y.label = in_time ? "incident Ey" : view.column;
  if (units.si) {
    panel.x.label += in_time ? " (s)" : " (m)";
    const std::map<std::string, std::string> by_start{
        {"n_", " (m⁻³)"}, {"nu", " (m⁻² s⁻¹)"}, {"Bz", " (T)"}};
    const auto unit = by_start.find(view.column.substr(0, 2));
    panel.y.label += unit == by_start.end() ? " (V/m)" : unit->second;
  }
  if (!view.range.empty()) {
    panel.x.min = view.range[0];
    panel.x.max = view.range[1];
  }
}

/// A state about to break down may be huge: keep the axis to the curves that finished.
void frame_finished_curves(reports::Panel& panel) {
  std::vector<double> values;
  for (const reports::Series& series : panel.series) {
    if (series.style != reports::Style::dotted) {
      values.insert(values.end(), series.y.begin(), series.y.end());
    }
  }
  if (!values.empty() && std::ranges::min(values) < std::ranges::max(values)) {
    const auto [low, high] = std::ranges::minmax(values);
    panel.y.min = low - 0.1 * (high - low);
    panel.y.max = high + 0.1 * (high - low);
  }
}

reports::Panel panel_of(const Settings& study, RunBook& book, const std::string& key,
                        const std::string& text) {
  const View view(study, key, words_of(text));
  Words shared = view.run;
  std::erase_if(shared, [](const std::string& w) { return w.find('|') != std::string::npos; });
  reports::Panel panel{.title = book.label(shared), .x = {}, .y = {}};
  std::set<std::string> keys;
  bool broken = false;
  for (const Curve& curve : curves_of(study, view.run)) {
    const Run& run = book.find(key, curve.all);
    Profile profile = viewed(study, key, view, run);
    const bool is_reference = std::ranges::count(curve.own, "reference") > 0;
    reports::Series& series = panel.series.emplace_back(
        reports::Series{.label = book.label(curve.own),
                        .x = std::move(profile.x),
                        .y = std::move(profile.values),
                        .key = is_reference ? "reference" : run.setup.scheme->name});
    // Curves often coincide, and the first shows through the dashes of the rest.
    series.style = panel.series.size() == 1 ? reports::Style::line : reports::Style::dashed;
    if (!run.finished() && view.column != incident_wave) {
      series.label +=
          fmt::format(" (breaks down, t = {:.2g})", run.state.time * run.setup.units.time);
      series.style = reports::Style::dotted;
      broken = true;
    }
    keys.insert(series.key);
    label_axes(view, run.setup.units, panel);
  }
  if (keys.size() < panel.series.size()) {
    // The schemes' own colours would not tell these curves apart.
    std::ranges::for_each(panel.series, [](reports::Series& series) { series.key.clear(); });
  }
  if (broken) {
    frame_finished_curves(panel);
  }
  return panel;
}

reports::StudyResult compare(const Settings& study, RunBook& book) {
  reports::StudyResult result;
  for (const std::string& name : study.subsections("figure")) {
    const std::string section = "figure." + name;
    reports::Figure figure{name, caption_of(study, section), {}, paper_figure_of(study, section)};
    for (const auto& [panel, text] : study.entries(section + ".panel")) {
      figure.panels.push_back(
          panel_of(study, book, fmt::format("{}.panel.{}", section, panel), text));
    }
    if (figure.panels.empty()) {
      study.reject(section + ".panel.a", "missing: a figure needs a panel");
    }
    result.figures.push_back(std::move(figure));
  }
  judge(
      study,
      [&](const std::string& key, const Words& words) { return measure(study, book, key, words); },
      result);
  return result;
}

/// Lists the runs, and checks that they finished, but for those that a `reached` measure watches.
void account_for_runs(const Settings& study, RunBook& book, reports::StudyResult& result) {
  std::set<const Run*> watched;
  for (const auto& [name, text] : study.entries("measure")) {
    if (const Words words = words_of(text); words.front() == "reached") {
      watched.insert(&book.find("measure." + name, {words.begin() + 1, words.end()}));
    }
  }
  reports::Table table{"The runs", {"run", "cells", "steps", "least density (scaled)", "outcome"}};
  double unexpected = 0;
  for (const auto& [label, run] : book.runs()) {
    table.rows.push_back({label, std::to_string(run->setup.model.grid.cells),
                          std::to_string(run->tally.steps), shown(run->tally.min_density),
                          run->finished() ? "finished" : run->breakdown});
    unexpected += run->finished() || watched.contains(run) ? 0 : 1;
  }
  result.tables.push_back(std::move(table));
  result.checks.push_back(reports::at_most("runs that broke down unexpectedly", unexpected, 0,
                                           "The table of runs says which, and why."));
}

}  // namespace

reports::StudyResult comparison(const Settings& study, Runner& runner) {
  study.allow_only(with_judgement_keys({"study.*", "case.name", "case.*.*", "run.*.label",
                                        "run.*.*.*", "figure.*.caption", "figure.*.paper",
                                        "figure.*.quick", "figure.*.full", "figure.*.panel.*"}));
  RunBook book(study);
  // A first pass over the initial states books the runs, and finds any mistake before they start.
  compare(study, book);
  if (book.runs().empty()) {
    study.reject("figure", "the study has no figure and no measure, so nothing to run");
  }
  book.compute(runner);
  reports::StudyResult result = compare(study, book);
  account_for_runs(study, book, result);
  return result;
}

}  // namespace apem::verification
