#pragma once

#include "apem/solver/case.hpp"

namespace apem::cli {

/// For a large grid, has the heap keep what is freed, so that no page is faulted in twice. A long
/// run also gets huge pages. It does nothing where the system will not have it.
void prepare_heap_for(const Case& setup);

}  // namespace apem::cli
