#pragma once

#include <string>

#include "plot/data_file.hpp"
#include "plot/layout.hpp"

namespace apem::reports {

/// The gnuplot commands that choose the kind and size of picture.
std::string terminal_commands(const Layout& layout);

/// The gnuplot commands that draw the figure from `data`, which this fills.
std::string drawing_commands(const Layout& layout, DataFile& data);

}  // namespace apem::reports
