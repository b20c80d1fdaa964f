#pragma once

#include <string>

/// Each of these is the whole of a `main`. It prints its results and errors, and returns the exit
/// status: 0 fine, 1 a check failed, 2 bad input or a missing tool, 3 a simulation broke down.
namespace apem::cli {

/// The apem program, with any schemes that have been registered.
int run_program(int argc, const char* const* argv);

/// `apem battery SCHEME`: the stability, order, AP, Gauss-law and cost studies of one registered
/// scheme, and their report. If the first argument names a command, this is `run_program`.
int run_battery(const std::string& scheme, int argc, const char* const* argv);

}  // namespace apem::cli
