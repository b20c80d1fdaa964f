// The implicit stage and its collisions against the equations in their headers, with each cell's
// momenta found by dense elimination in extended precision.

#include "schemes/lorentz_stage.hpp"
#include "schemes/wall_sheath.hpp"

#include <boost/test/unit_test.hpp>

#include "boundaries.hpp"
#include "checks.hpp"
#include "dense.hpp"
#include "dice.hpp"
#include "schemes/friction.hpp"

namespace apem::testing {
namespace {

using Xyz = std::array<double, 3>;

/// Three species, which rub on each other this hard, and two of them on a gas.
Model stage_model(bool three_components, Boundary boundary, double lambda, double friction,
                  bool gas = false) {
  Model model{.lambda = lambda,
              .grid = {0.5, 1.3, 5, boundary},
              .species = {{"e", -1.5, 0.04}, {"i", 2, 3}, {"p", 0.7, 1.1}},
              .background = {},
              .incident_Ey = [](double time) { return 0.3 + time; },
              .outer_Bz_left = 0.4,
              .outer_Bz_right = -0.6,
              .three_components = three_components,
              .incident_Ez = [](double time) { return 0.2 - time; }};
  model.outside(Side::left).By = -0.3;
  model.outside(Side::right).By = 0.8;
  if (friction > 0) {
    model.frictions = {{0, 1, friction}, {2, 0, 0.3 * friction}, {1, 2, 0.6}};
  }
  if (friction > 0 || gas) {
    model.species[0].gas_friction = 2.5;
    model.species[2].gas_friction = 0.4;
  }
  return model;
}

/// Random data for a stage. With three components, B is oblique.
struct StageData {
  static constexpr double tau = 0.4;

  StageData(Model given, double strength, Dice& dice)
      : model(std::move(given)),
        now(model),
        drives(model),
        fluids(model.species.size(), LorentzStage::Known(model)),
        displacement(model.grid.cells),
        felt(induced_fields(model, true)) {
    for (Field* field : now.unknowns()) {
      dice.fill(*field, 1);
    }
    dice.fill(now.Bx, 0, 0.8 * strength);
    fill_ghosts(model.grid, now);
    dice.fill(displacement, 0.1);
    dice.fill(felt[2], strength);
    dice.fill(felt[1], strength);
    for (LorentzStage::Known& fluid : fluids) {
      dice.fill(fluid.n, 0.6, 0.8);
      dice.fill(fluid.flux[0], 0.3);
      fill_halo(model.grid, fluid.flux[0], {{Place::faces}, {Parity::odd}});
      for (Field& q : fluid.q) {
        dice.fill(q, 1);
      }
    }
  }

  [[nodiscard]] LorentzStage::KnownFields fields() {
    return {now, drives, {&displacement}, {nullptr, &now.Ey, &now.Ez}, {nullptr, &now.By, &now.Bz},
            felt};
  }

  [[nodiscard]] Xyz felt_in(Index k) const {
    return model.three_components ? Xyz{now.Bx[k], felt[1][k], felt[2][k]} : Xyz{0, 0, felt[2][k]};
  }

