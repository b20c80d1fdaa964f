// Every set of kernels that this processor can run, against the scalar one. The sizes leave each
// remainder of a vector, at the end of a row and of a block.
#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <cmath>

#include "checks.hpp"
#include "plane_problems.hpp"

namespace apem::testing {
namespace {

/// The values of `run.kernel` that select different vectors here.
std::vector<std::string> vector_kernels() {
  const std::string narrow = kernel_name(Kernel::avx2);
  if (narrow == "scalar" || narrow == kernel_name(Kernel::automatic)) {
    return {"auto"};
  }
  return {"auto", "avx2"};
}

/// Each unknown's differences count against its size, if that is above 1.
void check_widths_agree(Settings problem, int steps, double bound) {
  const State scalar = after_steps(Case(problem.set("run.kernel", "scalar")), steps);
  for (const std::string& kernel : vector_kernels()) {
    BOOST_TEST_INFO_SCOPE("run.kernel = " << kernel);
    const State vectors = after_steps(Case(problem.set("run.kernel", kernel)), steps);
    double worst = 0;
    for (std::size_t u = 0; u < scalar.unknowns().size(); ++u) {
      const Field& wanted = *scalar.unknowns()[u];
      const Field& found = *vectors.unknowns()[u];
      double size = 1;
      wanted.for_each_index([&](Index k) { size = std::max(size, std::fabs(wanted[k])); });
      wanted.for_each_index([&](Index k) {
        const double off = std::fabs(found[k] - wanted[k]) / size;
        worst = std::isnan(off) ? off : std::max(worst, off);
      });
    }
    check_below(worst, bound);
  }
}

}  // namespace

BOOST_AUTO_TEST_SUITE(widths)

BOOST_AUTO_TEST_CASE(a_case_can_cap_the_width) {
  check(Case(busy_problem().set("run.kernel", "avx2")).execution.kernel == Kernel::avx2);
  const std::string widest = kernel_name(Kernel::automatic);
  check_text(kernel_name(Kernel::avx2), widest == "AVX-512"                ? "AVX2"
                                        : widest == "eight emulated lanes" ? "scalar"
                                                                           : widest);
}

BOOST_AUTO_TEST_CASE(every_width_steps_a_line_as_the_scalar_kernels_do) {
  std::vector<NamedProblem> problems = featured_problems();
  problems.push_back({"busy", busy_problem()});
  const std::array sizes{4, 7, 8, 9, 14, 19, 61, 66, 255, 264, 581};
  std::size_t turn = 0;
  for (const SchemeInfo* scheme : schemes()) {
    for (NamedProblem problem : problems) {
      // One in SI keeps its grid, which is made for its sheath.
      if (problem.settings.has("model.lambda")) {
        problem.settings.set("grid.cells", 1.0 * sizes.at(turn++ % sizes.size()));
      }
      BOOST_TEST_INFO_SCOPE(scheme->name << ", " << problem.name << ", "
                                         << problem.settings.text("grid.cells") << " cells");
      if (!first_not_taken(Case(problem.settings).model, scheme->takes)) {
        check_widths_agree(problem.settings.set("scheme.name", scheme->name), 3, 1e-11);
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(every_width_steps_a_plane_as_the_scalar_kernels_do) {
  const std::array columns{2, 7, 8, 12, 13, 14, 17, 19, 34};
  const std::array rows{3, 8, 9, 6};
  std::size_t turn = 0;
  for_varied_planes({"ap2", "classical"}, [&](Settings plane) {
    plane.set("grid.cells", 1.0 * columns.at(turn % columns.size()));
    plane.set("grid.cells_y", 1.0 * rows.at(turn++ % rows.size()));
    BOOST_TEST_INFO_SCOPE(plane.text("grid.cells") << " by " << plane.text("grid.cells_y"));
    // What the iterations leave differs too, and λ = 0 magnifies it.
    check_widths_agree(plane.set("time.step", 0.002).set("scheme.tolerance", 1e-12), 1, 1e-9);
  });
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace apem::testing
