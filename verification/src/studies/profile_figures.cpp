#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "expect/measures.hpp"
#include "measure/columns.hpp"
#include "studies/methods.hpp"

namespace apem::verification {
namespace {

void label_axes(const View& view, const Case& setup, reports::Panel& panel) {
  const bool si = setup.units.si;
  if (view.column == incident_wave) {
    panel.x.label = si ? "t (s)" : "t";
    panel.y.label = si ? "incident Ey (V/m)" : "incident Ey";
  } else {
    panel.x.label = std::string(view.axis == 0 ? "x" : "y") + (si ? " (m)" : "");
    panel.y.label = view.is_light_wave()
                        ? view.column + (si ? " (V/m)" : "")
                        : column_named(setup.model, view.column).label(setup.units);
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
  if (view.place) {
    panel.title =
        joined({panel.title, fmt::format("{} = {:g}", view.axis == 0 ? 'y' : 'x', *view.place)});
  }
  std::set<std::string> keys;
  bool broken = false;
  for (const Alternative& curve : alternatives_of(study, view.run)) {
    const Run& run = book.find(key, curve.all);
    Profile profile = view.of(study, run);
    if (profile.is_plane()) {
      if (!curve.own.empty()) {
        study.reject(key, "a map shows one run; for a curve of each, choose a line with x= or y=");
      }
      const std::string stopped =
          fmt::format("breaks down, t = {:.2g}", run.state.time * run.setup.units.time);
      return map_panel(joined({panel.title, run.finished() ? "" : stopped}), profile,
                       column_named(run.setup.model, view.column).label(run.setup.units),
                       run.setup.units);
    }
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
    label_axes(view, run.setup, panel);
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

}  // namespace

reports::Panel map_panel(std::string title, const Profile& plane, std::string label,
                         const Units& units) {
  reports::Map map{.x = plane.x, .y = plane.y, .values = {}, .colour = {std::move(label)}};
  for (std::size_t j = 0; j < plane.y.size(); ++j) {
    map.values.push_back(row_in(plane, j).values);
  }
  map.diverging = smallest(plane.values) < 0 && largest(plane.values) > 0;
  return {.title = std::move(title),
          .x = {units.si ? "x (m)" : "x"},
          .y = {units.si ? "y (m)" : "y"},
          .map = std::move(map),
          .equal_scales = true};
}

void describe_figure(const Settings& study, const std::string& section, reports::Figure& figure) {
  constexpr int figures_in_the_paper = 22;
  const std::string profile = study.text("study.profile", "quick");
  figure.caption = study.text(
      section + ".caption", figure.caption.empty() ? std::nullopt : std::optional(figure.caption));
  if (study.has(section + "." + profile)) {
    figure.caption +=
        fmt::format(" In this {} profile, {}", profile, study.text(section + "." + profile));
  }
  if (const std::string key = section + ".paper"; study.has(key)) {
    if (study.integer(key) < 1 || study.integer(key) > figures_in_the_paper) {
      study.reject(key, fmt::format("the paper has figures 1 to {}", figures_in_the_paper));
    }
    figure.paper_figure = static_cast<int>(study.integer(key));
  }
}

void add_profile_figures(Sweeps& sweeps, reports::StudyResult& result) {
  const Settings& study = sweeps.study;
  for (const std::string& name : study.subsections("figure")) {
    const std::string section = "figure." + name;
    reports::Figure figure{name, ""};
    describe_figure(study, section, figure);
    for (const auto& [panel, text] : study.entries(section + ".panel")) {
      figure.panels.push_back(
          panel_of(study, sweeps.book, fmt::format("{}.panel.{}", section, panel), text));
    }
    if (figure.panels.empty()) {
      study.reject(section + ".panel.a", "missing: a figure needs a panel");
    }
    result.figures.push_back(std::move(figure));
  }
}

/// It has nothing but what any study may have.
reports::StudyResult comparison(const Settings& study, Sweeps& /*sweeps*/) {
  allow_keys(study, case_keys);
  if (study.subsections("figure").empty() && study.entries("measure").empty()) {
    study.reject("figure", "the study has no figure and no measure, so nothing to run");
  }
  reports::StudyResult result;
  warn_if_unchecked(study, result);
  return result;
}

}  // namespace apem::verification
