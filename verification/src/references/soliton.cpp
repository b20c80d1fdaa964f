#include "references/soliton.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/math/tools/roots.hpp>
#include <cmath>
#include <numbers>
#include <numeric>
#include <span>

#include "apem/solver/errors.hpp"
#include "references/ode.hpp"

namespace apem::verification {
namespace {

// As many modes as the expression of a velocity can hold.
constexpr int soliton_modes = 90;
constexpr std::size_t gaps_in_period = 512;

/// The equations of a steady wave. Their state has the order of `Unknowns`, with w in the place of
/// each n, and uy in that of each qy.
class SteadyWave {
 public:
  SteadyWave(const Model& model, const HarmonicState& ambient, double speed)
      : model_(model), at_(model), ambient_(ambient), V_(speed), B0_(ambient[at_.B('z')].mean) {}

  /// The uniform plasma, with the slightest field or current that compresses it.
  [[nodiscard]] OdeState seed() const {
    constexpr double slight = 1e-12;
    OdeState y(at_.size());
    y[at_.B('z')] = B0_;
    y[at_.E('x')] = B0_ == 0 ? -slight : 0;
    for (std::size_t s = 0; s < model_.species.size(); ++s) {
      y[at_.n(s)] = -V_;
      y[at_.q(s, 'y')] = -slight * B0_ * kappa(s);
    }
    return y;
  }

  [[nodiscard]] OdeState after(OdeState y, double distance) const {
    integrate([this](const OdeState& state, OdeState& rate) { slopes(state, rate); }, y, distance,
              1e-14);
    return y;
  }

  /// Positive up to the crest.
  [[nodiscard]] double rise(const OdeState& y) const {
    return B0_ == 0 ? -y[at_.E('x')] : -B0_ * current(y);
  }

  /// Each unknown, less its value far away.
  [[nodiscard]] std::vector<double> departures(const OdeState& y) const {
    std::vector<double> values(at_.size());
    for (std::size_t s = 0; s < model_.species.size(); ++s) {
      values[at_.n(s)] = density(y, s) - ambient_[at_.n(s)].mean;
      values[at_.q(s, 'x')] = V_ * values[at_.n(s)];
      values[at_.q(s, 'y')] = density(y, s) * y[at_.q(s, 'y')];
    }
    values[at_.E('x')] = field(y);
    values[at_.B('z')] = y[at_.B('z')] - B0_;
    values[at_.E('y')] = V_ * values[at_.B('z')];
    return values;
  }

 private:
  [[nodiscard]] double kappa(std::size_t s) const {
    return model_.species[s].charge / model_.species[s].mass;
  }

  [[nodiscard]] double density(const OdeState& y, std::size_t s) const {
    return -ambient_[at_.n(s)].mean * V_ / y[at_.n(s)];
  }

  /// κ/(w² − c²), which is −n′/n for each unit of force.
  [[nodiscard]] double response(const OdeState& y, std::size_t s) const {
    return kappa(s) /
           (std::pow(y[at_.n(s)], 2) - std::pow(model_.species[s].sound_speed(density(y, s)), 2));
  }

  [[nodiscard]] double current(const OdeState& y) const {
    double sum = 0;
    for (std::size_t s = 0; s < model_.species.size(); ++s) {
      sum += model_.species[s].charge * density(y, s) * y[at_.q(s, 'y')];
    }
    return sum;
  }

  [[nodiscard]] double field(const OdeState& y) const {
    if (B0_ == 0) {
      return y[at_.E('x')];
    }
    double drift = 0;
    double total = 0;
    for (std::size_t s = 0; s < model_.species.size(); ++s) {
      const double weight = model_.species[s].charge * density(y, s) * response(y, s);
      drift += weight * y[at_.q(s, 'y')];
      total += weight;
    }
    return -y[at_.B('z')] * drift / total;
  }

  void slopes(const OdeState& y, OdeState& rate) const {
    rate.assign(y.size(), 0);
    const double Ex = field(y);
    const double Bz = y[at_.B('z')];
    double charge = 0;
    for (std::size_t s = 0; s < model_.species.size(); ++s) {
      const double w = y[at_.n(s)];
      rate[at_.n(s)] = w * response(y, s) * (Ex + y[at_.q(s, 'y')] * Bz);
      rate[at_.q(s, 'y')] = -kappa(s) * (V_ * B0_ + w * Bz) / w;
      charge += model_.species[s].charge * (density(y, s) - ambient_[at_.n(s)].mean);
    }
    rate[at_.E('x')] = B0_ == 0 ? charge / (model_.lambda * model_.lambda) : 0;
    rate[at_.B('z')] = -current(y);
  }

