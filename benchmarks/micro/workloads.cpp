#include "workloads.hpp"

#include <benchmark/benchmark.h>
#include <fmt/format.h>

#include <array>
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
constexpr Index gated_side = 32;

/// Work that calls `once` on an object, which it keeps alive.
template <class Object, class Once>
Work repeating(const std::shared_ptr<Object>& object, Once once) {
  return [object, once]() mutable {
    once(*object);
    benchmark::ClobberMemory();
    return Effort{};
  };
}

Work stepping(const Settings& settings) {
  return [simulation = std::make_shared<Simulation>(Case(settings))] {
    const std::int64_t before = simulation->tally().iterations;
    simulation->step();
    return Effort{.iterations = simulation->tally().iterations - before};
  };
}

Work plain_stepping(const Settings& settings) {
  return repeating(std::make_shared<Baseline>(Case(settings)), [](Baseline& loop) { loop.step(); });
}

Work whole_run(const Settings& settings) {
  return [setup = Case(settings)] {
    Simulation simulation(setup);
    simulation.run();
    return Effort{simulation.tally().steps, simulation.tally().iterations};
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

/// Enough to tell which schemes take a model.
constexpr Index few_cells = 8;

void add_line_steps(std::vector<Workload>& all) {
  for (const std::string model : {"one-fluid", "two-fluid", "polytropic", "five-moment",
                                  "periodic-two-fluid", "periodic-five-moment"}) {
    for (const SchemeInfo* scheme : schemes_taking(endless_flow("ap2", model, few_cells))) {
      const auto flow = [=](Index cells) { return endless_flow(scheme->name, model, cells); };
      add_sizes(all, fmt::format("step/{}/{}", scheme->name, model), [=](Index cells, int threads) {
        return stepping(flow(cells).set("run.threads", threads));
      });
      if (model == "one-fluid") {
        all.push_back({fmt::format("scalar-step/{}/{}/{}", scheme->name, model, in_cache), in_cache,
                       false,
                       [=] { return stepping(flow(in_cache).set("run.kernel", "scalar")); }});
      }
    }
  }
}

void add_plane_steps(std::vector<Workload>& all) {
  constexpr std::array<std::pair<Index, int>, 5> sides_and_threads{
      {{gated_side, 1}, {128, 1}, {128, 2}, {512, 1}, {512, 2}}};
  for (const std::string model : {"two-fluid", "five-moment"}) {
    for (const SchemeInfo* scheme : schemes_taking(endless_plane("ap2", model, few_cells))) {
      for (const auto& [side, threads] : sides_and_threads) {
        all.push_back({fmt::format("step/{0}/{1}-plane/{2}x{2}/threads:{3}", scheme->name, model,
                                   side, threads),
                       side * side, side == gated_side,
                       [scheme, model, side = side, threads = threads] {
                         return stepping(
                             endless_plane(scheme->name, model, side).set("run.threads", threads));
                       }});
      }
    }
  }
}

/// Adds run/SCHEME and the suffix, for each scheme that takes the problem.
void add_run(std::vector<Workload>& all, const std::string& suffix, Settings problem) {
  const Index cells = problem.integer("grid.cells") * problem.integer("grid.cells_y", 1);
  for (const SchemeInfo* scheme : schemes_taking(problem)) {
    problem.set("scheme.name", scheme->name);
    all.push_back(
        {"run/" + scheme->name + suffix, cells, true, [problem] { return whole_run(problem); }});
  }
}

void add_runs(std::vector<Workload>& all) {
  add_run(all, "", short_collision("ap2"));
  for (const auto& [name, regime] : {std::pair{"skin-depth", Regime::skin_depth},
                                     {"magnetised", Regime::magnetised},
                                     {"fine", Regime::fine},
                                     {"vacuum", Regime::vacuum},
                                     {"electrostatic", Regime::electrostatic}}) {
    add_run(all, fmt::format("/{}-plane", name), short_plane_run("ap2", regime));
  }
}

}  // namespace

std::vector<Workload> workloads() {
  std::vector<Workload> all;
  add_line_steps(all);
  add_plane_steps(all);
  add_runs(all);
  add_sizes(all, "kernel/survey", surveying);
  add_sizes(all, "kernel/tridiagonal", solving);
  for (const std::string scheme : {"classical", "ap"}) {
    all.push_back({fmt::format("baseline/{}/one-fluid/{}", scheme, in_cache), in_cache, false,
                   [=] { return plain_stepping(endless_flow(scheme, "one-fluid", in_cache)); }});
  }
  all.push_back({fmt::format("baseline/dptsv/{}", in_cache), in_cache, false,
                 [] { return solving_with_lapack(in_cache); }});
  constexpr Index past_any_cache = 20'000'000;
  all.push_back({"machine/triad", past_any_cache, false, [] { return triad(past_any_cache); }});
  return all;
}

}  // namespace apem::benchmarks
