#pragma once

#include <filesystem>
#include <string>

namespace apem {

std::string version();

/// The compiler that built the solver, such as "GCC 12.2.0".
std::string compiler();

/// The solver's shared library, as loaded.
std::filesystem::path solver_library();

/// The folder that holds the shipped cases/ and studies/, in a build tree or an installation.
std::filesystem::path shipped_folder();

}  // namespace apem
