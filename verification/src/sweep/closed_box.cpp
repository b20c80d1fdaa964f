#include "sweep/closed_box.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <numbers>
#include <span>

#include "apem/solver/case.hpp"

namespace apem::verification {
namespace {

// The electrons' peak density, charge and mass are 1, so lengths are in skin depths, the plasma
// frequency is 1/λ, and light moves at 1/λ. λ only sets the unit of speed.
constexpr double box_lambda = 0.01;
constexpr double box_light = 1 / box_lambda;

class BoxDraw {
 public:
  BoxDraw(Dice& dice, double cells, bool whole)
      : dice_(dice),
        whole_(whole),
        thermal_(whole && dice.toss()),
        h_(dice.log_uniform(0.03, 30)),
        length_(cells * h_) {
    box_.set("model.lambda", box_lambda).set("model.background", "neutral");
    box_.set("grid.x_min", 0.0).set("grid.x_max", length_).set("grid.cells", cells);
    box_.set("grid.boundary", dice_.toss() ? "wall" : "periodic");
  }

  Settings draw() {
    speed_ = box_light * dice_.log_uniform(1e-4, 0.1);
    const bool cold = dice_.toss(0.25);
    temperature_ = cold ? 0 : std::pow(box_light * dice_.log_uniform(1e-4, 0.1), 2);
    stirred_ = cold || dice_.toss(0.8);
    add_plasma();
    add_fields();
    choose_step();
    return box_;
  }

 private:
  /// From 1 down to vacuum or a thinner plasma, sharply or over a few cells.
  std::string edge() {
    const double thin = dice_.toss(0.4) ? 0 : dice_.log_uniform(1e-6, 0.5);
    const double at = length_ * dice_.uniform(0.2, 0.8);
    const double width = h_ * (dice_.toss(0.7) ? 1e-9 : dice_.uniform(0.3, 3));
    return fmt::format("({:.6g} + {:.6g} * (1 {} tanh((x - {:.6g}) / {:.6g})))", thin,
                       (1 - thin) / 2, dice_.toss() ? '+' : '-', at, width);
  }

  std::string wave(double amplitude) {
    const double k = 2 * std::numbers::pi * std::ceil(dice_.uniform(0, 3)) / length_;
    return fmt::format("{:.6g} * sin({:.9g} * x)", dice_.toss() ? amplitude : -amplitude, k);
  }

  void add_species(const std::string& name, double charge, double mass,
                   const std::string& density) {
    const std::string section = fmt::format("species.{}.", name);
    box_.set(section + "charge", charge).set(section + "mass", mass).set(section + "n", density);
    const double temperature = temperature_ * dice_.log_uniform(0.01, 1);
    box_.set(section + "temperature", temperature);
    box_.set(section + "gamma", dice_.toss() && !thermal_ ? "1" : "5/3");
    if (thermal_) {
      box_.set(section + "pressure", fmt::format("{:.6g} * ({})", temperature, density));
    }
    const std::array velocities{"ux", "uy", "uz"};
    for (const char* velocity : std::span(velocities).first(whole_ ? 3 : 2)) {
      if (stirred_ && dice_.toss(0.4)) {
        box_.set(section + velocity, wave(speed_ / std::sqrt(mass)));
      }
    }
  }

  /// Electrons over a fixed background, or with ions; a third species has an edge of its own.
  void add_plasma() {
    const double species = dice_.uniform(0, 3);
    const std::string first = edge();
    if (species < 1) {
      add_species("e", -1, 1, first);
      return;
    }
    const double charge = dice_.toss() ? 1 : 2;
    const double mass = dice_.log_uniform(1, 2000);
    const bool third = species > 2;
    const bool positive = third && dice_.toss();
    const std::string more =
        third ? fmt::format("{:.6g} * ", dice_.log_uniform(0.01, 1)) + edge() : "0";
    add_species("e", -1, 1, positive ? first + " + " + more : first);
    add_species("i", charge, mass,
                fmt::format("({} + {}) / {}", first, positive ? "0" : more, charge));
    if (third) {
      add_species("s", positive ? 1 : -1, dice_.toss() ? 1 : dice_.log_uniform(1, 2000), more);
    }
  }

  /// A standing wave with about the flow's energy, in a field whose cyclotron frequency is up to
  /// three times the plasma frequency.
  void add_fields() {
    const double uniform = dice_.toss() ? box_light * dice_.log_uniform(0.01, 3) : 0;
    const bool electric = stirred_ && dice_.toss();
    const auto add_pair = [&](const char* E, const char* B, double mean) {
      box_.set(E, electric ? wave(speed_ * box_light) : "0");
      box_.set(B, fmt::format("{:.6g} + {}", mean, wave(stirred_ && !electric ? speed_ : 0)));
    };
    if (!whole_) {
      add_pair("fields.Ey", "fields.Bz", uniform);
      return;
    }
    const double along = dice_.uniform(-1, 1);
    const double across = uniform * std::sqrt(1 - along * along);
    const double turn = dice_.uniform(0, 2 * std::numbers::pi);
    box_.set("fields.Bx", uniform * along);
    add_pair("fields.Ey", "fields.Bz", across * std::cos(turn));
    add_pair("fields.Ez", "fields.By", across * std::sin(turn));
  }

  /// Long enough for a slow gain to show: a hundred over the plasma frequency, and 300 steps.
  void choose_step() {
    const Case first(Settings(box_).set("time.end", 0.0));
    const double longest = first.step_for(survey(first.model, first.initial));
    const double shortest = std::min(0.01 * box_lambda, longest);
    const double step = dice_.toss(0.25) ? longest : dice_.log_uniform(shortest, longest);
    if (step < longest) {
      box_.set("time.max_step", step);
    }
    box_.set("time.end", std::max(100 * box_lambda, 300 * step));
  }

  Dice& dice_;
  bool whole_;
  bool thermal_;
  Settings box_ = Settings::parse("", "a random box");
  double h_;
  double length_;
  double speed_ = 0;
  double temperature_ = 0;
  bool stirred_ = false;
};

}  // namespace

Settings random_closed_box(Dice& dice, double cells, bool whole) {
  return BoxDraw(dice, cells, whole).draw();
}

const char* const closed_box_ranges =
    "Each box is periodic or has walls, with cells of 0.03 to 30 skin depths, and one to three "
    "species of mass 1 to 2000. Its densities jump to vacuum or by up to 1e6. A quarter are cold, "
    "and the rest have sound speeds up to a tenth of light's. Half are magnetised. Most are "
    "stirred by flows and a standing wave. A quarter take the default step, and the rest one "
    "between that and 0.01/ωp.";

const char* const whole_box_ranges =
    "Here all have three components, and their field has any direction. In half of them, each "
    "species has an energy equation.";

}  // namespace apem::verification
