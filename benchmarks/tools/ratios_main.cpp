// apem-ratios [PART...]: the solver's speed and memory against their targets, all from one run.

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <string_view>

#include "apem/reports/render.hpp"
#include "apem/solver/installation.hpp"
#include "apem/solver/scheme.hpp"
#include "ratios/parts.hpp"

namespace apem::benchmarks {
namespace {

struct Part {
  std::string_view name;
  void (*measure)();
};

constexpr std::array parts{Part{"baseline", against_baseline},
                           Part{"lapack", against_lapack},
                           Part{"cache", out_of_cache},
                           Part{"threads", two_threads},
                           Part{"threads-plane", two_threads_on_a_plane},
                           Part{"memory", [] { line_memory(100'000); }},
                           Part{"memory-large", [] { line_memory(10'000'000); }},
                           Part{"memory-plane", plane_memory},
                           Part{"gkeyll", gkeyll_two_fluid},
                           Part{"gkeyll-five-moment", gkeyll_five_moment},
                           Part{"gkeyll-plane", gkeyll_plane},
                           Part{"gem", gkeyll_gem},
                           Part{"run", overhead_on_a_line},
                           Part{"run-plane", overhead_on_a_plane}};

int measure(const std::vector<std::string_view>& wanted) {
  for (const std::string_view name : wanted) {
    if (std::ranges::count(parts, name, &Part::name) == 0) {
      fmt::print(stderr, "Usage: apem-ratios [PART...], where the parts are:");
      std::ranges::for_each(parts, [](const Part& part) { fmt::print(stderr, " {}", part.name); });
      fmt::print(stderr, "\n");
      return 2;
    }
  }
  fmt::print("apem {}, {}, {} kernels, {}\n", version(), compiler(), kernel_name(Kernel::automatic),
             reports::cpu_model());
  for (const Part& part : parts) {
    if (wanted.empty() || std::ranges::count(wanted, part.name) > 0) {
      part.measure();
    }
  }
  return 0;
}

}  // namespace
}  // namespace apem::benchmarks

int main(int argc, char** argv) {
  try {
    return apem::benchmarks::measure({argv + 1, argv + argc});
  } catch (const std::exception& error) {
    fmt::print(stderr, "apem-ratios: {}\n", error.what());
    return 2;
  }
}
