#include "problems.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

extern "C" void dptsv_(const int* size, const int* columns, double* diagonal, double* off_diagonal,
                       double* rhs, const int* stride, int* failure);

namespace apem::benchmarks {
namespace {

constexpr const char* flow = R"(
[model]
lambda = 1e-2
background = neutral
[grid]
x_min = 0
x_max = 1
boundary = wall
[time]
end = 1e3
[species.e]
charge = -1
mass = 1
n = 1 + 0.2 * x
ux = 0.4 * x * (1 - x)
uy = 0.1 * x
[fields]
Bz = 0.5 - 0.1 * x
[run]
max_steps = 1e15
)";

constexpr const char* plane_flow = R"(
[model]
lambda = 0.1
background = 0
[grid]
x_min = 0
x_max = side
y_min = 0
y_max = side
boundary = periodic
boundary_y = wall
[time]
end = 1e6
[species.e]
charge = -1
mass = 0.04
n = 1 + 0.2 * sin(k*x) * cos(k*y)
ux = 0.2 * cos(k*y)
uy = 0.1 * sin(k*x) * sin(k*y)
[species.i]
charge = 1
mass = 1
n = 1 + 0.2 * sin(k*x) * cos(k*y)
ux = 0.2 * cos(k*y)
[fields]
Bz = 0.5 + 0.1 * cos(k*x)
[run]
max_steps = 1e15
)";

constexpr double electron_skin_depth = 0.2;

/// The flow has a wavelength of 32 cells on any larger grid, so that all take about as many
/// iterations.
Settings& set_plane_grid(Settings& settings, Index cells, double width) {
  const auto count = static_cast<double>(cells);
  return settings.set("grid.cells", count)
      .set("grid.cells_y", count)
      .set("constants.side", count * width)
      .set("constants.k", 2 * std::numbers::pi / (std::min(count, 32.0) * width));
}

/// They are weak, so as to stay smooth for as long as they are timed.
void set_periodic_waves(Settings& settings) {
  const auto set_wave = [&](const char* key, double mean) {
    if (settings.has(key)) {
      settings.set(key, fmt::format("{} + 0.01 * sin(2*pi*x)", mean));
    }
  };
  settings.set("grid.boundary", "periodic");
  for (const char* key : {"species.e.n", "species.i.n", "species.e.pressure", "fields.Bz"}) {
    set_wave(key, 1);
  }
  for (const char* key : {"species.e.ux", "species.e.uy", "fields.By"}) {
    set_wave(key, 0);
  }
}

void add_ions(Settings& settings) {
  settings.set("species.e.mass", 0.01)
      .set("species.i.charge", 1)
      .set("species.i.mass", 1)
      .set("species.i.n", settings.text("species.e.n"));
}

}  // namespace

Settings endless_flow(const std::string& scheme, const std::string& model, Index cells) {
  Settings settings = Settings::parse(flow, "benchmark");
  settings.set("scheme.name", scheme).set("grid.cells", std::to_string(cells));
  if (model.ends_with("two-fluid")) {
    add_ions(settings);
  } else if (model.ends_with("five-moment")) {
    add_ions(settings);
    settings.set("species.e.pressure", "1 + 0.3 * x")
        .set("species.i.pressure", 0.5)
        .set("fields.Bx", 0.3)
        .set("fields.By", "0.2 * x");
  } else if (model == "polytropic") {
    settings.set("species.e.gamma", 5.0 / 3);
  }
  if (model.starts_with("periodic-")) {
    set_periodic_waves(settings);
  }
  return settings;
}

Settings short_collision(const std::string& scheme) {
  Settings settings = endless_flow(scheme, "two-fluid", 200);
  settings.set("grid.boundary", "open")
      .set("model.lambda", 0.05)
      .set("time.end", 0.01)
      .set("species.e.ux", "sign(0.5 - x)")
      .set("species.i.ux", "sign(0.5 - x)");
  return settings;
}

Settings endless_plane(const std::string& scheme, const std::string& model, Index cells) {
  Settings settings = Settings::parse(plane_flow, "benchmark");
  set_plane_grid(settings, cells, electron_skin_depth).set("scheme.name", scheme);
  if (model == "five-moment") {
    settings.set("species.e.pressure", "0.1 + 0.02 * cos(k*y)")
        .set("species.i.pressure", 0.4)
        .set("fields.Bx", "0.5 * cos(k*y)");
  }
  return settings;
}

