#pragma once

#include <optional>
#include <vector>

namespace apem::cli {

/// An energy that rises as exp(2 rate t), and the two ends of that line.
struct Growth {
  double rate = 0;
  std::vector<double> time;
  std::vector<double> energy;
};

/// The straightest third of an energy's rise to its peak, on a log scale, if it is straight and
/// the rise is a hundredfold.
std::optional<Growth> exponential_growth(const std::vector<double>& time,
                                         const std::vector<double>& energy);

}  // namespace apem::cli
