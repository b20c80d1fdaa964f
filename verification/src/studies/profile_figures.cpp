#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "expect/measures.hpp"
#include "measure/columns.hpp"
#include "studies/methods.hpp"

namespace apem::verification {
namespace {

/// The words that differ between a panel's curves, and all the words of each.
struct Curve {
  Words own;
  Words all;
};

/// A word with alternatives, as in "classical|ap" or "cells=100|1000", gives a curve for each.
std::vector<Curve> curves_of(const Settings& study, const Words& words) {
  std::vector<Curve> curves(1);
  for (const std::string& word : words) {
    const Words alternatives = words_of(word, "|");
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

void label_axes(const View& view, const Case& setup, reports::Panel& panel) {
  const bool si = setup.units.si;
  if (view.column == incident_wave) {
    panel.x.label = si ? "t (s)" : "t";
    panel.y.label = si ? "incident Ey (V/m)" : "incident Ey";
  } else {
    panel.x.label = si ? "x (m)" : "x";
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
  std::set<std::string> keys;
  bool broken = false;
  for (const Curve& curve : curves_of(study, view.run)) {
    const Run& run = book.find(key, curve.all);
    Profile profile = view.of(study, run);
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
