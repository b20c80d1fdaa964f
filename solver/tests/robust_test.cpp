// A step of ap-robust and ap2 must equal their formulas, written here plainly: whole arrays, no
// blocks or vectors, and the implicit stage solved by dense elimination of its unreduced equations.
// Rough data then reach the limiters and guards, which an order of convergence cannot see. This
// holds the kernels to the formulas; physics_test.cpp and the studies hold the formulas to the
// model.

#include <boost/test/unit_test.hpp>
#include <numbers>
#include <random>

#include "checks.hpp"
#include "problems.hpp"
#include "schemes/mass_fluxes.hpp"

namespace apem::testing {
namespace plain {
namespace {

using std::abs;
using std::clamp;
using std::max;
using std::min;
using Known = LorentzStage::Known;

constexpr double tiny = 1e-280;

double on_face(const Field& cells, Index k) { return (cells[k - 1] + cells[k]) / 2; }
double in_cell(const Field& faces, Index k) { return (faces[k] + faces[k + 1]) / 2; }
double across(const Field& faces, Index k) { return faces[k + 1] - faces[k]; }
double bounded(double q, double limit) { return clamp(q, -limit, limit); }

/// The cell that a boundary shows beyond the grid. A wall's is never used.
Index shown(const Grid& grid, Index k) {
  return grid.boundary == Boundary::periodic ? (k + grid.cells) % grid.cells
                                             : clamp<Index>(k, 0, grid.cells - 1);
}

/// Solves f(x) = 0 for an affine f.
std::vector<double> root_of(std::size_t size,
                            const std::function<std::vector<double>(std::vector<double>)>& f) {
  std::vector<double> x(size);
  const std::vector<double> at_zero = f(x);
  std::vector rows(size, std::vector<double>(size + 1));
  for (std::size_t j = 0; j < size; ++j) {
    x[j] = 1;
    const std::vector<double> moved = f(x);
    x[j] = 0;
    for (std::size_t i = 0; i < size; ++i) {
      rows[i][j] = moved[i] - at_zero[i];
      rows[i][size] = -at_zero[i];
    }
  }
  // The diagonal leads, as the stage never adds energy.
  for (std::size_t j = 0; j < size; ++j) {
    for (std::size_t i = 0; i < size; ++i) {
      const double factor = i == j ? 0 : rows[i][j] / rows[j][j];
      for (std::size_t column = j; column <= size && factor != 0; ++column) {
        rows[i][column] -= factor * rows[j][column];
      }
    }
  }
  for (std::size_t i = 0; i < size; ++i) {
    x[i] = rows[i][size] / rows[i][i];
  }
  return x;
}

/// The equations of lorentz_stage.hpp and boundaries.hpp. `fields` are the known ones.
State lorentz(const Model& model, std::vector<Known>& known, const State& fields, double tau,
              double time) {
  const Grid& grid = model.grid;
  const Index cells = grid.cells;
  const double r = tau / grid.h();
  const double lambda = model.lambda;
  State next(model);
  std::vector<Field> flux(known.size(), Field(cells + 1));
  const auto residual = [&](std::vector<double> E) {
    std::copy_n(E.begin(), cells + 1, next.Ex.data());
    std::copy_n(E.begin() + cells + 1, cells, next.Ey.data());
    const auto half_cell = [&](std::size_t s, Index cell, Index face) {
      const Index k = shown(grid, cell);
      const double push = tau * model.species[s].charge / model.species[s].mass * known[s].n[k];
      const double x = known[s].qx[k] + push * next.Ex[face];
      const double y = known[s].qy[k] + push * next.Ey[k];
      const double theta = known[s].theta[k];
      return std::pair{(x + theta * y) / (1 + theta * theta),
                       (y - theta * x) / (1 + theta * theta)};
    };
    double* const ampere_x = E.data();
    double* const ampere_y = ampere_x + cells + 1;
    for (Index k = 0; k <= cells; ++k) {
      const bool end = k % cells == 0 && grid.boundary != Boundary::periodic;
      const bool wall = end && grid.boundary == Boundary::wall;
      const double right = next.Ey[shown(grid, k)];
      const double left = next.Ey[shown(grid, k - 1)];
      next.Bz[k] = fields.Bz[k] - r * (!end ? right - left : k == 0 ? 2 * right : -2 * left);
      if (end && !wall) {
        const double outer = k == 0 ? model.outer_Bz_left : model.outer_Bz_right;
        const double incident = k == 0 ? model.incident_Ey(time) : 0;
        next.Bz[k] = outer + lambda * (next.Bz[k] - outer + 4 * r * incident) / (lambda + 2 * r);
      }
      ampere_x[k] = (wall ? 1 : lambda * lambda) * (next.Ex[k] - fields.Ex[k]);
      for (std::size_t s = 0; s < known.size() && !wall; ++s) {
        flux[s][k] =
            known[s].flux[k] + (half_cell(s, k - 1, k).first + half_cell(s, k, k).first) / 2;
        ampere_x[k] += tau * model.species[s].charge * flux[s][k];
      }
    }
    for (Index k = 0; k < cells; ++k) {
      ampere_y[k] = lambda * lambda * (next.Ey[k] - fields.Ey[k]) + r * across(next.Bz, k);
      for (std::size_t s = 0; s < known.size(); ++s) {
        const auto left = half_cell(s, k, k);
        const auto right = half_cell(s, k, k + 1);
        next.fluids[s].qx[k] = (left.first + right.first) / 2;
        next.fluids[s].qy[k] = (left.second + right.second) / 2;
        ampere_y[k] += tau * model.species[s].charge * next.fluids[s].qy[k];
      }
    }
    return E;
  };
  residual(root_of(static_cast<std::size_t>(2 * cells + 1), residual));
  for (std::size_t s = 0; s < known.size(); ++s) {
    next.fluids[s].n = known[s].n;
    known[s].flux = flux[s];
  }
  fill_ghosts(grid, next);
  return next;
}

double unresolved(const Field& Bz, Index k, int order) {
  return order == 1 ? across(Bz, k) : (3 * across(Bz, k) - Bz[k + 2] + Bz[k - 1]) / 4;
}

double felt(const Field& Bz, Index k, double upstream, int order) {
  return (order == 1 ? in_cell(Bz, k) : (10 * in_cell(Bz, k) - Bz[k - 1] - Bz[k + 2]) / 8) -
         upstream * unresolved(Bz, k, order);
}

struct Slopes {
  double n = 0;
  double ux = 0;
  double uy = 0;
};

/// The limiter of slopes-inl.hpp.
Slopes limited(const Field& n, const Field& ux, const Field& uy, Index k, double sound) {
  const double c = max(sound, abs(ux[k]) / 1000 + 1e-100);
  const auto half_slope = [&](double behind, double ahead) {
    const double slack = c / 1e5;
    const double steepest = 0.75 * min(abs(behind), abs(ahead));
    return clamp((behind + ahead) / 4, -slack - (behind < 0 && ahead < 0 ? steepest : 0),
                 slack + (behind > 0 && ahead > 0 ? steepest : 0));
  };
  const double behind = across(n, k - 1) / max(n[k], 1e-150);
  const double ahead = across(n, k) / max(n[k], 1e-150);
  const double plus = half_slope(across(ux, k - 1) + c * behind, across(ux, k) + c * ahead);
  const double minus = half_slope(across(ux, k - 1) - c * behind, across(ux, k) - c * ahead);
  const double steepness = abs(behind) + abs(ahead);
  const double shock = min((ux[k - 1] - ux[k + 1]) / c, steepness);
  const double fade = clamp(2 - max(steepness / 1.5, 6 * shock), 0.0, 1.0);
  return {fade * n[k] * bounded((plus - minus) / (2 * c), 0.5), fade * (plus + minus) / 2,
          fade * half_slope(across(uy, k - 1), across(uy, k))};
}

/// The formulas of transport-inl.hpp, for one species.
struct Part {
  Field ux, uy, sound, share, exchange, pressure, left_ux, right_ux, left_uy, right_uy, viscous,
      f_n, f_qx, f_qy, neutral, compact, speed, qy_change, upstream;
};

std::vector<Part> transport(const Model& model, const State& state, int order, double dt,
                            double tau) {
  const Index cells = model.grid.cells;
  const double h = model.grid.h();
  const std::size_t count = model.species.size();
  const Field f(cells + 1);
  std::vector parts(count, Part{f, f, f, f, f, f, f, f, f, f, f, f, f, f, f, f, f, f, f});
  // Runs from `first`, which is at or before the left end, as far past the right end.
  const auto each = [&](Index first, const auto& body) {
    for (Index k = first; k <= cells - first; ++k) {
      for (std::size_t s = 0; s < count; ++s) {
        body(k, model.species[s], state.fluids[s], parts[s]);
      }
    }
  };
  each(-4, [&](Index k, const Species& species, const Fluid& fluid, Part& part) {
    part.ux[k] = fluid.qx[k] / max(fluid.n[k], tiny);
    part.uy[k] = fluid.qy[k] / max(fluid.n[k], tiny);
    part.sound[k] = species.sound_speed(max(fluid.n[k], tiny));
  });

  Field W = f, inertia = f, stiffness = f, resolved = f, bulk_sound = f;
  each(-3, [&](Index k, const Species& species, const Fluid& fluid, Part& part) {
    const double n = on_face(fluid.n, k);
    W[k] += dt * dt * species.charge * species.charge * n / species.mass;
    inertia[k] += species.mass * n;
    stiffness[k] += species.mass * n * part.sound[k - 1] * part.sound[k];
  });
  const double lambda2 = model.lambda * model.lambda;
  each(-3, [&](Index k, const Species& species, const Fluid& fluid, Part& part) {
    part.share[k] =
        dt * dt * species.charge * on_face(fluid.n, k) / species.mass / (lambda2 + W[k]);
    resolved[k] = lambda2 / (lambda2 + W[k]);
    const double speed = std::sqrt(stiffness[k] / (inertia[k] + tiny));
    bulk_sound[k] = count == 1 ? 0 : W[k] / (lambda2 + W[k]) * speed;
  });

  Field current = f, viscous_current = f, added_pressure = f, cell_pressure = f, jump = f;
  each(-1, [&](Index k, const Species& species, const Fluid& fluid, Part& part) {
    const auto slopes = [&](Index j) {
      const double w = 1 - in_cell(resolved, j);
      const double courant = dt / h * (2 * abs(part.ux[j]) + part.sound[j]);
      const double kept = max(1 - w * (1 - w) * courant * courant, 0.0);
      const Slopes full =
          limited(fluid.n, part.ux, part.uy, j, max(part.sound[j], in_cell(bulk_sound, j)));
      return order == 1 ? Slopes{} : Slopes{kept * full.n, kept * full.ux, full.uy};
    };
    const Slopes left = slopes(k - 1);
    const Slopes right = slopes(k);
    const double n_left = fluid.n[k - 1] + left.n;
    const double n_right = fluid.n[k] - right.n;
    const double u_left = part.left_ux[k] = part.ux[k - 1] + left.ux;
    const double u_right = part.right_ux[k] = part.ux[k] - right.ux;
    part.left_uy[k] = part.uy[k - 1] + left.uy;
    part.right_uy[k] = part.uy[k] - right.uy;
    const double mu =
        max(abs(u_left), abs(u_right)) + max({part.sound[k - 1], part.sound[k], bulk_sound[k]});
    part.f_n[k] = (n_left * u_left + n_right * u_right - mu * (n_right - n_left)) / 2;
    part.exchange[k] = min(n_left * (mu + u_left), n_right * (mu - u_right)) / 2;
    part.speed[k] = 2 * (mu + max(abs(part.uy[k - 1]), abs(part.uy[k])));

    const auto p = [&](double n) { return species.pressure(n) / species.mass; };
    const auto shared = [&](double a, double b) { return (b * p(a) + a * p(b)) / (a + b + tiny); };
    part.pressure[k] = shared(n_left, n_right);
    const double of_cells = shared(fluid.n[k - 1], fluid.n[k]);
    current[k] += species.charge * on_face(fluid.qx, k);
    viscous_current[k] += species.charge * (part.f_n[k] - on_face(fluid.qx, k));
    added_pressure[k] += species.charge * (part.pressure[k] - of_cells);
    cell_pressure[k] += species.charge * of_cells;
    jump[k] += species.charge * (p(fluid.n[k]) - p(fluid.n[k - 1]));
  });

  Field charge_flux = f;
  each(-1, [&](Index k, const Species& species, const Fluid& fluid, Part& part) {
    const double q = on_face(fluid.qx, k);
    part.viscous[k] = part.f_n[k] - q - part.share[k] * viscous_current[k];
    const double flux = part.f_n[k] =
        q + part.viscous[k] - part.share[k] * (current[k] + resolved[k] * viscous_current[k]);
    const auto carried = [&](const Field& left, const Field& right) {
      return flux * (flux > 0 ? left : right)[k] + part.exchange[k] * (left[k] - right[k]);
    };
    part.f_qx[k] =
        carried(part.left_ux, part.right_ux) + part.pressure[k] - part.share[k] * added_pressure[k];
    part.f_qy[k] = carried(part.left_uy, part.right_uy);
    charge_flux[k] += species.charge * part.f_qx[k];
  });

  each(0, [&](Index k, const Species& species, const Fluid& fluid, Part& part) {
    const auto rate = [&](const Field& flux) { return (flux[k - 1] - flux[k + 1]) / (2 * h); };
    const double mobility = species.charge / species.mass;
    const double alpha = 1 / (1 + std::pow(tau * mobility * state.Bz[k], 2));
    part.neutral[k] = alpha * (rate(part.f_qx) - part.share[k] * rate(charge_flux));
    part.compact[k] = -alpha * part.share[k] * (jump[k] / h + rate(cell_pressure));
    const double superluminal = clamp(2 * model.lambda * abs(part.ux[k]) - 1, 0.0, 1.0);
    const double viscosity = superluminal * fluid.n[k] * (abs(part.ux[k]) + part.sound[k]) / 2;
    part.qy_change[k] =
        dt * mobility * viscosity * unresolved(state.Bz, k, order) - dt / h * across(part.f_qy, k);
    part.upstream[k] = (1 - superluminal) * dt / h * part.ux[k];
  });
  return parts;
}

/// What a step met on its way.
struct Stepped {
  State state;
  bool cut = false;
  bool fell_back = false;
};

/// Transport for the fraction `weight` of a step: all of ap-robust's, and ap2's first stage.
std::vector<Known> predicted(const Model& model, const State& now, const std::vector<Part>& parts,
                             int order, double dt, double weight) {
  std::vector known(parts.size(), Known(model.grid.cells));
  const double tau = weight * dt;
  const double r = tau / model.grid.h();
  for (std::size_t s = 0; s < parts.size(); ++s) {
    const Part& part = parts[s];
    const Fluid& fluid = now.fluids[s];
    for (Index k = 0; k < model.grid.cells; ++k) {
      known[s].n[k] = max(fluid.n[k] - r * across(part.f_n, k), fluid.n[k] / 16);
      const double limit = known[s].n[k] * max(part.speed[k], part.speed[k + 1]);
      known[s].qx[k] = bounded(fluid.qx[k] - r * across(part.f_qx, k), limit);
      known[s].qy[k] = bounded(fluid.qy[k] + weight * part.qy_change[k], limit);
      known[s].theta[k] = tau * model.species[s].charge / model.species[s].mass *
                          felt(now.Bz, k, part.upstream[k], order);
    }
    for (Index k = 0; k <= model.grid.cells; ++k) {
      known[s].flux[k] = part.viscous[k] + tau * (part.compact[k] - part.neutral[k]);
    }
  }
  return known;
}

/// Sets the densities that the fluxes leave, and says whether one is negative.
bool move_mass(const Model& model, const State& now, const std::vector<Known>& known, double tau,
               State& next) {
  bool negative = false;
  for (std::size_t s = 0; s < known.size(); ++s) {
    const Field& flux = known[s].flux;
    next.fluids[s].entered = now.fluids[s].entered + tau * (flux[0] - flux[model.grid.cells]);
    for (Index k = 0; k < model.grid.cells; ++k) {
      next.fluids[s].n[k] = now.fluids[s].n[k] - tau / model.grid.h() * across(flux, k);
      negative = negative || next.fluids[s].n[k] < 0;
    }
  }
  return negative;
}

double damping(const Species& species, double n) {
  return min(n / (species.vacuum_density + tiny), 1.0);
}

Stepped ap_robust(const Model& model, const State& now, double dt) {
  const std::vector<Part> parts = transport(model, now, 1, dt, dt);
  std::vector<Known> known = predicted(model, now, parts, 1, dt, 1);
  const State solved = lorentz(model, known, now, dt, now.time + dt);
  State next = solved;
  const bool cut = move_mass(model, now, known, dt, next);
  if (cut) {
    limit_outflow(model, now, dt, known, next.Ex);
    move_mass(model, now, known, dt, next);
  }
  const double r = dt / model.grid.h();
  for (std::size_t s = 0; s < parts.size(); ++s) {
    for (Index k = 0; k < model.grid.cells; ++k) {
      const double n = next.fluids[s].n[k];
      const double from_left = r * max(known[s].flux[k] - parts[s].f_n[k], 0.0);
      const double from_right = r * max(parts[s].f_n[k + 1] - known[s].flux[k + 1], 0.0);
      const double whole = max({n, from_left + from_right, tiny});
      for (const auto q : {&Fluid::qx, &Fluid::qy}) {
        const Fluid& fluid = solved.fluids[s];
        const auto u = [&](Index j) { return (fluid.*q)[j] / max(fluid.n[j], tiny); };
        const double own = whole - from_left - from_right;
        (next.fluids[s].*q)[k] = damping(model.species[s], n) * n / whole *
                                 (own * u(k) + from_left * u(k - 1) + from_right * u(k + 1));
      }
    }
  }
  return {next, cut};
}

Stepped ap2(const Model& model, const State& now, double dt) {
  const double gamma = 1 - 1 / std::numbers::sqrt2;
  const double d = 1 - 1 / (2 * gamma);
  const double reuse = (1 - gamma) / gamma;
  const double tau = gamma * dt;
  const double r = dt / model.grid.h();
  const std::vector<Part> first = transport(model, now, 2, dt, tau);
  std::vector<Known> known = predicted(model, now, first, 2, dt, gamma);
  const State stage = lorentz(model, known, now, tau, now.time + tau);
  const std::vector<Part> second = transport(model, stage, 2, dt, tau);

  State fields = now;
  Field Bz = now.Bz;
  for (Index k = -1; k <= model.grid.cells + 1; ++k) {
    fields.Ey[k] = std::lerp(now.Ey[k], stage.Ey[k], reuse);
    fields.Bz[k] = std::lerp(now.Bz[k], stage.Bz[k], reuse);
    Bz[k] = std::lerp(now.Bz[k], stage.Bz[k], 1 / (2 * gamma * gamma));
  }
  bool troubled = false;
  const auto lacks = [&](std::size_t s, double density) {
    troubled = troubled || density > 1000 * model.species[s].vacuum_density;
  };
  for (std::size_t s = 0; s < known.size(); ++s) {
    const Part& a = first[s];
    const Part& b = second[s];
    const Fluid& old = now.fluids[s];
    const Fluid& middle = stage.fluids[s];
    Known& end = known[s];
    for (Index k = 0; k < model.grid.cells; ++k) {
      const double n = std::lerp(old.n[k], end.n[k], d / gamma) - (1 - d) * r * across(b.f_n, k);
      const double qx =
          std::lerp(old.qx[k], end.qx[k], d / gamma) - (1 - d) * r * across(b.f_qx, k);
      const double qy = std::lerp(old.qy[k], end.qy[k], d / gamma) + (1 - d) * b.qy_change[k];
      const double speed = max({a.speed[k], a.speed[k + 1], b.speed[k], b.speed[k + 1]});
      end.n[k] = max({n, old.n[k] / 16, middle.n[k] / 16});
      lacks(s, max(end.n[k] - n, max(abs(qx), abs(qy)) / (speed + tiny) - end.n[k]));
      end.qx[k] = bounded(qx, end.n[k] * speed) + reuse * (middle.qx[k] - end.qx[k]);
      end.qy[k] = bounded(qy, end.n[k] * speed) + reuse * (middle.qy[k] - end.qy[k]);
      end.theta[k] =
          tau * model.species[s].charge / model.species[s].mass * felt(Bz, k, b.upstream[k], 2);
    }
    for (Index k = 0; k <= model.grid.cells; ++k) {
      end.flux[k] = (d * a.viscous[k] + (1 - d) * b.viscous[k]) / gamma +
                    reuse * (end.flux[k] - a.viscous[k]) + tau * b.compact[k] +
                    dt * ((1 - 2 * d) * a.neutral[k] - (1 - d) * b.neutral[k]);
    }
  }

  State next = lorentz(model, known, fields, tau, now.time + dt);
  const auto finish = [&] {
    const bool negative = move_mass(model, now, known, tau, next);
    for (std::size_t s = 0; s < known.size(); ++s) {
      for (Index k = 0; k < model.grid.cells; ++k) {
        const double n = next.fluids[s].n[k];
        lacks(s, known[s].n[k] - 2 * n);
        const double kept = damping(model.species[s], max(n, 0.0)) *
                            clamp(2 * n / max(known[s].n[k], tiny), 0.0, 1.0);
        next.fluids[s].qx[k] *= kept;
        next.fluids[s].qy[k] *= kept;
      }
    }
    return negative;
  };
  const bool cut = finish();
  if (cut) {
    limit_outflow(model, now, tau, known, next.Ex);
    finish();
  }
  return troubled ? Stepped{ap_robust(model, now, dt).state, false, true} : Stepped{next, cut};
}

/// Uniform in (−1, 1), and the same with every standard library.
class Dice {
 public:
  double operator()() { return static_cast<double>(engine_()) / 0x1p31 - 1; }
  double one_of(const std::vector<double>& values) { return values[engine_() % values.size()]; }

