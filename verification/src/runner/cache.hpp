#pragma once

#include <cstdint>
#include <filesystem>
#include <string>

#include "apem/verification/runner.hpp"

/// A folder of finished runs, one file each. Any number of processes may share it: a file appears
/// whole or not at all, and one that is damaged or gone is only a miss.
namespace apem::verification::cache {

bool load(const std::filesystem::path& folder, const std::string& key, Run& run);

/// False if the run could not be written.
bool store(const std::filesystem::path& folder, const std::string& key, const Run& run);

/// If the runs do not fit, removes those used longest ago until an eighth is free, and touches no
/// file but the cache's own. Listing a large folder is slow, so a process that has done so once
/// looks again only when what it has stored since may have filled it.
void trim(const std::filesystem::path& folder, std::uintmax_t bytes);

}  // namespace apem::verification::cache
