#include "sweep/drawn_grid.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "sweep/keys.hpp"

namespace apem::verification {

Settings DrawnRange::empty_case(std::string origin) const {
  Settings problem = Settings::parse("", std::move(origin));
  problem.set("grid.cells", cells);
  if (cells_y) {
    problem.set("grid.cells_y", *cells_y);
  }
  return most_steps ? problem.set("run.max_steps", *most_steps) : problem;
}

DrawnRange read_drawn_range(const Settings& study) {
  const auto count = [&](const char* key) {
    const std::int64_t value = study.integer(key);
    if (value < 1) {
      study.reject(key, "must be at least 1");
    }
    return static_cast<double>(value);
  };
  const auto count_if_given = [&](const char* key) {
    return study.has(key) ? std::optional(count(key)) : std::nullopt;
  };
  return {cell_counts(study, "problems.cells", 1).front(), count_if_given("problems.cells_y"),
          study.choice("problems.model", {"paper", "whole"}, "paper") == "whole",
          count_if_given("problems.most_steps")};
}

DrawnPlane::DrawnPlane(Dice& dice, Settings& problem, bool closed)
    : x_min_(problem.number("grid.x_min")),
      length_(problem.number("grid.x_max") - x_min_),
      height_(length_ * problem.number("grid.cells_y") / problem.number("grid.cells") *
              dice.log_uniform(1.0 / 3, 3)) {
  problem.set("grid.y_min", 0.0).set("grid.y_max", height_);
  for (const auto& sides : {std::array{"left", "right"}, std::array{"bottom", "top"}}) {
    const bool periodic = dice.toss();
    for (const char* side : sides) {
      const bool open = !periodic && !closed && dice.toss();
      closed_ = closed_ && !open;
      problem.set(fmt::format("grid.boundary_{}", side),
                  periodic ? "periodic" : (open ? "open" : "wall"));
    }
  }
}

std::pair<std::string, std::string> DrawnPlane::offsets(Dice& dice) const {
  const double x = x_min_ + length_ * dice.uniform(0.4, 0.6);
  const double y = height_ * dice.uniform(0.4, 0.6);
  return {fmt::format("(x{:+.3g})", -x), fmt::format("(y{:+.3g})", -y)};
}

std::string DrawnPlane::disc(Dice& dice) const {
  const auto [x, y] = offsets(dice);
  return fmt::format("sqrt({}^2 + {}^2) - {:.3g}", x, y,
                     std::min(length_, height_) * dice.uniform(0.15, 0.3));
}

std::string DrawnPlane::shape(Dice& dice) const {
  const double kind = dice.uniform();
  if (kind < 0.35) {
    return disc(dice);
  }
  const auto [x, y] = offsets(dice);
  if (kind < 0.6) {
    const char* along_x = dice.toss() ? "" : "-";
    return fmt::format("max({}{}, {}{})", along_x, x, dice.toss() ? "" : "-", y);
  }
  const double angle = dice.uniform(0, std::numbers::pi);
  const std::string across =
      fmt::format("{:.3f}*{} + {:.3f}*{}", std::cos(angle), x, std::sin(angle), y);
  const double breadth = std::abs(std::cos(angle)) * length_ + std::sin(angle) * height_;
  return kind < 0.85 ? fmt::format("abs({}) - {:.3g}", across, breadth * dice.uniform(0.08, 0.2))
                     : across;
}

}  // namespace apem::verification
