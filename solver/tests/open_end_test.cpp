// What an open end reflects of the MHD waves, with B oblique to it.

#include <fmt/format.h>

#include "checks.hpp"
#include "featured_problems.hpp"

namespace apem::testing {
namespace {

enum class MhdWave { slow, alfven, fast };

/// A small pulse of one wave, 0.3 from the end of the grid that it heads for. The plasma has ρ = 1,
/// c² = 0.5, B = (Bx, 0.48, 0.64), and a skin depth far below a cell.
Settings mhd_pulse(MhdWave wave, double Bx, double heading) {
  const double sum = 0.5 + Bx * Bx + 0.64;
  const double root = std::sqrt(sum * sum - 2 * Bx * Bx);
  const double v = heading * (wave == MhdWave::alfven
                                  ? std::fabs(Bx)
                                  : std::sqrt((sum + (wave == MhdWave::fast ? root : -root)) / 2));
  const double compression = wave == MhdWave::alfven ? 0 : 1;
  const double along = compression * (v * v - 0.5) / 0.8;
  const double By = 0.6 * along - 0.8 * (1 - compression);
  const double Bz = 0.8 * along + 0.6 * (1 - compression);
  const auto shape = [&](double mean, double size) {
    return fmt::format("{} + {} * 1e-4 * exp(-((x - {}) / 0.07)^2)", mean, size, 0.2 * heading);
  };
  Settings pulse = Settings::parse(R"(
model.lambda = 1e-4
model.background = 0
time.step = 0.002
[grid]
x_min = -0.5
x_max = 0.5
cells = 100
[species.e]
charge = -3000
mass = 0.01
temperature = 0.25
[species.i]
charge = 3000
mass = 0.99
temperature = 0.25
)");
  for (const std::string species : {"species.e", "species.i"}) {
    pulse.set(species + ".n", shape(1, compression))
        .set(species + ".ux", shape(0, compression * v));
    pulse.set(species + ".uy", shape(0, -Bx * By / v)).set(species + ".uz", shape(0, -Bx * Bz / v));
  }
  pulse.set("fields.Bx", Bx).set("fields.By", shape(0.48, By)).set("fields.Bz", shape(0.64, Bz));
  return pulse.set("time.end", 0.5 / std::fabs(v));
}

/// The most that the ions' flux ever differs from that on a grid twice as long, over its first
/// peak.
double reflected_part(Settings pulse) {
  Simulation bounded{Case(pulse)};
  Simulation longer{
      Case(pulse.set("grid.x_min", -1.0).set("grid.x_max", 1.0).set("grid.cells", 200.0))};
  const auto largest = [&](double of_longer) {
    const Fluid& ions = bounded.state().fluids[1];
    const Fluid& free = longer.state().fluids[1];
    double most = 0;
    for (Index k = 0; k < 100; ++k) {
      most = std::max(most, std::hypot(ions.qx[k] - of_longer * free.qx[k + 50],
                                       ions.qy[k] - of_longer * free.qy[k + 50],
                                       ions.qz[k] - of_longer * free.qz[k + 50]));
    }
    return most;
  };
  const double peak = largest(0);
  double reflected = 0;
  while (!bounded.finished()) {
    bounded.step();
    longer.step();
    reflected = std::max(reflected, largest(1));
  }
  return reflected / peak;
}

void check_leaves(MhdWave wave, double bound) {
  for (const std::string& scheme : own_schemes) {
    for (const auto& [Bx, heading] : {std::pair{1.0, 1.0}, {-0.6, -1.0}}) {
      BOOST_TEST_INFO_SCOPE(scheme << ", Bx = " << Bx << ", heading " << heading);
      const double part = reflected_part(mhd_pulse(wave, Bx, heading).set("scheme.name", scheme));
      BOOST_TEST_MESSAGE(scheme << ", Bx = " << Bx << ": " << part << " is reflected");
      check_below(part, bound);
    }
  }
}

}  // namespace

BOOST_AUTO_TEST_SUITE(open_ends)

// The end is not exact, and finer cells do not mend it. It sends back up to 15% of the slow wave,
// 3% of the Alfvén wave and 9% of the fast wave.
BOOST_AUTO_TEST_CASE(most_of_a_slow_pulse_leaves) { check_leaves(MhdWave::slow, 0.2); }
BOOST_AUTO_TEST_CASE(most_of_an_alfven_pulse_leaves) { check_leaves(MhdWave::alfven, 0.04); }
BOOST_AUTO_TEST_CASE(most_of_a_fast_pulse_leaves) { check_leaves(MhdWave::fast, 0.1); }

BOOST_AUTO_TEST_CASE(a_wall_sends_the_pulse_back) {
  check(reflected_part(mhd_pulse(MhdWave::fast, 1, 1).set("grid.boundary", "wall")) > 0.5);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace apem::testing
