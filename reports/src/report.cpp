#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

#include "apem/reports/render.hpp"
#include "documents.hpp"
#include "plot/draw.hpp"
#include "text.hpp"

namespace apem::reports {
namespace {

/// Draws every figure that can be drawn, and returns why the others cannot.
std::map<const Figure*, std::string> draw_figures(const std::vector<StudyResult>& studies,
                                                  const std::filesystem::path& folder) {
  std::map<const Figure*, std::string> undrawn;
  std::vector<const Figure*> figures;
  std::vector<PlacedFigure> placed;
  std::set<std::filesystem::path> files;
  for (const StudyResult& study : studies) {
    for (const Figure& figure : study.figures) {
      const std::filesystem::path file = folder / figure_file(study, figure.name);
      if (files.insert(file).second) {
        figures.push_back(&figure);
        placed.push_back({&figure, file.parent_path(), nullptr});
      } else {
        undrawn[&figure] = fmt::format("cannot draw {}: two figures have that name", file.string());
      }
    }
  }
  const Palette palette(figures);
  for (PlacedFigure& one : placed) {
    one.palette = &palette;
  }
  const auto draw_alone = [&](const PlacedFigure& one) {
    try {
      draw(*one.figure, one.folder, palette);
    } catch (const std::exception& error) {
#pragma omp critical
      undrawn[one.figure] = error.what();
    }
  };
  constexpr std::size_t together = 12;
#pragma omp parallel for schedule(dynamic)
  for (std::size_t i = 0; i < placed.size(); i += together) {
    const auto some = std::span(placed).subspan(i, std::min(together, placed.size() - i));
    try {
      draw_together(some);
    } catch (const std::exception&) {
      std::ranges::for_each(some, draw_alone);  // Which finds the one at fault.
    }
  }
  return undrawn;
}

}  // namespace

std::string_view verdict_words(Verdict verdict) {
  switch (verdict) {
    case Verdict::holds:
      return "holds";
    case Verdict::holds_in_part:
      return "holds in part";
    case Verdict::not_measured:
      return "not measured";
    case Verdict::does_not_hold:
      break;
  }
  return "does not hold";
}

std::string_view aspect_words(Aspect aspect) {
  constexpr std::array words{"stability",   "order",      "AP property",
                             "Gauss's law", "robustness", "cost"};
  return words.at(static_cast<std::size_t>(aspect));
}

std::string measured_text(const Check& check) {
  if (std::isnan(check.measured)) {
    return "nothing";
  }
  const double whole = std::round(check.measured);
  const bool nearly_whole = std::abs(check.measured - whole) < 1e-4 * std::abs(whole);
  return fmt::format("{:.{}g}", check.measured, nearly_whole && std::abs(whole) < 100 ? 12 : 6);
}

std::filesystem::path figure_file(const StudyResult& study, std::string_view figure) {
  return std::filesystem::path("figures") / safe_name(study.name) / (safe_name(figure) + ".svg");
}

void write_report(const std::vector<StudyResult>& studies, const Provenance& provenance,
                  const std::filesystem::path& folder) {
  prepare_folder(folder);
  const Report report{studies, provenance, draw_figures(studies, folder)};
  write_file(folder / "results.json", results_json(report));
  write_file(folder / "junit.xml", junit_xml(report));
  write_file(folder / "index.html", html_page(report));
  if (!report.undrawn.empty()) {
    throw OutputError(fmt::format("{} (the report is written, less {} of its figures)",
                                  report.undrawn.begin()->second, report.undrawn.size()));
  }
}

}  // namespace apem::reports
