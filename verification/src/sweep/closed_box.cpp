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
  BoxDraw(Dice& dice, const DrawnRange& range)
      : dice_(dice),
        three_components_(range.whole && (!range.cells_y || dice.toss(0.7))),
        electrostatic_(range.whole && range.cells_y && dice.toss(0.2)),
        thermal_(range.whole && dice.toss()),
        box_(range.empty_case("a random box")),
        h_(dice.log_uniform(0.03, range.cells_y ? 3000 : 30)),
        length_(range.cells * h_) {
    box_.set("model.lambda", box_lambda).set("model.background", "neutral");
    box_.set("grid.x_min", 0.0).set("grid.x_max", length_);
    if (electrostatic_) {
      box_.set("model.fields", "electrostatic");
    }
    if (range.cells_y) {
      plane_.emplace(dice_, box_, true);
    } else {
      box_.set("grid.boundary", dice_.toss() ? "wall" : "periodic");
    }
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
    const std::string beyond = plane_
                                   ? plane_->shape(dice_)
                                   : fmt::format("x - {:.6g}", length_ * dice_.uniform(0.2, 0.8));
    const double width = h_ * (dice_.toss(0.7) ? 1e-9 : dice_.uniform(0.3, 3));
    return fmt::format("({:.6g} + {:.6g} * (1 {} tanh(({}) / {:.6g})))", thin, (1 - thin) / 2,
                       dice_.toss() ? '+' : '-', beyond, width);
  }

  std::string wave(double amplitude) {
    const double k = 2 * std::numbers::pi * std::ceil(dice_.uniform(0, 3)) / length_;
    std::string phase = fmt::format("{:.9g} * x", k);
    if (plane_) {
      const double waves = std::floor(dice_.uniform(-2, 3));
      phase += fmt::format(" {:+.9g} * y", 2 * std::numbers::pi * waves / plane_->height());
    }
    return fmt::format("{:.6g} * sin({})", dice_.toss() ? amplitude : -amplitude, phase);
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
    for (const char* velocity : std::span(velocities).first(three_components_ ? 3 : 2)) {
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
    const bool waves = stirred_ && !electrostatic_;
    const bool electric = waves && dice_.toss();
    const auto add_pair = [&](const char* E, const char* B, double mean) {
      if (!electrostatic_) {
        box_.set(E, electric ? wave(speed_ * box_light) : "0");
      }
      const double amplitude = waves && !electric ? speed_ : 0;
      // In the plane, only a potential gives a wave with no divergence.
      if (plane_ && B == std::string_view("fields.By")) {
        box_.set(B, mean).set("fields.Az", wave(amplitude * h_));
      } else {
        box_.set(B, fmt::format("{:.6g} + {}", mean, wave(amplitude)));
      }
    };
    if (!three_components_) {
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

  /// Long enough for a slow gain to show: on a line, also a hundred over the plasma frequency.
  void choose_step() {
    const Case first(Settings(box_).set("time.end", 0.0));
    const double longest = first.step_for(survey(first.model, first.initial));
    const double shortest = std::min(0.01 * box_lambda, longest);
    const double step = dice_.toss(0.25) ? longest : dice_.log_uniform(shortest, longest);
    if (step < longest) {
      box_.set("time.max_step", step);
    }
    box_.set("time.end",
             std::max(plane_ ? 0 : 100 * box_lambda, box_steps(plane_.has_value()) * step));
  }

  Dice& dice_;
  bool three_components_;
  bool electrostatic_;
  bool thermal_;
  Settings box_;
  std::optional<DrawnPlane> plane_;
  double h_;
  double length_;
  double speed_ = 0;
  double temperature_ = 0;
  bool stirred_ = false;
};

}  // namespace

Settings random_closed_box(Dice& dice, const DrawnRange& range) {
  return BoxDraw(dice, range).draw();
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

const char* const plane_box_ranges =
    "Each axis is periodic or has walls. The cells are up to 3000 skin depths wide, and the waves "
    "run aslant.";

const char* const whole_plane_box_ranges =
    "70% have three components and a field in any direction, and 20% are electrostatic. In half, "
    "each species has an energy equation.";

}  // namespace apem::verification
