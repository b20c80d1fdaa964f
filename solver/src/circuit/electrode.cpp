#include "circuit/electrode.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "boundaries.hpp"
#include "circuit/rising_root.hpp"

namespace apem {
namespace {

constexpr double no_passing = std::numeric_limits<double>::infinity();

// Below this temperature a barrier's slope could overflow.
constexpr double coldest = 1e-100;

double free_flux(const Circuit::Approach& approach) {
  return std::max(approach.n, 0.0) * approach.speed;
}

}  // namespace

ElectrodeFace::ElectrodeFace(const Model& model, Side side, std::span<Circuit::Approach> approaches,
                             double stiffness, double tau)
    : model_(model),
      outward_(outward(side)),
      approaches_(approaches),
      stiffness_(stiffness),
      tau_(tau) {}

double ElectrodeFace::charge_of(std::size_t s) const {
  return tau_ * std::fabs(model_.species[s].charge) * free_flux(approaches_[s]);
}

double ElectrodeFace::barrier_of(std::size_t s) const {
  const double temperature = approaches_[s].temperature;
  return temperature < coldest
             ? no_passing
             : std::fabs(model_.species[s].charge) * model_.grid.h() / (2 * temperature);
}

double ElectrodeFace::most_charge() const {
  double sum = 0;
  for (std::size_t s = 0; s < approaches_.size(); ++s) {
    sum += charge_of(s);
  }
  return sum;
}

ElectrodeFace::Answer ElectrodeFace::answer(double drive) const {
  constexpr double epsilon = std::numeric_limits<double>::epsilon();
  double unhindered = 0;
  for (std::size_t s = 0; s < approaches_.size(); ++s) {
    unhindered += std::copysign(charge_of(s), model_.species[s].charge);
  }
  const double held_sign = unhindered > outward_ * drive ? 1 : -1;
  const auto is_held = [&](std::size_t s) { return held_sign * model_.species[s].charge > 0; };

  // In a field of size y, the species held back must carry the charge `wanted` + stiffness · y.
  double wanted = held_sign * outward_ * drive;
  double warm = 0;
  double cold = 0;
  double lowest_barrier = no_passing;
  for (std::size_t s = 0; s < approaches_.size(); ++s) {
    if (!is_held(s)) {
      wanted += charge_of(s);
    } else if (barrier_of(s) == no_passing) {
      cold += charge_of(s);
    } else if (charge_of(s) != 0) {
      warm += charge_of(s);
      lowest_barrier = std::min(lowest_barrier, barrier_of(s));
    }
  }
  if (wanted >= warm) {
    return {.held_sign = held_sign,
            .cold_share = cold > 0 ? std::min((wanted - warm) / cold, 1.0) : 1};
  }

  const double direction = -held_sign * outward_;
  if (stiffness_ == 0 && wanted <= 0) {
    return {.Ex = direction * -std::log(epsilon) / lowest_barrier, .held_sign = held_sign};
  }
  const auto shortfall = [&](double y) {
    RisingSample at{.value = wanted + stiffness_ * y, .slope = stiffness_};
    for (std::size_t s = 0; s < approaches_.size(); ++s) {
      if (is_held(s) && barrier_of(s) != no_passing) {
        const double carried = charge_of(s) * std::exp(-barrier_of(s) * y);
        at.value -= carried;
        at.slope += barrier_of(s) * carried;
      }
    }
    at.round_off = 4 * epsilon * (std::fabs(wanted) + at.slope * y);
    return at;
  };
  // Either the stiffness alone, or the barriers alone, would need this much.
  double most = (warm - wanted) / stiffness_;
  if (wanted > 0) {
    most = std::min(most, std::log(warm / wanted) / lowest_barrier);
  }
  const double y = rising_root(shortfall, 0, most, most).near;
  return {.Ex = direction * y, .compliance = 1 / shortfall(y).slope, .held_sign = held_sign};
}

double ElectrodeFace::flux_of(std::size_t s, const Answer& answer) const {
  const double flux = outward_ * free_flux(approaches_[s]);
  if (answer.held_sign * model_.species[s].charge <= 0) {
    return flux;
  }
  const double barrier = barrier_of(s);
  return flux *
         (barrier == no_passing ? answer.cold_share : std::exp(-barrier * std::fabs(answer.Ex)));
}

double ElectrodeFace::settle(const Answer& near, const Answer& far, double weight) {
  const auto between = [weight](double from, double to) { return from + weight * (to - from); };
  for (std::size_t s = 0; s < approaches_.size(); ++s) {
    approaches_[s].flux = between(flux_of(s, near), flux_of(s, far));
  }
  return between(near.Ex, far.Ex);
}

}  // namespace apem
