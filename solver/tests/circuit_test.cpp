// Circuit against its own equations, written out plainly, on seeded random data.

#include "circuit.hpp"

#include <numbers>
#include <random>

#include "checks.hpp"
#include "problems.hpp"

namespace apem::testing {
namespace {

/// A stage of an implicit scheme: electrons, and ions of two charges, on a small grid.
struct CircuitStage {
  static constexpr double tau = 0.02;
  static constexpr double time = 0.5;

  CircuitStage(double lambda, Boundary left, Boundary right, Index cells = 13) {
    model.lambda = lambda;
    model.grid = {.x_max = 2, .cells = cells, .boundary = left, .boundary_right = right};
    model.species = {{.name = "i", .charge = 1, .mass = 50},
                     {.name = "j", .charge = 2, .mass = 300},
                     {.name = "e", .charge = -1.5, .mass = 0.1}};
    model.background = Field(cells);
    model.electrostatic = true;
  }

  void bias(Side side, double potential) {
    model.outside(side).potential = [potential](double t) { return potential * t / time; };
  }

  void make_electrons_boltzmann() {
    model.species.pop_back();
    model.boltzmann = {.name = "e", .charge = -1.5, .mass = 0.1, .temperature = 0.7, .density = 2};
  }

  /// Faces beside the cells from `first_empty` on have no plasma.
  void fill(unsigned seed, bool implicit = true, Index first_empty = 1000000) {
    std::mt19937 random(seed);
    const auto draw = [&](double low, double high) {
      return std::uniform_real_distribution(low, high)(random);
    };
    const Grid& grid = model.grid;
    const double lambda2 = model.lambda * model.lambda;
    now = solved = State(model);
    circuit.emplace(model);
    for (Index k = 0; k <= grid.cells; ++k) {
      const Boundary kind = grid.kind(k == 0 ? Side::left : Side::right);
      const bool solid = kind == Boundary::wall || kind == Boundary::electrode;
      const double plasma = k >= first_empty || (solid && k % grid.cells == 0) ? 0 : 1;
      now.Ex[k] = draw(-1, 1);
      circuit->stiffness[0][k] = lambda2 + (implicit ? plasma * tau * tau * draw(1, 9) : 0);
      circuit->free[0][k] = lambda2 * now.Ex[k] + plasma * tau * grid.h() * draw(-1, 1);
    }
    if (grid.boundary == Boundary::periodic) {
      for (Field* faces : {&now.Ex, &circuit->stiffness[0], &circuit->free[0]}) {
        (*faces)[grid.cells] = (*faces)[0];
      }
    }
    for (Index k = 0; k < grid.cells; ++k) {
      for (Fluid& fluid : now.fluids) {
        fluid.n[k] = k < first_empty ? draw(0.5, 2) : 0;
      }
      if (model.boltzmann) {
        now.boltzmann_n[k] = std::exp(draw(-20, 20));
        model.background[k] = k < first_empty ? draw(-0.1, 0.1) : 0;
        circuit->added_charge[k] = k < first_empty ? draw(0, 0.1) : 0;
      }
    }
    for (const Side side : both_sides) {
      for (std::size_t s = 0; s < at(side).size(); ++s) {
        at(side)[s] = {.n = now.fluids[s].n[grid.end_cell(side)],
                       .speed = draw(0.1, 1) / std::sqrt(model.species[s].mass),
                       .temperature = draw(0.1, 2)};
      }
    }
  }

  std::vector<Circuit::Approach>& at(Side side) {
    return circuit->approaches.at(static_cast<std::size_t>(side));
  }

  void solve() { X = circuit->solve(now, tau, time, solved); }

  /// stiffness · Ex − free, and τ times an electrode's current.
  double ampere(Index k) {
    double sum = circuit->stiffness[0][k] * solved.Ex[k] - circuit->free[0][k];
    const auto& approaches = at(k == 0 ? Side::left : Side::right);
    for (std::size_t s = 0; s < approaches.size() && k % model.grid.cells == 0; ++s) {
      sum += tau * model.species[s].charge * approaches[s].flux;
    }
    return sum;
  }

  void check_ampere() {
    Field residual(model.grid.cells + 1);
    for (Index k = 0; k <= model.grid.cells; ++k) {
      residual[k] = ampere(k) - X;
    }
    // Round-off, in terms of the sizes of τ and X.
    check_below(max_norm(residual), 1e-14 * (tau + std::fabs(X) + max_norm(circuit->free[0])));
  }

  void check_voltage(double wanted) {
    double sum = 0;
    for (Index k = 0; k < model.grid.cells; ++k) {
      sum += (solved.Ex[k] + solved.Ex[k + 1]) / 2 * model.grid.h();
    }
    check_below(sum - wanted, 1e-14 * (1 + max_norm(solved.Ex)));
  }