  const Model& model_;
  Unknowns at_;
  const HarmonicState& ambient_;
  double V_;
  double B0_;
};

/// The departures at the crest, and at each `gap` to its left. Empty if the seed reaches no crest.
std::vector<std::vector<double>> left_half(const SteadyWave& wave, double gap) {
  constexpr std::size_t most_gaps = 20'000;
  std::vector<OdeState> states{wave.seed()};
  for (OdeState next = wave.after(states.back(), gap); wave.rise(next) > 0;
       next = wave.after(next, gap)) {
    if (states.size() == most_gaps) {
      return {};
    }
    states.push_back(next);
  }
  const auto steepest = std::ranges::max(mapped(states, [&](auto& y) { return wave.rise(y); }));
  if (steepest < 1e6 * wave.rise(states.front())) {
    return {};
  }
  const double shift =
      boost::math::tools::bisect([&](double d) { return wave.rise(wave.after(states.back(), d)); },
                                 0.0, gap, boost::math::tools::eps_tolerance<double>(45))
          .first;
  std::ranges::reverse(states);
  return mapped(states, [&](const OdeState& y) { return wave.departures(wave.after(y, shift)); });
}

/// The transform of a wave over the whole line gives the series of a train of them, one to a
/// period. `f` is its left half.
std::vector<Harmonics::Wave> train_of(const std::vector<double>& f, bool odd, double period,
                                      double speed) {
  std::vector<Harmonics::Wave> waves;
  for (int mode = 0; mode <= soliton_modes; ++mode) {
    const double xi = 2 * std::numbers::pi * mode / period;
    std::complex<double> sum = -f[0] / 2;
    for (std::size_t j = 0; j < f.size(); ++j) {
      sum += f[j] * std::polar(1.0, xi * period * static_cast<double>(j) / gaps_in_period);
    }
    sum = odd ? std::complex(0.0, sum.imag()) : sum.real();
    waves.push_back({sum * (mode == 0 ? 2.0 : 4.0) / double{gaps_in_period}, xi, xi * speed});
  }
  return waves;
}

/// Neighbours act on each other as the square of the tail between them. The modes left out make a
/// ripple like that of the last few, which counts against the wave's mean size.
double train_error(const std::vector<double>& f, std::span<const Harmonics::Wave> waves) {
  const std::vector<double> sizes = mapped(f, [](double value) { return std::abs(value); });
  const double mean = 2 * std::reduce(sizes.begin(), sizes.end()) / gaps_in_period;
  const double tail = sizes[std::min(gaps_in_period / 2, f.size() - 1)] / largest(sizes);
  double ripple = 0;
  for (const Harmonics::Wave& wave : waves.last(10)) {
    ripple += std::norm(wave.amplitude);
  }
  return tail * tail + std::sqrt(ripple) / mean;
}

void require_soliton_plasma(const Model& model, const HarmonicState& ambient, double speed) {
  const Unknowns at(model);
  const bool at_rest = std::ranges::all_of(at, [&](const Unknown& unknown) {
    return unknown.quantity == Unknown::Quantity::density
               ? ambient[unknown.index].mean > 0
               : unknown.index == at.B('z') || ambient[unknown.index].mean == 0;
  });
  const bool suits =
      ambient[at.B('z')].mean == 0
          ? model.lambda > 0
          : model.lambda == 0 && model.species.size() == 2 && model.background[0] == 0;
  if (!at_rest || !suits || speed <= 0) {
    throw InputError(
        "a soliton needs a positive speed and a plasma at rest: with λ > 0 and no field, or with "
        "λ = 0, Bz, two species and no background");
  }
}

}  // namespace

Soliton soliton(const Case& setup, double speed) {
  Soliton found{uniform_state(setup)};
  require_soliton_plasma(setup.model, found.waves, speed);
  const double gap = setup.model.grid.length() / gaps_in_period;
  std::vector<std::vector<double>> half;
  try {
    half = left_half(SteadyWave(setup.model, found.waves, speed), gap);
  } catch (const InputError&) {
    half.clear();  // A species has reached its own sound speed.
  }
  if (half.empty()) {
    throw InputError(fmt::format(
        "there is no soliton of speed {:g} on the scale of this grid: it must be faster than a "
        "long wave, and too slow to turn a species back",
        speed));
  }

  const Unknowns at(setup.model);
  for (const Unknown& unknown : at) {
    const std::vector<double> f = mapped(half, [&](const auto& row) { return row[unknown.index]; });
    if (largest(f) > 0 || smallest(f) < 0) {
      const bool odd = unknown.index == at.E('x') || (unknown.species && unknown.component == 'y');
      Harmonics& series = found.waves[unknown.index];
      series.waves = train_of(f, odd, setup.model.grid.length(), speed);
      found.error = std::max(found.error, train_error(f, series.waves));
    }
  }
  return found;
}

}  // namespace apem::verification
