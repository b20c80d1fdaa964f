#pragma once

#include <filesystem>

#include "apem/reports/result.hpp"
#include "plot/palette.hpp"

namespace apem::reports {

/// As the public `draw`, with the pens of a whole report.
std::filesystem::path draw(const Figure& figure, const std::filesystem::path& folder,
                           const Palette& palette);

}  // namespace apem::reports