  void check_fluxes(Side side) {
    const double out = side == Side::left ? -1 : 1;
    for (std::size_t s = 0; s < at(side).size(); ++s) {
      const Circuit::Approach& one = at(side)[s];
      const double work = -model.species[s].charge * out * solved.Ex[model.grid.end_face(side)] *
                          model.grid.h() / 2;
      const double most = one.n * one.speed;
      if (one.temperature == 0 && work == 0) {
        check(out * one.flux >= 0 && out * one.flux <= most);
      } else {
        const double wanted = work > 0 ? most * std::exp(-work / one.temperature) : most;
        check_below(out * one.flux - wanted, 1e-14);
      }
    }
  }

  /// Gauss's law, and Boltzmann's between cells whose density has not underflowed.
  void check_balance() {
    const double h = model.grid.h();
    const BoltzmannElectrons& electrons = model.boltzmann.value();
    const Field& n = solved.boltzmann_n;
    const auto displacement = [&](Index k) {
      return ampere(k) + model.lambda * model.lambda * now.Ex[k];
    };
    Field gauss(model.grid.cells);
    Field boltzmann(model.grid.cells);
    for (Index k = 0; k < model.grid.cells; ++k) {
      const double charge = model.background[k] + circuit->added_charge[k] + now.fluids[0].n[k] +
                            2 * now.fluids[1].n[k] + electrons.charge * n[k];
      gauss[k] = (displacement(k + 1) - displacement(k)) / h - charge;
      const Index before = k > 0 ? k - 1 : model.grid.cells - 1;
      if ((k > 0 || model.grid.boundary == Boundary::periodic) &&
          std::min(n[k], n[before]) > 1e-300) {
        boltzmann[k] = electrons.charge * solved.Ex[k] * h / electrons.temperature -
                       std::log(n[k]) + std::log(n[before]);
      }
    }
    check_below(
        max_norm(gauss),
        1e-14 * (max_norm(n) + 1 + max_norm(circuit->stiffness[0]) * max_norm(solved.Ex) / h));
    // Some tens of steps, each with the round-off of a logarithm as large as 700.
    check_below(max_norm(boltzmann), 1e-11);
  }

  /// ln n on a boundary, by Boltzmann's law over the half cell.
  double log_density_on(Side side) {
    const double out = side == Side::left ? -1 : 1;
    return std::log(solved.boltzmann_n[model.grid.end_cell(side)]) +
           out * solved.Ex[model.grid.end_face(side)] * model.grid.h() / 2 * -1.5 / 0.7;
  }

