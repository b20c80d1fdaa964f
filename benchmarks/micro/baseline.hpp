#pragma once

#include "apem/solver/case.hpp"

namespace apem::benchmarks {

/// `classical` or `ap` as one would first write them: plain scalar loops, a pass for each equation,
/// and the Thomas algorithm. The solver's speed is stated against these.
///
/// It takes one fluid between walls, with Z = −1, M = 1 and p = n written into the formulas. It
/// chooses its step, divides no more than the formulas need, and allocates nothing in a step. The
/// solver also checks each state, which this does not.
class Baseline {
 public:
  explicit Baseline(const Case& setup);

  void step();
  [[nodiscard]] const State& state() const { return state_; }

 private:
  double choose_step();
  void rusanov_fluxes();
  void classical_step(double dt);
  void ap_step(double dt);
  void solve_for_Ey(double dt);
  void faraday(double r);

  Grid grid_;
  double lambda_;
  double cfl_;
  bool ap_;
  State state_;
  Field u_;
  Field f_n_;
  Field f_qx_;
  Field f_qy_;
  Field old_n_;
  Field upper_;
};

}  // namespace apem::benchmarks
