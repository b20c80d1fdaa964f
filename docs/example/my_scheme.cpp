// An explicit first-order scheme: Rusanov fluxes, then the fields, then the Lorentz force.
#include <algorithm>
#include <apem/cli/program.hpp>
#include <apem/solver/scheme.hpp>
#include <cmath>

using apem::Index;

struct Flux {
  double n, qx, qy;
};

// At face k, between cells k − 1 and k. The ghost cells already hold the boundary values.
Flux rusanov(const apem::Species& species, const apem::Fluid& f, Index k) {
  const auto u = [&](Index i) { return f.qx[i] / f.n[i]; };
  const auto speed = [&](Index i) { return std::abs(u(i)) + species.sound_speed(f.n[i]); };
  const double mu = std::max(speed(k - 1), speed(k));
  const auto carried = [&](const apem::Field& w) {
    return (u(k - 1) * w[k - 1] + u(k) * w[k] - mu * (w[k] - w[k - 1])) / 2;
  };
  const double p = (species.pressure(f.n[k - 1]) + species.pressure(f.n[k])) / 2;
  return {carried(f.n), carried(f.qx) + p / species.mass, carried(f.qy)};
}

class MyScheme : public apem::Scheme {
 public:
  explicit MyScheme(const apem::Model& model) : model_(model) {}

  apem::StepReport advance(const apem::State& now, double dt, apem::State& next) override {
    const Index cells = model_.grid.cells;
    const double r = dt / model_.grid.h();
    const double lambda = model_.lambda;
    const double ampere = dt / (lambda * lambda);
    next = now;

    // 1. Faraday's law, with the Silver-Müller condition at open ends, and the curl in Ampère's.
    for (Index k = 0; k <= cells; ++k) {
      next.Bz[k] -= r * (now.Ey[k] - now.Ey[k - 1]);
    }
    if (model_.grid.boundary == apem::Boundary::open) {
      const double wave = model_.incident_Ey ? model_.incident_Ey(now.time + dt) : 0;
      const auto open_end = [&](Index face, double outer, double Ey) {
        next.Bz[face] = outer + lambda * (now.Bz[face] - outer + 2 * r * Ey) / (lambda + 2 * r);
      };
      open_end(0, model_.outer_Bz_left, 2 * wave - now.Ey[0]);
      open_end(cells, model_.outer_Bz_right, now.Ey[cells - 1]);
    }
    for (Index k = 0; k < cells; ++k) {
      next.Ey[k] -= ampere * (next.Bz[k + 1] - next.Bz[k]) / model_.grid.h();
    }

    // 2. Transport. Ampère's law takes the very flux that moves the mass, so Gauss's law holds.
    for (std::size_t s = 0; s < now.fluids.size(); ++s) {
      const apem::Species& species = model_.species[s];
      apem::Fluid& fluid = next.fluids[s];
      Flux left = rusanov(species, now.fluids[s], 0);
      next.Ex[0] -= ampere * species.charge * left.n;
      fluid.entered += dt * (left.n - rusanov(species, now.fluids[s], cells).n);
      for (Index k = 0; k < cells; ++k) {
        const Flux right = rusanov(species, now.fluids[s], k + 1);
        next.Ex[k + 1] -= ampere * species.charge * right.n;
        next.Ey[k] -= ampere * species.charge * now.fluids[s].qy[k];
        fluid.n[k] -= r * (right.n - left.n);
        fluid.qx[k] -= r * (right.qx - left.qx);
        fluid.qy[k] -= r * (right.qy - left.qy);
        left = right;
      }
    }

    // 3. The Lorentz force of the new fields.
    for (std::size_t s = 0; s < now.fluids.size(); ++s) {
      const double kick = dt * model_.species[s].charge / model_.species[s].mass;
      apem::Fluid& fluid = next.fluids[s];
      for (Index k = 0; k < cells; ++k) {
        const double Bz = (next.Bz[k] + next.Bz[k + 1]) / 2;
        fluid.qx[k] += kick * (fluid.n[k] * (next.Ex[k] + next.Ex[k + 1]) / 2 + fluid.qy[k] * Bz);
        fluid.qy[k] += kick * (fluid.n[k] * next.Ey[k] - fluid.qx[k] * Bz);
      }
    }
    return {};
  }

 private:
  const apem::Model& model_;
};

int main(int argc, char** argv) {
  apem::register_scheme({.name = "mine",
                         .summary = "Rusanov fluxes and explicit fields",
                         .order = 1,
                         .asymptotic_preserving = false,
                         .make = [](const apem::Model& model, apem::Execution /*unused*/) {
                           return std::make_unique<MyScheme>(model);
                         }});
  return apem::cli::run_battery("mine", argc, argv);
}
