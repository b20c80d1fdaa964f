#pragma once

#include <filesystem>
#include <span>
#include <string>

#include "apem/reports/result.hpp"
#include "plot/palette.hpp"

namespace apem::reports {

/// As the public `draw`, with the pens of a whole report.
std::filesystem::path draw(const Figure& figure, const std::filesystem::path& folder,
                           const Palette& palette);

struct PlacedFigure {
  const Figure* figure;
  std::filesystem::path folder;
  const Palette* palette;
};

/// As `draw` for each, in one run of gnuplot, which takes longer to start than to draw. Folders
/// that differ lie side by side, and have safe names. An error names no figure.
void draw_together(std::span<const PlacedFigure> figures);

/// The picture alone. It is drawn in the folder, and leaves nothing there.
std::string svg_of(const Figure& figure, const std::filesystem::path& folder);

}  // namespace apem::reports
