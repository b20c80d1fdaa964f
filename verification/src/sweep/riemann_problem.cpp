#include "sweep/riemann_problem.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "apem/solver/case.hpp"

namespace apem::verification {
namespace {

// A plane ends after this many steps as long as its first, if no signal has reached a side by then.
constexpr double riemann_plane_steps = 40;

class RiemannDraw {
 public:
  RiemannDraw(Dice& dice, const DrawnRange& range)
      : dice_(dice), whole_(range.whole), problem_(range.empty_case("a random problem")) {
    problem_.set("grid.x_min", -0.5).set("grid.x_max", 0.5);
    if (range.cells_y) {
      inside_ = plane_.emplace(dice_, problem_, false).shape(dice_) + " < 0";
    } else {
      problem_.set("grid.boundary", dice_.toss() ? "open" : (dice_.toss() ? "wall" : "periodic"));
    }
    three_components_ = whole_ && (!plane_ || dice_.toss(0.7));
    thermal_ = whole_ && (!plane_ || dice_.toss(0.6));
  }

  Settings draw() {
    const bool extreme = whole_ && plane_;
    problem_.set("model.lambda", extreme && dice_.toss(0.1) ? 0 : dice_.log_uniform(1e-8, 1));
    const double thin = extreme && dice_.toss(0.2) ? 0 : dice_.log_uniform(1e-8, 1);
    const std::string density = dice_.toss() ? jump(1, thin) : jump(thin, 1);
    const bool two_fluid = dice_.toss();
    magnetised_ = (whole_ && !plane_) || dice_.toss(extreme ? 0.7 : 0.5);
    add_species("e", two_fluid ? dice_.log_uniform(1e-4, 1) : 1, density);
    if (two_fluid) {
      add_species("i", 1, density);
    }
    if (magnetised_) {
      add_fields();
    }
    if (whole_) {
      add_features(two_fluid);
    }
    choose_end();
    return problem_;
  }

 private:
  [[nodiscard]] std::string jump(double left, double right) const {
    return fmt::format("{} ? {:.6g} : {:.6g}", inside_, left, right);
  }

  std::string field_across() {
    const double left = dice_.log_uniform(0.1, 100);
    return jump(left, dice_.toss() ? left : dice_.log_uniform(0.1, 100));
  }

  void add_species(const std::string& name, double mass, const std::string& density) {
    const double sound = 1 / std::sqrt(mass);
    const auto velocity = [&](double highest_mach) {
      const double speed = sound * dice_.log_uniform(0.1, highest_mach);
      fastest_ = std::max(fastest_, speed + sound);
      return dice_.toss() ? speed : -speed;
    };
    const auto velocities = [&](double highest_mach) {
      const double left = velocity(highest_mach);
      return jump(left, velocity(highest_mach));
    };
    const std::string section = fmt::format("species.{}.", name);
    problem_.set(section + "charge", name == "e" ? -1.0 : 1.0).set(section + "mass", mass);
    problem_.set(section + "n", density).set(section + "ux", velocities(100));
    if (magnetised_ || plane_) {
      problem_.set(section + "uy", velocities(plane_ ? 100 : 1));
    }
    if (thermal_) {
      const double left = dice_.log_uniform(1e-3, 1);
      const std::string temperature = jump(left, dice_.log_uniform(1e-3, 1));
      problem_.set(section + "pressure", fmt::format("({}) * ({})", density, temperature));
      problem_.set(section + "gamma", dice_.uniform(1.2, 3));
    }
    if (three_components_) {
      problem_.set(section + "uz", velocities(1));
    }
  }

  void add_fields() {
    problem_.set("fields.Bz", field_across());
    if (!three_components_) {
      return;
    }
    const auto uniform_field = [&] { return dice_.toss(0.2) ? 0 : dice_.log_uniform(0.1, 100); };
    if (!plane_) {
      const char* close = dice_.toss() ? ") * sign(x)" : ")";
      const std::string size = field_across();
      problem_.set("fields.By", (dice_.toss() ? "-(" : "(") + size + close);
    } else {
      const double sign = dice_.toss() ? 1 : -1;
      problem_.set("fields.By", sign * uniform_field());
      // B in the plane can jump only along an edge: here, that of a loop of flux.
      if (dice_.toss()) {
        const std::string disc = plane_->disc(dice_);
        problem_.set("fields.Az",
                     fmt::format("{:.6g} * min({}, 0)", dice_.log_uniform(0.1, 100), disc));
      }
    }
    problem_.set("fields.Bx", uniform_field());
  }

  void add_features(bool two_fluid) {
    if (dice_.toss(0.15)) {
      problem_.set("model.fields", "electrostatic");
    }
    // An open end would feed a resistive plasma's heat, and shorten its step, without end.
    if (dice_.toss(0.4) &&
        (plane_ ? plane_->is_closed() : problem_.text("grid.boundary") != "open")) {
      const double frequency = dice_.log_uniform(1, 1e8);
      problem_.set(two_fluid && dice_.toss() ? "friction.e.i" : "species.e.gas_friction",
                   frequency);
    }
  }

  /// When the fastest initial flow and sound have crossed half the grid along x.
  void choose_end() {
    double end = 0.5 / fastest_;
    if (plane_) {
      const Case first(Settings(problem_).set("time.end", 0.0));
      end = std::min(end, riemann_plane_steps * first.step_for(survey(first.model, first.initial)));
    }
    problem_.set("time.end", end);
  }

  Dice& dice_;
  bool whole_;
  Settings problem_;
  std::optional<DrawnPlane> plane_;
  /// The condition for the first of the two states.
  std::string inside_ = "x < 0";
  bool three_components_ = false;
  bool thermal_ = false;
  bool magnetised_ = false;
  double fastest_ = 0;
};

}  // namespace

Settings random_riemann_problem(Dice& dice, const DrawnRange& range) {
  return RiemannDraw(dice, range).draw();
}

Words riemann_ranges(const DrawnRange& range) {
  Words notes{
      "Each problem has a density ratio of up to 1e8, λ from 1e-8 to 1, and any boundary kind. "
      "Half have ions, up to 1e4 times as heavy as the electrons, and half a magnetic field of up "
      "to 100, which may jump. Each species has its own velocity on each side, at up to Mach 100."};
  if (range.cells_y) {
    notes.push_back(fmt::format(
        "{} A side that is not periodic is a wall or open. A run lasts until its fastest initial "
        "signal has crossed half the grid, or for {} times its first step if that is less.",
        drawn_plane_ranges, riemann_plane_steps));
  }
  if (range.whole) {
    notes.push_back(fmt::format(
        "{} has an energy equation, with γ from 1.2 to 3, and on each side a temperature up to "
        "1000 times lower. 15% are electrostatic, and 40% of the closed ones have friction at a "
        "frequency of up to 1e8.",
        range.cells_y
            ? "20% have vacuum, and 10% have λ = 0, which the figure leaves out. 70% have a field, "
              "and 70% three components; half of those with both have a loop of flux with a sharp "
              "edge. In 60%, each species"
            : "Here all have a field, with three components. Each species"));
  }
  return notes;
}

}  // namespace apem::verification
