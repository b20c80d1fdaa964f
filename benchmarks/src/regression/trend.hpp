#pragma once

#include <vector>

#include "apem/reports/result.hpp"
#include "regression/records.hpp"

namespace apem::benchmarks {

/// The trend page: for each machine, its benchmarks commit by commit, with a mark at each commit
/// where a count of instructions or iterations stepped up or down.
std::vector<reports::StudyResult> trend(const std::vector<HistoryEntry>& history);

}  // namespace apem::benchmarks
