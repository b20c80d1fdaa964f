#include "workloads.hpp"

#include <benchmark/benchmark.h>
#include <fmt/format.h>

#include <memory>

#include "apem/solver/simulation.hpp"
#include "baseline.hpp"
#include "problems.hpp"
#include "tridiagonal.hpp"

namespace apem::benchmarks {
namespace {

constexpr Index in_cache = 10'000;
// Callgrind is slow, and a larger grid would only repeat the same instructions.
constexpr Index gated_cells = 2'500;

/// Work that calls `once` on an object, which it keeps alive.
template <class Object, class Once>
Work repeating(const std::shared_ptr<Object>& object, Once once) {
  return [object, once]() mutable {
    once(*object);
    benchmark::ClobberMemory();
    return 1;
  };
}

template <class Stepper>
Work stepping(const Settings& settings) {
  return repeating(std::make_shared<Stepper>(Case(settings)), [](Stepper& s) { s.step(); });
}

Work whole_run(const Settings& settings) {
  return [setup = Case(settings)] {
    Simulation simulation(setup);
    simulation.run();
    return simulation.tally().steps;
  };
}

Work surveying(Index cells, int threads) {
  return repeating(
      std::make_shared<Case>(endless_flow("ap", "one-fluid", cells)), [threads](const Case& setup) {
        benchmark::DoNotOptimize(survey(setup.model, setup.initial, {.threads = threads}));
      });
}

Work solving(Index rows, int threads) {
  return repeating(
      std::make_shared<Tridiagonal>(Blocks(rows, threads), Kernel::automatic),
      [system = TridiagonalSystem(rows, 1), x = Field(rows)](Tridiagonal& solver) mutable {
        solver.solve(system.excess, system.coupling, system.rhs, x);
      });
}

Work solving_with_lapack(Index rows) {
  return repeating(std::make_shared<LapackSolver>(TridiagonalSystem(rows, 1)),
                   [x = Field(rows)](LapackSolver& solver) mutable { solver.solve(x); });
}

/// McCalpin's STREAM triad.
Work triad(Index size) {
  using Arrays = std::array<Field, 3>;
  return repeating(std::make_shared<Arrays>(Arrays{Field(size), Field(size), Field(size)}),
                   [size](Arrays& arrays) {
                     double* const a = arrays[0].data();
                     const double* const b = arrays[1].data();
                     const double* const c = arrays[2].data();
#pragma omp simd
                     for (Index k = 0; k < size; ++k) {
                       a[k] = b[k] + 3 * c[k];
                     }
                   });
}

/// Adds NAME/CELLS/threads:N for each size and number of threads.
void add_sizes(std::vector<Workload>& all, const std::string& name,
               const std::function<Work(Index cells, int threads)>& prepare) {
  for (const Index cells : {gated_cells, in_cache, 10 * in_cache, 100 * in_cache}) {
    for (const int threads : {1, 2}) {
      all.push_back({fmt::format("{}/{}/threads:{}", name, cells, threads), cells,
                     cells == gated_cells && threads == 1,
                     [=] { return prepare(cells, threads); }});
    }
  }
}

void add_scheme(std::vector<Workload>& all, const std::string& scheme) {
  for (const std::string model : {"one-fluid", "two-fluid", "polytropic", "five-moment"}) {
    const std::vector<Feature>& takes = find_scheme(scheme).takes;
    if (model == "five-moment" && std::ranges::find(takes, Feature::energy) == takes.end()) {
      continue;
    }
    add_sizes(all, fmt::format("step/{}/{}", scheme, model), [=](Index cells, int threads) {
      return stepping<Simulation>(endless_flow(scheme, model, cells).set("run.threads", threads));
    });
  }
  all.push_back(
      {fmt::format("scalar-step/{}/one-fluid/{}", scheme, in_cache), in_cache, false, [=] {
         return stepping<Simulation>(
             endless_flow(scheme, "one-fluid", in_cache).set("run.kernel", "scalar"));
       }});
  const Settings collision = short_collision(scheme);
  all.push_back({"run/" + scheme, collision.integer("grid.cells"), true,
                 [collision] { return whole_run(collision); }});
}

}  // namespace

std::vector<Workload> workloads() {
  std::vector<Workload> all;
  for (const SchemeInfo* scheme : schemes()) {
    add_scheme(all, scheme->name);
  }
  add_sizes(all, "kernel/survey", surveying);
  add_sizes(all, "kernel/tridiagonal", solving);
  for (const std::string scheme : {"classical", "ap"}) {
    all.push_back({fmt::format("baseline/{}/one-fluid/{}", scheme, in_cache), in_cache, false, [=] {
                     return stepping<Baseline>(endless_flow(scheme, "one-fluid", in_cache));
                   }});
  }
  all.push_back({fmt::format("baseline/dptsv/{}", in_cache), in_cache, false,
                 [] { return solving_with_lapack(in_cache); }});
  constexpr Index past_any_cache = 20'000'000;
  all.push_back({"machine/triad", past_any_cache, false, [] { return triad(past_any_cache); }});
  return all;
}

}  // namespace apem::benchmarks
