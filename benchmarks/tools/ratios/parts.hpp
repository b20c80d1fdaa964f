#pragma once

#include "apem/solver/field.hpp"

/// The parts of apem-ratios. Each measures, and prints its rows.
namespace apem::benchmarks {

// rates.cpp
void against_baseline();
void against_lapack();
void out_of_cache();

// threads.cpp
void two_threads();
void two_threads_on_a_plane();

// memory.cpp
void line_memory(Index cells);
void plane_memory();

// gkeyll.cpp
void gkeyll_two_fluid();
void gkeyll_five_moment();
void gkeyll_plane();
void gkeyll_gem();

// overhead.cpp
void overhead_on_a_line();
void overhead_on_a_plane();

}  // namespace apem::benchmarks
