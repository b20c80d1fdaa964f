#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <limits>
#include <string>
#include <vector>

#include "apem/solver/case.hpp"
#include "apem/solver/settings.hpp"
#include "apem/solver/simulation.hpp"
#include "apem/solver/state.hpp"

namespace apem::verification {

/// What a run should conserve, at one time and in scaled units.
struct Invariants {
  double time = 0;
  std::int64_t steps = 0;
  double gauss_residual = 0;
  /// The largest |mass − initial mass − mass that entered or was born| of a species, over its mass.
  double mass_defect = 0;
  double energy = 0;
  /// The time integral of the energy flux in through the boundaries.
  double energy_entered = 0;
  /// The largest difference between the state and its mirror image about the middle.
  double asymmetry = 0;
  /// As `Energy::free`.
  double free_energy = 0;
  /// As in `Balance`, which the rounding of a large uniform Bz does not reach.
  double dissipated = 0;
  /// Over every cell and step so far, of the species that have an energy equation.
  double min_pressure = std::numeric_limits<double>::infinity();
  /// The largest share that one of those has lost of its least p/nᵞ. In a closed box, none may.
  double entropy_loss = 0;
  /// The max norm of ∇·B; 0 on a line.
  double divergence_of_B = 0;
};

/// A case, and how far it got.
struct Run {
  Case setup;
  /// At the end time, or the last good state before a breakdown.
  State state{};
  /// If the run came from the cache, `cpu_seconds` is what it took then.
  Tally tally{};
  /// The message of the Breakdown that ended the run, if one did.
  std::string breakdown{};
  std::vector<Invariants> history{};

  [[nodiscard]] bool finished() const { return breakdown.empty(); }
};

struct RunnerOptions {
  /// Runs at a time in this process. 0 is one for each core, or one for each rank under MPI.
  int jobs = 0;
  /// The folder that keeps finished runs; empty for none.
  std::filesystem::path cache{};
  /// Told the fraction of the current batch that is done, by one thread at a time.
  std::function<void(double fraction)> progress{};
  /// Told once if the cache cannot be written. The runs go on without it.
  std::function<void(const std::string& message)> warn{};
  /// Past this size the cache drops the runs that were used longest ago.
  std::uintmax_t cache_bytes = std::uintmax_t{1} << 30U;
};

/// Runs batches of cases in parallel, longest first, and never the same one twice.
class Runner {
 public:
  explicit Runner(RunnerOptions options = {});

  /// One run for each case, in the cases' order. With `samples` above 0, each run's history holds
  /// its start, its last state and about that many evenly spaced times; this changes no step.
  /// A Breakdown is a result; a bad case throws an InputError.
  std::vector<Run> run(const std::vector<Settings>& cases, int samples = 0);

  /// How many runs this runner has computed, rather than found in the cache.
  [[nodiscard]] std::int64_t computed() const { return computed_; }

 private:
  RunnerOptions options_;
  std::int64_t computed_ = 0;
};

/// Calls `body` and returns its status. Under an MPI launcher only rank 0 calls it; the other ranks
/// compute runs for its Runners until it ends, then return 0. Call it at most once in a process,
/// after registering any schemes. Throws an InputError under a launcher that it cannot join.
int with_ranks(const std::function<int()>& body);

/// The ranks that wait for this process's runs, numbered from 1. There are none outside
/// `with_ranks`.
int serving_ranks();

}  // namespace apem::verification
