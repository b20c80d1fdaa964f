#pragma once

#include <string>
#include <string_view>

#include "apem/verification/runner.hpp"

namespace apem::verification {

/// Text that differs between any two runs whose results could differ: the resolved case, its
/// evaluated data (and so any table that it reads), and the code that computes it.
std::string run_key(const Case& setup, int samples);

/// Stands for the solver's library and, if the case's scheme is not shipped, the running program.
std::string build_digest(const Case& setup);

/// Sixteen hexadecimal digits that stand for these bytes.
std::string digest(std::string_view bytes);

/// A run's outcome, for the cache or another rank. It is read back only by the same build.
std::string encode(const std::string& key, const Run& run);

/// Fills in the outcome of `run.setup`. False if the bytes are damaged or belong to another key.
bool decode(const std::string& key, std::string_view bytes, Run& run);

}  // namespace apem::verification
