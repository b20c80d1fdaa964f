// What `apem stability` prints, as text or as JSON.
#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "apem/stability/case_stability.hpp"
#include "apem/stability/characteristic.hpp"

namespace apem::cli {

/// One state's analysis, in scaled units.
struct StabilityFinding {
  stability::LocalState state;
  stability::Spectrum waves;
  double max_stable_dt = 0;
};

/// The findings, with the step and the step at CFL number 1.
struct StabilityAnalysis {
  const SchemeInfo* scheme = nullptr;
  Units units{};
  double dt = 0;
  double unit_dt = 0;
  std::vector<std::string> left_out{};
  std::vector<StabilityFinding> findings{};
  double max_stable_dt = INFINITY;
  bool stable = true;

  void add(const stability::LocalState& state) {
    const StabilityFinding finding{state, stability::spectrum(*scheme, state.plasma, dt),
                                   stability::max_stable_step(*scheme, state.plasma)};
    findings.push_back(finding);
    max_stable_dt = std::min(max_stable_dt, finding.max_stable_dt);
    stable = stable && finding.waves.stable();
  }
};

void print_analysis(const StabilityAnalysis& analysis, bool as_json);

/// The largest stable step of the paper's model.
void print_stable_step(const stability::ViscousModel& model, bool as_json);

/// The roots of the paper's polynomials P and Q.
void print_polynomials(const stability::ViscousModel& model, double dt, double xi, bool as_json);

}  // namespace apem::cli
