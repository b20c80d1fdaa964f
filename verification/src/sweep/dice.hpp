#pragma once

#include <cmath>
#include <cstdint>
#include <random>

namespace apem::verification {

/// Seeded draws. The standard fixes this generator's output, but not that of its distributions.
class Dice {
 public:
  explicit Dice(std::int64_t seed) : engine_(static_cast<std::uint64_t>(seed)) {}

  double uniform(double low = 0, double high = 1) {
    return low + (high - low) * static_cast<double>(engine_() >> 11U) * 0x1p-53;
  }
  double log_uniform(double low, double high) { return low * std::pow(high / low, uniform()); }
  bool toss(double chance = 0.5) { return uniform() < chance; }

 private:
  std::mt19937_64 engine_;
};

}  // namespace apem::verification
