// A step of ap-robust and of ap2, written plainly.
#pragma once

#include <numbers>
#include <set>
#include <tuple>

#include "dense.hpp"
#include "plain_transport.hpp"
#include "schemes/mass_fluxes.hpp"

namespace apem::testing::plain {

/// The cell that a boundary shows beyond the grid. A wall's is never used.
inline Index shown(const Grid& grid, Index k) {
  return grid.boundary == Boundary::periodic ? (k + grid.cells) % grid.cells
                                             : clamp<Index>(k, 0, grid.cells - 1);
}

/// What a stage knows of the fields.
struct Given {
  State fields;
  /// In cells: λ² e_x°, and the B of the force.
  Field displacement, felt;
  /// That of the step's start, for the drift along a wall.
  Field first_Bz;
};

/// The bulk takes the force that the new Bz adds to that of the one felt.
inline void push_bulk(const Model& model, const Field& felt, double tau, State& solved) {
  for (Index k = 0; k < model.grid.cells && carries_B(model); ++k) {
    const double B = in_cell(solved.Bz, k);
    double impulse = 0;
    double impulse_y = 0;
    double inertia = std::pow(model.lambda * B, 2) + tiny;
    for (std::size_t s = 0; s < solved.fluids.size(); ++s) {
      impulse += tau * model.species[s].charge * solved.fluids[s].qy[k] * (B - felt[k]);
      impulse_y -= tau * model.species[s].charge * solved.fluids[s].qx[k] * (B - felt[k]);
      inertia += model.species[s].mass * solved.fluids[s].n[k];
    }
    for (Fluid& fluid : solved.fluids) {
      fluid.qx[k] += fluid.n[k] * impulse / inertia;
      fluid.qy[k] += fluid.n[k] * impulse_y / inertia;
    }
  }
}

/// Half of what cell k does not feel of its walls' field, as in wall_sheath.hpp.
inline double half_screened(const Model& model, const Given& given, Index k) {
  const State& old = given.fields;
  const double h = model.grid.h();
  double omega2 = 0;
  double sound = 0;
  double drift = 0;
  double borne = 0;
  for (std::size_t s = 0; s < model.species.size(); ++s) {
    const Species& species = model.species[s];
    if (const double n = old.fluids[s].n[k]; n * species.charge != 0) {
      omega2 += species.charge * species.charge / species.mass * n;
      drift += species.charge * species.charge / species.mass * old.fluids[s].qy[k];
      sound = std::max(sound, species.sound_speed(n));
      borne = std::max(
          borne, species.mass * std::pow(species.sound_speed(n), 2) / abs(species.charge * h));
    }
  }
  double sum = 0;
  for (const auto& [face, other] : {std::pair{k, k + 1}, {k + 1, k}}) {
    if (model.grid.boundary == Boundary::wall && face % model.grid.cells == 0 &&
        omega2 * old.Ex[face] != 0) {
      const double motional = -drift / omega2 * given.first_Bz[face];
      const double held = motional + std::clamp(old.Ex[other] - motional, -borne, borne);
      sum += old.Ex[face] * std::clamp(1 - held / old.Ex[face], 0.0, 1.0) * omega2 /
             (omega2 + std::pow(2 * model.lambda * sound / h, 2));
    }
  }
  return sum / 2;
}

/// The equations of lorentz_stage.hpp and boundaries.hpp.
inline State lorentz(const Model& model, std::vector<Known>& known, const Given& given, double tau,
                     double time) {
  const Grid& grid = model.grid;
  const State& old = given.fields;
  const Index cells = grid.cells;
  const double r = tau / grid.h();
  const double lambda = model.lambda;
  const double lambda2 = lambda * lambda;
  State next(model);
  // A species' q in the field (ex, ey). With `kept` 0, only what that field drives.
  const auto q = [&](std::size_t s, Index cell, double kept, double ex, double ey) {
    const Index k = shown(grid, cell);
    const double kappa = tau * model.species[s].charge / model.species[s].mass;
    const double x = kept * known[s].q[0][k] + kappa * known[s].n[k] * ex;
    const double y = kept * known[s].q[1][k] + kappa * known[s].n[k] * ey;
    const double theta = kappa * given.felt[k];
    return std::pair{(x + theta * y) / (1 + theta * theta), (y - theta * x) / (1 + theta * theta)};
  };
  // τ Σ Z qx
  const auto current = [&](Index cell, double kept, double ex, double ey) {
    double sum = 0;
    for (std::size_t s = 0; s < known.size(); ++s) {
      sum += tau * model.species[s].charge * q(s, cell, kept, ex, ey).first;
    }
    return sum;
  };
  const auto stiffness = [&](Index cell) { return lambda2 + current(cell, 0, 1, 0); };
  const auto is_end = [&](Index k) {
    return k % cells == 0 && grid.boundary != Boundary::periodic;
  };
  const auto is_wall = [&](Index k) { return is_end(k) && grid.boundary == Boundary::wall; };

  Field E_0(cells + 1);
  for (Index k = 0; k <= cells; ++k) {
    double free = lambda2 * old.Ex[k] - (current(k - 1, 1, 0, 0) + current(k, 1, 0, 0)) / 2;
    for (std::size_t s = 0; s < known.size(); ++s) {
      free -= tau * model.species[s].charge * known[s].flux[0][k];
    }
    E_0[k] = is_wall(k) ? old.Ex[k] : 2 * free / (stiffness(k - 1) + stiffness(k));
  }
  const auto e_0 = [&](Index k) {
    const double screened = half_screened(model, given, k);
    const double own =
        (given.displacement[k] - lambda2 * screened - current(k, 1, 0, 0)) / stiffness(k);
    return std::lerp(own, in_cell(E_0, k) - screened, lambda2 / stiffness(k));
  };
  const auto Ey = [&](Index cell) { return next.Ey[shown(grid, cell)]; };
  // e_x − e₀
  const auto leaning = [&](Index cell) { return -current(cell, 0, 0, Ey(cell)) / stiffness(cell); };

  const auto ampere_y = [&](std::vector<double> values) {
    std::ranges::copy(values, next.Ey.data());
    for (Index k = 0; k <= cells; ++k) {
      const double jump = !is_end(k) ? Ey(k) - Ey(k - 1) : k == 0 ? 2 * Ey(k) : -2 * Ey(k - 1);
      next.Bz[k] = old.Bz[k] - r * jump;
      if (is_end(k) && !is_wall(k)) {
        const double outer = k == 0 ? model.outer_Bz_left : model.outer_Bz_right;
        const double incident = k == 0 ? model.incident_Ey(time) : 0;
        next.Bz[k] = outer + lambda * (next.Bz[k] - outer + 4 * r * incident) / (lambda + 2 * r);
      }
    }
    for (Index k = 0; k < cells; ++k) {
      double& residual = values[static_cast<std::size_t>(k)];
      residual = lambda2 * (Ey(k) - old.Ey[k]) + r * across(next.Bz, k);
      const double e_x = e_0(k) + leaning(k);
      for (std::size_t s = 0; s < known.size(); ++s) {
        std::tie(next.fluids[s].qx[k], next.fluids[s].qy[k]) = q(s, k, 1, e_x, Ey(k));
        residual += tau * model.species[s].charge * next.fluids[s].qy[k];
      }
    }
    return values;
  };
  ampere_y(root_of<double>(static_cast<std::size_t>(cells), ampere_y));

  for (Index k = 0; k <= cells; ++k) {
    next.Ex[k] = E_0[k] + (is_wall(k) ? 0 : (leaning(k - 1) + leaning(k)) / 2);
    for (std::size_t s = 0; s < known.size(); ++s) {
      const auto side = [&](Index cell) {
        return q(s, cell, 1, E_0[k] + leaning(cell), Ey(cell)).first;
      };
      known[s].flux[0][k] = is_wall(k) ? 0 : known[s].flux[0][k] + (side(k - 1) + side(k)) / 2;
    }
  }
  for (std::size_t s = 0; s < known.size(); ++s) {
    next.fluids[s].n = known[s].n;
  }
  push_bulk(model, given.felt, tau, next);
  fill_ghosts(grid, next);
  return next;
}

/// What a step met on its way.
struct Stepped {
  State state;
  bool cut = false;
  bool fell_back = false;
  std::vector<Known> known{};
};

/// Transport for the fraction `weight` of a step: all of ap-robust's, and ap2's first stage.
inline std::vector<Known> predicted(const Model& model, const State& now,
                                    const std::vector<Part>& parts, double dt, double weight) {
  std::vector known(parts.size(), Known(model));
  const double tau = weight * dt;
  const double r = tau / model.grid.h();
  for (std::size_t s = 0; s < parts.size(); ++s) {
    const Part& part = parts[s];
    const Fluid& fluid = now.fluids[s];
    for (Index k = 0; k < model.grid.cells; ++k) {
      known[s].n[k] = max(fluid.n[k] - r * across(part.f_n, k), fluid.n[k] / 16);
      const double limit = known[s].n[k] * max(part.speed[k], part.speed[k + 1]);
      known[s].q[0][k] = bounded(fluid.qx[k] - r * across(part.f_qx, k), limit);
      known[s].q[1][k] = bounded(fluid.qy[k] + weight * part.qy_change[k], limit);
    }
    for (Index k = 0; k <= model.grid.cells; ++k) {
      known[s].flux[0][k] = part.viscous[k] + tau * (part.compact[k] - part.neutral[k]);
    }
  }
  return known;
}

inline Given first_given(const Model& model, const State& now, const Transported& moved, int order,
                         double tau) {
  Given given{now, Field(model.grid.cells), Field(model.grid.cells), now.Bz};
  for (Index k = 0; k < model.grid.cells; ++k) {
    given.displacement[k] =
        model.lambda * model.lambda * in_cell(now.Ex, k) - tau * in_cell(moved.viscous_current, k);
    given.felt[k] = felt(now.Bz, k, moved.upstream[k], order);
  }
  return given;
}

/// Sets the densities that the fluxes leave, and says whether one is negative.
inline bool move_mass(const Model& model, const State& now, const std::vector<Known>& known,
                      double tau, State& next) {
  bool negative = false;
  for (std::size_t s = 0; s < known.size(); ++s) {
    const Field& flux = known[s].flux[0];
    next.fluids[s].entered = now.fluids[s].entered + tau * (flux[0] - flux[model.grid.cells]);
    for (Index k = 0; k < model.grid.cells; ++k) {
      next.fluids[s].n[k] = now.fluids[s].n[k] - tau / model.grid.h() * across(flux, k);
      negative = negative || next.fluids[s].n[k] < 0;
    }
  }
  return negative;
}

inline double damping(const Species& species, double n) {
  return min(n / (species.vacuum_density + tiny), 1.0);
}

inline Stepped ap_robust(const Model& model, const State& now, double dt) {
  const Transported moved = transport(model, now, 1, dt, dt);
  const std::vector<Part>& parts = moved.parts;
  std::vector<Known> known = predicted(model, now, parts, dt, 1);
  const State solved =
      lorentz(model, known, first_given(model, now, moved, 1, dt), dt, now.time + dt);
  State next = solved;
  const bool cut = move_mass(model, now, known, dt, next);
  if (cut) {
    limit_outflow(model, now, dt, known, next);
    move_mass(model, now, known, dt, next);
  }
  const double r = dt / model.grid.h();
  for (std::size_t s = 0; s < parts.size(); ++s) {
    for (Index k = 0; k < model.grid.cells; ++k) {
      const double n = next.fluids[s].n[k];
      const double from_left = r * max(known[s].flux[0][k] - parts[s].f_n[k], 0.0);
      const double from_right = r * max(parts[s].f_n[k + 1] - known[s].flux[0][k + 1], 0.0);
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
  return {next, cut, false, known};
}

/// The rule of local_fallback.hpp. `known` has the fluxes that took `now` to `next` in a time
/// `tau`.
inline void mend(const Model& model, const State& now, double dt, double tau,
                 std::set<Index> troubled, std::vector<Known> known, State& next) {
  const Grid& grid = model.grid;
  const Stepped safe = ap_robust(model, now, dt);
  const auto touches = [&](Index face) {
    return troubled.contains(shown(grid, face - 1)) || troubled.contains(shown(grid, face));
  };
  State mixed = next;
  // Troubled cells spread one at a time, rightwards and then leftwards.
  for (Index turn = 0; turn < 2 * grid.cells * (grid.cells + 1); ++turn) {
    for (Index face = 0; face <= grid.cells; ++face) {
      for (std::size_t s = 0; s < known.size() && touches(face); ++s) {
        known[s].flux[0][face] = safe.known[s].flux[0][face] * dt / tau;
        mixed.Ex[face] = safe.state.Ex[face];
      }
    }
    move_mass(model, now, known, tau, mixed);
    const Index k = min(turn % (2 * grid.cells), 2 * grid.cells - 1 - turn % (2 * grid.cells));
    for (std::size_t s = 0; s < known.size(); ++s) {
      if (abs(mixed.fluids[s].n[k] - next.fluids[s].n[k]) > next.fluids[s].n[k] / 2) {
        troubled.insert(k);
      }
    }
  }
  for (std::size_t s = 0; s < known.size(); ++s) {
    for (Index k = 0; k < grid.cells; ++k) {
      const Fluid& source = troubled.contains(k) ? safe.state.fluids[s] : next.fluids[s];
      const double n = mixed.fluids[s].n[k];
      const double most = troubled.contains(k) ? 1 / tiny : max(n / max(known[s].n[k], tiny), 1.0);
      for (const auto q : {&Fluid::qx, &Fluid::qy}) {
        (mixed.fluids[s].*q)[k] = min(n / max(source.n[k], tiny), most) * (source.*q)[k];
      }
    }
  }
  next = mixed;
}

inline Stepped ap2(const Model& model, const State& now, double dt) {
  const double gamma = 1 - 1 / std::numbers::sqrt2;
  const double d = 1 - 1 / (2 * gamma);
  const double reuse = (1 - gamma) / gamma;
  const double tau = gamma * dt;
  const double r = dt / model.grid.h();
  const Transported first = transport(model, now, 2, dt, tau);
  std::vector<Known> known = predicted(model, now, first.parts, dt, gamma);
  Given given = first_given(model, now, first, 2, tau);
  State& fields = given.fields;
  for (Index k = 0; k <= model.grid.cells; ++k) {
    fields.Bz[k] -= gamma * r * across(first.resistive, k - 1);
  }
  const State stage = lorentz(model, known, given, tau, now.time + tau);
  const Transported second = transport(model, stage, 2, dt, tau);

  Field Bz = now.Bz;
  for (Index k = -1; k <= model.grid.cells + 1; ++k) {
    fields.Ey[k] = std::lerp(now.Ey[k], stage.Ey[k], reuse);
    fields.Bz[k] =
        now.Bz[k] + reuse * (stage.Bz[k] - fields.Bz[k]) -
        r * (d * across(first.resistive, k - 1) + (1 - d) * across(second.resistive, k - 1));
    Bz[k] = std::lerp(now.Bz[k], stage.Bz[k], 1 / (2 * gamma * gamma));
  }
  for (Index k = 0; k < model.grid.cells; ++k) {
    // The stage's Ex holds the explicit current of its own time, which is not to be reused.
    const double lambda2 = model.lambda * model.lambda;
    const double implicit = lambda2 * in_cell(stage.Ex, k) - given.displacement[k];
    given.displacement[k] =
        lambda2 * in_cell(now.Ex, k) + reuse * implicit -
        dt * std::lerp(in_cell(second.viscous_current, k), in_cell(first.viscous_current, k), d);
    given.felt[k] = felt(Bz, k, second.upstream[k], 2);
  }
  std::set<Index> troubled;
  const auto lacks = [&](std::size_t s, Index k, double density) {
    if (density > 1000 * model.species[s].vacuum_density) {
      troubled.insert(k);
    }
  };
  for (std::size_t s = 0; s < known.size(); ++s) {
    const Part& a = first.parts[s];
    const Part& b = second.parts[s];
    const Fluid& old = now.fluids[s];
    const Fluid& middle = stage.fluids[s];
    Known& end = known[s];
    for (Index k = 0; k < model.grid.cells; ++k) {
      const double n = std::lerp(old.n[k], end.n[k], d / gamma) - (1 - d) * r * across(b.f_n, k);
      const double qx =
          std::lerp(old.qx[k], end.q[0][k], d / gamma) - (1 - d) * r * across(b.f_qx, k);
      const double qy = std::lerp(old.qy[k], end.q[1][k], d / gamma) + (1 - d) * b.qy_change[k];
      const double speed = max({a.speed[k], a.speed[k + 1], b.speed[k], b.speed[k + 1]});
      for (const Index near : {k - 1, k, k + 1}) {
        lacks(s, shown(model.grid, near), end.n[k] - (old.n[k] - gamma * r * across(a.f_n, k)));
      }
      end.n[k] = max({n, old.n[k] / 16, middle.n[k] / 16});
      lacks(s, k, max(end.n[k] - n, max(abs(qx), abs(qy)) / (speed + tiny) - end.n[k]));
      end.q[0][k] = bounded(qx, end.n[k] * speed) + reuse * (middle.qx[k] - end.q[0][k]);
      end.q[1][k] = bounded(qy, end.n[k] * speed) + reuse * (middle.qy[k] - end.q[1][k]);
    }
    for (Index k = 0; k <= model.grid.cells; ++k) {
      end.flux[0][k] = (d * a.viscous[k] + (1 - d) * b.viscous[k]) / gamma +
                       reuse * (end.flux[0][k] - a.viscous[k]) + tau * b.compact[k] +
                       dt * ((1 - 2 * d) * a.neutral[k] - (1 - d) * b.neutral[k]);
    }
  }

  State next = lorentz(model, known, given, tau, now.time + dt);
  const auto finish = [&] {
    const bool negative = move_mass(model, now, known, tau, next);
    for (std::size_t s = 0; s < known.size(); ++s) {
      for (Index k = 0; k < model.grid.cells; ++k) {
        const double n = next.fluids[s].n[k];
        lacks(s, k, known[s].n[k] - 2 * n);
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
    limit_outflow(model, now, tau, known, next);
    finish();
  }
  if (!troubled.empty()) {
    mend(model, now, dt, tau, troubled, known, next);
  }
  return {next, cut, !troubled.empty()};
}

}  // namespace apem::testing::plain