  /// Each species' q = kept q° + κ (n e + q×B) + τ friction.
  [[nodiscard]] std::vector<Xyz> momenta(Index k, double kept, const Xyz& e) const {
    const Xyz B = felt_in(k);
    const auto residuals = [&](const std::vector<Wide>& q) {
      std::vector<Wide> rows(q.size());
      for (std::size_t row = 0; row < q.size(); ++row) {
        const std::size_t s = row / 3;
        const std::size_t i = row % 3;
        const std::size_t j = (i + 1) % 3;
        const std::size_t l = (i + 2) % 3;
        const Species& species = model.species[s];
        Wide force = species.charge * (Wide{fluids[s].n[k]} * e.at(i) + q[3 * s + j] * B.at(l) -
                                       q[3 * s + l] * B.at(j)) -
                     q[row] * species.mass * species.gas_friction;
        for (const auto& [a, b, coefficient] : model.frictions) {
          const Wide on_a =
              coefficient * (fluids[a].n[k] * q[3 * b + i] - fluids[b].n[k] * q[3 * a + i]);
          force += s == a ? on_a : s == b ? -on_a : 0;
        }
        const double old = i < model.components() ? kept * fluids[s].q.at(i)[k] : 0;
        rows[row] = q[row] - old - tau * force / species.mass;
      }
      return rows;
    };
    const std::vector<Wide> root = root_of<Wide>(3 * fluids.size(), residuals);
    std::vector<Xyz> q(fluids.size());
    for (std::size_t row = 0; row < root.size(); ++row) {
      q[row / 3].at(row % 3) = static_cast<double>(root[row]);
    }
    return q;
  }

  /// τ Σ Z q
  [[nodiscard]] double current(const std::vector<Xyz>& q, std::size_t axis) const {
    double sum = 0;
    for (std::size_t s = 0; s < q.size(); ++s) {
      sum += tau * model.species[s].charge * q[s].at(axis);
    }
    return sum;
  }

  Model model;
  State now;
  Drives drives;
  std::vector<LorentzStage::Known> fluids;
  Field displacement;
  std::array<Field, 3> felt;
};

/// A stage's results, and the checks of each against its equation.
class SolvedStage {
 public:
  SolvedStage(const StageData& data, Kernel kernel)
      : data_(data), model_(data.model), used_(data), solved_(model_) {
    LorentzStage::make(model_, Blocks(model_.grid.cells, 1), {kernel})
        ->solve(used_.fluids, used_.fields(), tau, tau, solved_);
    for (Index k = 0; k < model_.grid.cells; ++k) {
      Cell cell{data.momenta(k, 1, {}), data.momenta(k, 0, {1, 0, 0})};
      cell.stiffness = lambda2() + data.current(cell.sigma, 0);
      cell.e = {0, solved_.Ey[k], model_.three_components ? solved_.Ez[k] : 0};
      cell.e[0] = -data.current(data.momenta(k, 0, cell.e), 0) / cell.stiffness;
      cell.leaning = data.momenta(k, 1, cell.e);
      cells_.push_back(cell);
    }
  }

  void check_face(Index k) const {
    const Cell& left = cell(k - 1);
    const Cell& right = cell(k);
    check_below(solved_.Ex[k] - E_0(k) - (is_wall(k) ? 0 : (left.e[0] + right.e[0]) / 2),
                tolerance);
    double ampere = lambda2() * (solved_.Ex[k] - data_.now.Ex[k]);
    for (std::size_t s = 0; s < left.free.size(); ++s) {
      const double flux = data_.fluids[s].flux[0][k] +
                          (left.leaning[s][0] + right.leaning[s][0]) / 2 +
                          (left.sigma[s][0] + right.sigma[s][0]) / 2 * E_0(k);
      check_below(used_.fluids[s].flux[0][k] - (is_wall(k) ? 0 : flux), tolerance);
      ampere += tau * model_.species[s].charge * used_.fluids[s].flux[0][k];
    }
    check_below(ampere, tolerance);
    for (std::size_t t = 0; t + 1 < model_.components(); ++t) {
      check_faraday(k, polarisations.at(t));
    }
  }

