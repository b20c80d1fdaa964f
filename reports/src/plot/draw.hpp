#pragma once

#include <filesystem>
#include <string>

#include "apem/reports/result.hpp"
#include "plot/palette.hpp"

namespace apem::reports {

/// As the public `draw`, with the pens of a whole report.
std::filesystem::path draw(const Figure& figure, const std::filesystem::path& folder,
                           const Palette& palette);

/// The picture alone. It is drawn in the folder, and leaves nothing there.
std::string svg_of(const Figure& figure, const std::filesystem::path& folder);

}  // namespace apem::reports