 private:
  std::mt19937 engine_{1};
};

/// From smooth and slow to jagged, supersonic, faster than light or partly empty.
std::pair<Model, State> rough_problem(Dice& dice) {
  Model model{.lambda = dice.one_of({0, 0.02, 0.1, 0.4, 1.5}),
              .grid = {0.5, 1.3, static_cast<Index>(dice.one_of({5, 6, 7, 8})),
                       static_cast<Boundary>(dice.one_of({0, 1, 2}))},
              .species = {{"e", -1.5, 0.4, dice.one_of({0, 1e-3, 0.8, 0.8}), 1},
                          {"i", 2, 3, dice.one_of({0, 0.5}), 1.4}},
              .background = {},
              .incident_Ey = [](double time) { return 0.3 + time; },
              .outer_Bz_left = dice(),
              .outer_Bz_right = dice()};
  model.species.resize(static_cast<std::size_t>(dice.one_of({1, 2, 2})));
  State state(model);
  state.time = 0.7;
  const double contrast = dice.one_of({1e-5, 0.05, 0.3, 0.8, 3});
  const double shear = dice.one_of({1e-5, 0.1, 0.5, 2});
  const double field = dice.one_of({0.1, 1, 8});
  const double vacuum = dice.one_of({1e-12, 1e-5, 1e-4, 0.3});
  const bool holes = model.lambda > 0 && dice() > 0.7;
  for (std::size_t s = 0; s < state.fluids.size(); ++s) {
    model.species[s].vacuum_density = vacuum;
    Fluid& fluid = state.fluids[s];
    fluid.entered = dice();
    const double drift = dice();
    for (Index k = 0; k < model.grid.cells; ++k) {
      fluid.n[k] = holes && dice() > 0.4 ? 0 : 0.7 * std::exp(contrast * dice());
      fluid.qx[k] = fluid.n[k] * (drift + shear * dice());
      fluid.qy[k] = fluid.n[k] * shear * dice();
    }
  }
  for (Field* each : {&state.Ex, &state.Ey, &state.Bz}) {
    std::ranges::generate(each->values(), [&] { return field * dice(); });
  }
  fill_ghosts(model.grid, state);
  return {model, state};
}

}  // namespace
}  // namespace plain

BOOST_AUTO_TEST_SUITE(robust_formulas)

BOOST_AUTO_TEST_CASE(a_step_equals_its_formulas_on_rough_data) {
  for (const auto& [name, formulas] :
       {std::pair{"ap-robust", &plain::ap_robust}, {"ap2", &plain::ap2}}) {
    plain::Dice dice;
    int cuts = 0;
    int fallbacks = 0;
    for (int trial = 0; trial < 500; ++trial) {
      BOOST_TEST_INFO_SCOPE(name << ", trial " << trial);
      const auto [model, now] = plain::rough_problem(dice);
      const double dt = dice.one_of({0.2, 0.5, 1.2}) * fluid_step_limit(model, survey(model, now));
      plain::Stepped wanted = formulas(model, now, dt);
      fill_ghosts(model.grid, wanted.state);
      cuts += wanted.cut ? 1 : 0;
      fallbacks += wanted.fell_back ? 1 : 0;
      for (const Kernel kernel : {Kernel::automatic, Kernel::scalar}) {
        State next(model);
        const StepReport report = find_scheme(name).make(model, {kernel})->advance(now, dt, next);
        fill_ghosts(model.grid, next);
        check(report.fell_back == wanted.fell_back);
        check_below(distance(next, wanted.state), 1e-9 * distance(State(model), wanted.state));
        check_below(next.fluids.back().entered - wanted.state.fluids.back().entered, 1e-9);
        check_close(report.extremes.value().signal_speed, survey(model, next).signal_speed);
      }
    }
    // The data must reach the guards, and must not only reach them.
    check(cuts >= 10 && cuts < 250);
    check(formulas != &plain::ap2 || (fallbacks >= 10 && fallbacks < 250));
  }
}

BOOST_AUTO_TEST_CASE(cut_fluxes_only_shrink_and_leave_no_cell_negative) {
  plain::Dice dice;
  for (int trial = 0; trial < 300; ++trial) {
    const auto [model, now] = plain::rough_problem(dice);
    const Index cells = model.grid.cells;
    const double dt = dice.one_of({0.3, 3}) * model.grid.h();
    std::vector given(now.fluids.size(), LorentzStage::Known(cells));
    for (LorentzStage::Known& fluid : given) {
      std::ranges::generate(fluid.flux.values(), [&] { return dice() > 0.8 ? 0 : dice(); });
      fluid.flux[cells] = fluid.flux[model.grid.boundary == Boundary::periodic ? 0 : cells];
    }
    const auto ampere = [&](const std::vector<LorentzStage::Known>& fluids, Index k) {
      double Ex = now.Ex[k];
      for (std::size_t s = 0; s < fluids.size(); ++s) {
        Ex -= 3 * model.species[s].charge * fluids[s].flux[k];
      }
      return Ex;
    };
    State next = now;
    for (Index k = 0; k <= cells; ++k) {
      next.Ex[k] = ampere(given, k);
    }
    const bool overdrawn = plain::move_mass(model, now, given, dt, next);
    std::vector cut = given;
    limit_outflow(model, now, dt, cut, next.Ex);
    check(!plain::move_mass(model, now, cut, dt, next), "no density is negative");
    for (Index k = 0; k <= cells; ++k) {
      check_below(next.Ex[k] - ampere(cut, k), 1e-13);
      for (std::size_t s = 0; s < cut.size(); ++s) {
        const double before = given[s].flux[k];
        const double after = cut[s].flux[k];
        check(after == before || (overdrawn && after / before >= 0 && after / before < 1));
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(an_overdrawn_cell_gives_up_half_and_the_net_current_is_kept_if_it_can_be) {
  const Case setup(busy_problem().set("grid.cells", 4.0).set("species.e.n", "4 * x + 0.1"));
  const double dt = setup.model.grid.h() / 2;
  // The electrons' flux into and out of cell 1, which holds 1.6, and the ions' beside the latter.
  struct Fluxes {
    double in, out, ions;
  };
  for (const auto& [given, wanted] : std::vector<std::pair<Fluxes, Fluxes>>{
           {{0, 3.2 * (1 - 1.5e-12), 0.1}, {0, 3.2 * (1 - 1.5e-12), 0.1}},
           {{0, 3.2 * (1 - 0.7e-12), 0}, {0, 1.6, 0}},
           {{0.8, 3.9, 0.1}, {0.8, 3.9, 0.1}},
           {{0.8, 4.1, 0.1}, {0.8, 1.6, 0}},
           {{0, 4, -0.1}, {0, 1.6, -0.1}},
           {{0, 4, 1.5}, {0, 1.6, 0.3}},
           {{0, 4, 2.5}, {0, 1.6, 1.3}},
           {{-1, 3, 0}, {-0.4, 1.2, 0}}}) {
    for (const Index side : {1, -1}) {
      State now = setup.initial;
      std::ranges::fill(now.fluids[1].n.values(), 9);
      now.fluids[0].n[2] = now.fluids[0].n[0];
      std::vector fluids(3, LorentzStage::Known(4));
      const Index out = side > 0 ? 2 : 1;
      const auto sign = static_cast<double>(side);
      fluids[0].flux[out - side] = sign * given.in;
      fluids[0].flux[out] = sign * given.out;
      fluids[1].flux[out] = sign * given.ions;
      Field Ex = now.Ex;
      limit_outflow(setup.model, now, dt, fluids, Ex);
      check_below(fluids[0].flux[out - side] - sign * wanted.in, 1e-14);
      check_below(fluids[0].flux[out] - sign * wanted.out, 1e-14);
      check_below(fluids[1].flux[out] - sign * wanted.ions, 1e-14);
    }
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace apem::testing