  Model model;
  State now;
  State solved;
  std::optional<Circuit> circuit;
  double X = 0;
};

constexpr std::array circuit_lambdas{1.0, 0.03, 1e-8, 0.0};

}  // namespace

BOOST_AUTO_TEST_CASE(an_outer_circuit_gives_Ex_its_integral) {
  for (const double lambda : circuit_lambdas) {
    for (const Boundary kind : {Boundary::periodic, Boundary::open, Boundary::wall}) {
      for (const Index first_empty : {9, 99}) {
        CircuitStage stage(lambda, kind, kind);
        if (kind != Boundary::periodic) {
          stage.bias(Side::left, 3);
          stage.bias(Side::right, -1);
        }
        stage.fill(1, true, first_empty);
        stage.solve();
        stage.check_ampere();
        stage.check_voltage(kind == Boundary::periodic ? 0 : 4);
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(an_open_circuit_carries_nothing_and_an_empty_face_keeps_its_field) {
  for (const double lambda : circuit_lambdas) {
    CircuitStage stage(lambda, Boundary::open, Boundary::wall);
    stage.bias(Side::left, 3);
    stage.fill(2, true, 9);
    stage.solve();
    check(stage.X == 0);
    stage.check_ampere();
    check_close(stage.solved.Ex[11], stage.now.Ex[11]);
    check_close(stage.solved.Ex[13], stage.now.Ex[13]);
  }
}

BOOST_AUTO_TEST_CASE(electrodes_keep_amperes_law_with_warm_cold_and_absent_species) {
  for (const double lambda : circuit_lambdas) {
    for (const double voltage : {std::nan(""), 0.0, 2.0, -40.0, 1e5}) {
      // Each species in turn is warm, cold or absent.
      for (unsigned kinds = 0; kinds < 27; ++kinds) {
        CircuitStage stage(lambda, kinds % 2 == 0 ? Boundary::electrode : Boundary::open,
                           Boundary::electrode);
        const bool floats = std::isnan(voltage);
        stage.model.electrostatic = !floats;
        if (!floats) {
          stage.bias(Side::left, 0);
          stage.bias(Side::right, voltage);
        }
        stage.fill(kinds);
        for (const Side side : both_sides) {
          unsigned digits = kinds;
          for (Circuit::Approach& one : stage.at(side)) {
            one.temperature *= digits % 3 == 1 ? 0 : 1;
            one.n *= digits % 3 == 2 ? 0 : 1;
            digits /= 3;
          }
        }
        BOOST_TEST_CONTEXT("lambda " << lambda << ", voltage " << voltage << ", kinds " << kinds) {
          stage.solve();
          stage.check_ampere();
          stage.check_fluxes(Side::left);
          stage.check_fluxes(Side::right);
          if (floats) {
            check(stage.X == 0);
            // No more than the 36 T that leave only round-off of a flux, at T < 2.
            check_below(stage.solved.Ex[13] * stage.model.grid.h() / 2, 73);
          } else {
            stage.check_voltage(-voltage);
          }
        }
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(a_thin_floating_sheath_drops_by_the_log_of_the_fluxes_ratio) {
  CircuitStage stage(0, Boundary::electrode, Boundary::wall);
  stage.fill(3);
  stage.at(Side::left) = {
      {.n = 3, .speed = 0.1, .temperature = 0.2}, {}, {.n = 2, .speed = 4, .temperature = 0.7}};
  stage.solve();
  check_close(-stage.solved.Ex[0] * stage.model.grid.h() / 2, 0.7 / 1.5 * std::log(40));
}

BOOST_AUTO_TEST_CASE(a_fault_in_an_electrodes_data_shows_in_Ex) {
  for (const bool closed : {false, true}) {
    CircuitStage stage(0.1, Boundary::electrode, Boundary::electrode);
    if (closed) {
      stage.bias(Side::left, 0);
      stage.bias(Side::right, 1);
    }
    stage.fill(4);
    stage.at(Side::left)[2].speed = std::nan("");
    stage.solve();
    check(std::isnan(stage.solved.Ex[0]));
  }
}

BOOST_AUTO_TEST_CASE(boltzmann_electrons_balance_from_a_wild_guess) {
  unsigned seed = 0;
  for (const double lambda : circuit_lambdas) {
    for (const Boundary kind : {Boundary::periodic, Boundary::open, Boundary::wall}) {
      for (const Index cells : {2, 13, 300}) {
        for (const bool implicit : {false, true}) {
          for (const Index first_empty : {cells / 2, cells + 1}) {
            CircuitStage stage(lambda, kind, kind, cells);
            stage.make_electrons_boltzmann();
            stage.fill(++seed, implicit, first_empty);
            BOOST_TEST_CONTEXT("lambda " << lambda << ", seed " << seed) {
              // No current may enter vacuum through the periodic face with a negative charge.
              stage.circuit->free[0][0] = stage.circuit->free[0][cells] = 0;
              stage.now.Ex[0] = stage.now.Ex[cells] = 0;
              stage.solve();
              stage.check_balance();
            }
          }
        }
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(boltzmann_electrons_meet_each_kind_of_side) {
  for (const double lambda : circuit_lambdas) {
    for (const double potential : {1.0, -3.0, -2000.0}) {
      CircuitStage biased(lambda, Boundary::open, Boundary::electrode);
      biased.make_electrons_boltzmann();
      biased.bias(Side::right, potential);
      biased.fill(5);
      biased.solve();
      biased.check_balance();
      check(biased.solved.Ex[0] == biased.now.Ex[0]);
      check(biased.at(Side::right)[1].flux ==
            biased.at(Side::right)[1].n * biased.at(Side::right)[1].speed);
      if (biased.solved.boltzmann_n[12] > 0) {
        check_close(biased.log_density_on(Side::right), std::log(2) + 1.5 * potential / 0.7);
      }
    }

    CircuitStage stage(lambda, Boundary::electrode, Boundary::electrode);
    stage.make_electrons_boltzmann();
    stage.fill(6);
    stage.now.boltzmann_n[0] = stage.now.boltzmann_n[12] = 0.4;
    stage.at(Side::left) = {{.n = 1, .speed = 0.3}, {.n = 0.5, .speed = 0.2}};
    stage.at(Side::right) = {{.n = 1}, {.n = 0.5}};
    stage.solve();
    stage.check_balance();
    const double thermal_speed = std::sqrt(0.7 / (2 * std::numbers::pi * 0.1));
    check_close(stage.log_density_on(Side::left), std::log(0.5 / 1.5 / thermal_speed));
    const double bohm_speed = std::sqrt(2 * 0.7 / (1.5 * 300));
    check_close(stage.log_density_on(Side::right), std::log(0.4 * bohm_speed / thermal_speed));
  }
}

BOOST_AUTO_TEST_CASE(a_charge_that_boltzmann_electrons_cannot_cancel_is_a_breakdown) {
  for (const double lambda : {0.5, 0.0}) {
    CircuitStage stage(lambda, Boundary::periodic, Boundary::periodic);
    stage.make_electrons_boltzmann();
    stage.fill(7, false);
    stage.model.background[4] = lambda > 0 ? -100 : -7;
    stage.solve();
    check(std::isnan(stage.solved.Ex[8]) && std::isnan(stage.solved.boltzmann_n[8]));
  }
}

}  // namespace apem::testing