Settings short_plane_run(const std::string& scheme, Regime regime) {
  constexpr Index cells = 20;
  Settings settings = endless_plane(scheme, "five-moment", cells).set("time.end", 0.15);
  switch (regime) {
    case Regime::skin_depth:
      break;
    case Regime::magnetised:
      settings.set("model.lambda", 0.01)
          .set("fields.Bz", "2 + 0.1 * cos(k*x)")
          .set("time.end", 0.1);
      break;
    case Regime::fine:
      set_plane_grid(settings, cells, electron_skin_depth / 10)
          .set("model.lambda", 0.001)
          .set("time.end", 0.005);
      break;
    case Regime::vacuum:
      for (const std::string species : {"species.e", "species.i"}) {
        const std::string disc = "((x - side/2)^2 + (y - side/2)^2 < (side/4)^2)";
        settings.set(species + ".n", disc).set(species + ".pressure", "0.1 * " + disc);
      }
      settings.set("model.lambda", 0.01).set("time.end", 0.03);
      break;
    case Regime::electrostatic:
      settings.set("model.fields", "electrostatic").set("model.lambda", 0.01).erase("fields");
      break;
  }
  return settings;
}

std::vector<const SchemeInfo*> schemes_taking(Settings problem) {
  const Case setup(problem.set("scheme.name", "ap2"));  // It takes every model.
  std::vector<const SchemeInfo*> found = schemes();
  std::erase_if(found, [&](const SchemeInfo* scheme) {
    return first_not_taken(setup.model, scheme->takes).has_value();
  });
  return found;
}

TridiagonalSystem::TridiagonalSystem(Index size, double scale)
    : excess(size), coupling(size), rhs(size) {
  for (Index k = 0; k < size; ++k) {
    const auto x = static_cast<double>(k);
    excess[k] = scale * (1 + 0.5 * std::sin(x));
    coupling[k] = k + 1 < size ? 1 + 0.5 * std::cos(0.7 * x) : 0;
    rhs[k] = 0.5 + std::sin(0.01 * x) + std::cos(2.3 * x);
  }
}

double TridiagonalSystem::error_of(const Field& x) const {
  // Elimination that carries the excess has no cancellation, and here eleven more bits.
  std::vector<long double> kept(excess.values().begin(), excess.values().end());
  std::vector<long double> known(rhs.values().begin(), rhs.values().end());
  const std::span<const double> joins = coupling.values();
  for (std::size_t k = 1; k < kept.size(); ++k) {
    const long double share = joins[k - 1] / (kept[k - 1] + joins[k - 1]);
    kept[k] += share * kept[k - 1];
    known[k] += share * known[k - 1];
  }
  long double exact = 0;
  long double error = 0;
  long double norm = 0;
  for (std::size_t k = kept.size(); k-- > 0;) {
    exact = (known[k] + joins[k] * exact) / (kept[k] + joins[k]);
    const long double miss = std::abs(x.values()[k] - exact);
    error = std::isnan(miss) ? miss : std::max(error, miss);
    norm = std::max(norm, std::abs(exact));
  }
  return static_cast<double>(error / norm);
}

LapackSolver::LapackSolver(const TridiagonalSystem& system)
    : rhs_(system.rhs), diagonal_(rhs_.size()), off_diagonal_(rhs_.size()) {
  for (Index k = 0; k < rhs_.size(); ++k) {
    diagonal_[k] = system.excess[k] + system.coupling[k] + system.coupling[k - 1];
    off_diagonal_[k] = -system.coupling[k];
  }
}

bool LapackSolver::solve(Field& x) {
  work_[0] = diagonal_;
  work_[1] = off_diagonal_;
  x = rhs_;
  const auto size = static_cast<int>(x.size());
  const int columns = 1;
  int failure = 0;
  dptsv_(&size, &columns, work_[0].data(), work_[1].data(), x.data(), &size, &failure);
  return failure == 0;
}

}  // namespace apem::benchmarks
