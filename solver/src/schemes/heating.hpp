#pragma once

#include <array>
#include <memory>
#include <span>
#include <vector>

#include "schemes/lorentz_stage.hpp"

namespace apem {

/// What a step has done so far to the energy, in sums that a scheme weighs as it does its rates.
struct EnergyAccounts {
  /// Of a species with an energy equation. Those of any other have size 0.
  struct Account {
    /// Explicit. On faces, times δ/h: the flux of all its energy, and the mass flux that took it.
    Field flux, expected;
    /// Explicit, in cells: what the drives add, and what p/(γ − 1) gains with no dissipation.
    Field gain, heat;
    /// Implicit, in cells: the work of the field and of friction, and friction's heat.
    Field work, rubbed;
  };

  explicit EnergyAccounts(const Model& model);

  /// Takes another step's sums on a face, or in a cell.
  void take_face(const EnergyAccounts& other, Index k);
  void take_cell(const EnergyAccounts& other, Index k);

  std::vector<Account> species;
  /// In cells: the field's work on all species.
  Field spent;
  /// In cells: the time integral of the Ey and Ez in Faraday's law, explicit and implicit.
  std::array<Field, 2> resistive, induced;
  /// In cells, only with an outer circuit: the time integral of the Ex that the species felt.
  Field felt;
};

/// Turns those accounts into pressures, for ap-robust and ap2.
///
/// Each species' energy, kinetic and internal, changes by its flux and by the work on it. What the
/// fields lose in a cell beyond that work and the Poynting flux is heat, shared by pressure. So the
/// total is kept to round-off, and a shock has the right jump.
///
/// Heat is then a small difference at low beta or high Mach number, and three guards hold it:
///
///  - A pressure falls at most a quarter below its adiabatic value, and hardly at all where the
///    difference dwarfs it. Nor does its entropy fall below its neighbours'.
///  - It rises no further than the speeds around the cell could raise it.
///  - A plasma that holds little of a cell's energy takes as little of the fields' loss.
///
/// What they leave over, or lend, is settled over the whole grid (heat_pool.hpp).
class Heating {
 public:
  /// Null if no species has an energy equation.
  static std::unique_ptr<Heating> make(const Model& model, const Blocks& blocks, Kernel kernel);

  explicit Heating(const Model& model) : accounts(model) {}
  Heating(const Heating&) = delete;
  Heating& operator=(const Heating&) = delete;
  virtual ~Heating() = default;

  /// The implicit sums become `keep` times themselves, plus those of the stage just solved, which
  /// left `e_x` as its displacement.
  virtual void add_stage(std::span<const LorentzStage::Known> fluids, const State& solved,
                         const Field& e_x, double tau, double keep) = 0;

  /// The pressures of a stage whose densities are those expected.
  virtual void predict(const State& now, State& stage) = 0;

  /// The pressures at the end of a step, whose mass fluxes in `fluids` lasted `tau`.
  /// `outer_current` is the stage's result. Returns the energy that the step has made even so.
  virtual double close(const State& now, std::span<const LorentzStage::Known> fluids, double tau,
                       double outer_current, State& next) = 0;

  EnergyAccounts accounts;
};

}  // namespace apem