  void check_cell(Index k) const {
    double screened = 0;
    for (const Side side : both_sides) {
      if (k == model_.grid.end_cell(side) && is_wall(model_.grid.end_face(side))) {
        screened += screened_wall_field(model_, data_.now, side, k) / 2;
      }
    }
    const double own =
        (data_.displacement[k] - lambda2() * screened - data_.current(cell(k).free, 0)) /
        cell(k).stiffness;
    Xyz e = cell(k).e;
    e[0] += std::lerp(own, (E_0(k) + E_0(k + 1)) / 2 - screened, lambda2() / cell(k).stiffness);
    const std::vector<Xyz> q = data_.momenta(k, 1, e);
    Xyz impulse{};
    double inertia = lambda2() * std::pow(data_.felt_in(k)[0], 2);
    for (std::size_t t = 0; t + 1 < model_.components(); ++t) {
      const auto [E, B, sign] = polarisations.at(t);
      const Field& faces = solved_.B(B);
      check_below(lambda2() * (e.at(E) - data_.now.E(E)[k]) + data_.current(q, E) +
                      sign * tau / model_.grid.h() * (faces[k + 1] - faces[k]),
                  tolerance);
      const double mean = (faces[k] + faces[k + 1]) / 2;
      impulse[0] += sign * data_.current(q, E) * (mean - data_.felt_in(k).at(B));
      impulse.at(E) = -sign * data_.current(q, 0) * (mean - data_.felt_in(k).at(B));
      inertia += lambda2() * mean * mean;
    }
    for (std::size_t s = 0; s < q.size(); ++s) {
      inertia += model_.species[s].mass * data_.fluids[s].n[k];
    }
    for (std::size_t s = 0; s < q.size(); ++s) {
      for (std::size_t axis = 0; axis < model_.components(); ++axis) {
        const double pushed = data_.fluids[s].n[k] * impulse.at(axis) / inertia;
        check_below(solved_.fluids[s].q(axis)[k] - q[s].at(axis) - pushed, tolerance);
      }
    }
  }

 private:
  static constexpr double tau = StageData::tau;
  /// Rounding, in fields up to 100 that meet conductivities up to 20.
  static constexpr double tolerance = 1e-11;

  struct Cell {
    /// The momenta in no field, and those that a unit e_x drives.
    std::vector<Xyz> free, sigma;
    double stiffness = 0;
    /// The field less e₀, and the momenta in it.
    Xyz e{};
    std::vector<Xyz> leaning{};
  };

  [[nodiscard]] double lambda2() const { return model_.lambda * model_.lambda; }
  [[nodiscard]] bool is_end(Index k) const {
    return k % model_.grid.cells == 0 && model_.grid.boundary != Boundary::periodic;
  }
  [[nodiscard]] bool is_wall(Index k) const {
    return is_end(k) && model_.grid.boundary == Boundary::wall;
  }
  [[nodiscard]] const Cell& cell(Index k) const {
    const Index cells = model_.grid.cells;
    return cells_[static_cast<std::size_t>(model_.grid.boundary == Boundary::periodic
                                               ? (k + cells) % cells
                                               : std::clamp<Index>(k, 0, cells - 1))];
  }

  [[nodiscard]] double E_0(Index k) const {
    double free = lambda2() * data_.now.Ex[k] -
                  (data_.current(cell(k - 1).free, 0) + data_.current(cell(k).free, 0)) / 2;
    for (std::size_t s = 0; s < data_.fluids.size(); ++s) {
      free -= tau * model_.species[s].charge * data_.fluids[s].flux[0][k];
    }
    return is_wall(k) ? data_.now.Ex[k] : 2 * free / (cell(k - 1).stiffness + cell(k).stiffness);
  }

  /// On a boundary, the law over the half cell gives its E, which must meet its condition.
  void check_faraday(Index k, Polarisation pair) const {
    const double B = solved_.B(pair.B)[k];
    const double jump = pair.sign * (data_.now.B(pair.B)[k] - B) * model_.grid.h() / tau;
    if (!is_end(k)) {
      check_below(cell(k).e.at(pair.E) - cell(k - 1).e.at(pair.E) - jump, tolerance);
      return;
    }
    const double out = k == 0 ? -1 : 1;
    const double E = cell(k).e.at(pair.E) + out * jump / 2;
    const OuterB outer = initial_outer_B(model_, pair);
    const double incident =
        k > 0 ? 0 : (pair.E == 1 ? model_.incident_Ey : model_.incident_Ez)(tau);
    check_below(is_wall(k) ? E
                           : model_.lambda * (E - 2 * incident) -
                                 out * pair.sign * (B - (k == 0 ? outer.left : outer.right)),
                tolerance);
  }

  const StageData& data_;
  const Model& model_;
  StageData used_;
  State solved_;
  std::vector<Cell> cells_;
};

/// Holds one cell's responses to the dense solve, in the field e and in none.
void check_responses(const StageData& data, const Collisions& collisions, Index k, const Xyz& e) {
  const Xyz B = data.felt_in(k);
  const std::vector<Xyz> free = data.momenta(k, 1, {});
  const std::vector<Xyz> driven = data.momenta(k, 0, e);
  const double dot = B[0] * e[0] + B[1] * e[1] + B[2] * e[2];
  for (std::size_t s = 0; s < free.size(); ++s) {
    const Collisions::Response& found = collisions[s];
    for (std::size_t i = 0; i < data.model.components(); ++i) {
      const double cross =
          e.at((i + 1) % 3) * B.at((i + 2) % 3) - e.at((i + 2) % 3) * B.at((i + 1) % 3);
      // Rounding, in momenta up to 20.
      check_below(found.free.at(i)[k] - free[s].at(i), 1e-13);
      check_below(found.pedersen[k] * e.at(i) + found.hall[k] * cross +
                      found.along[k] * dot * B.at(i) - driven[s].at(i),
                  1e-13);
    }
  }
}

}  // namespace

BOOST_AUTO_TEST_SUITE(lorentz_stage)

BOOST_AUTO_TEST_CASE(collisions_of_any_strength_equal_a_dense_solve) {
  Dice dice;
  for (const bool three : {false, true}) {
    for (const double friction : {1e-9, 1.0, 1e12}) {
      for (const double strength : {0.0, 1e-9, 1.0, 1e6}) {
        BOOST_TEST_INFO_SCOPE(2 + three << " components, friction " << friction << ", B "
                                        << strength);
        StageData data(stage_model(three, Boundary::periodic, 1, friction), strength, dice);
        // One species is missing from a cell.
        data.fluids[1].n[2] = data.fluids[1].q[0][2] = data.fluids[1].q[1][2] =
            data.fluids[1].q[2][2] = 0;
        Collisions collisions(data.model, Blocks(data.model.grid.cells, 1));
        collisions.respond(data.fluids, data.fields(), StageData::tau);
        for (Index k = 0; k < data.model.grid.cells; ++k) {
          check_responses(data, collisions, k, {dice(), dice(), three ? dice() : 0});
        }
        check(collisions[2].hall[-1] == collisions[2].hall[4], "the ghosts are filled");
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(a_stage_satisfies_its_equations) {
  Dice dice;
  for (const bool three : {false, true}) {
    for (const Boundary boundary : {Boundary::open, Boundary::periodic, Boundary::wall}) {
      for (const double lambda : {0.0, 0.7}) {
        for (const auto& [friction, gas] : {std::pair{0.0, false}, {0.0, true}, {3.0, true}}) {
          BOOST_TEST_INFO_SCOPE(2 + three << " components, boundary " << static_cast<int>(boundary)
                                          << ", λ = " << lambda << ", friction " << friction
                                          << ", gas " << gas);
          // The electrons turn through some 20 radians, so the Hall terms lead.
          const StageData data(stage_model(three, boundary, lambda, friction, gas), 1.5, dice);
          for (const Kernel kernel : {Kernel::automatic, Kernel::scalar}) {
            const SolvedStage stage(data, kernel);
            stage.check_face(0);
            for (Index k = 0; k < data.model.grid.cells; ++k) {
              stage.check_cell(k);
              stage.check_face(k + 1);
            }
          }
        }
      }
    }
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace apem::testing
