#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "apem/reports/render.hpp"
#include "run_output.hpp"

namespace apem::cli {
namespace {

using Values = std::vector<double>;

// Further down, a log axis would spend its height on round-off and on the first steps.
constexpr double deepest_energy = 1e-30;

/// exp(2 rate t) through an energy's rise.
struct Growth {
  double rate = 0;
  Values time;
  Values energy;
};

/// Judged between two fifths and four fifths of the rise to the peak, on a log scale: before that
/// other modes count, and after it the growth saturates.
std::optional<Growth> exponential_growth(const Values& time, const Values& energy) {
  const auto peak = static_cast<std::size_t>(std::ranges::max_element(energy) - energy.begin());
  Values level(peak + 1);
  std::transform(energy.begin(), energy.begin() + std::ssize(level), level.begin(),
                 [](double value) { return std::log(value); });
  const auto start = std::ranges::find_if(level, [](double log) { return std::isfinite(log); });
  const double rise = start == level.end() ? 0 : level[peak] - *start;
  if (rise < std::log(100.0)) {
    return {};
  }
  const auto last_below = [&](double fraction) {
    std::size_t row = peak;
    while (level[row] > *start + fraction * rise) {
      --row;
    }
    return row;
  };
  const std::size_t first = last_below(0.4);
  const std::size_t last = last_below(0.8);
  const double span = level[last] - level[first];
  if (last < first + 4 || !std::isfinite(span)) {
    return {};
  }
  const double slope = span / (time[last] - time[first]);
  const auto line = [&](std::size_t row) {
    return level[first] + slope * (time[row] - time[first]);
  };
  for (std::size_t row = first; row < last; ++row) {
    if (std::abs(level[row] - line(row)) > 0.01 * span) {
      return {};
    }
  }
  return Growth{slope / 2, {time[first], time[last]}, {energy[first], energy[last]}};
}

class HistoryFigure {
 public:
  HistoryFigure(const Case& setup, std::vector<Column> table, double omega_p)
      : setup_(setup), table_(std::move(table)), omega_p_(omega_p / setup.units.time) {}

  [[nodiscard]] reports::Figure figure() const {
    reports::Figure figure{"history", "The run over time", {energies(), budget()}};
    const Unknowns unknowns(setup_.model);
    for (const Unknown& unknown : unknowns) {
      figure.panels.push_back(probes(unknown));
    }
    figure.panels.push_back(panel("", {axis_label(setup_, "step", "s"), false, 0.0}));
    Values step = values("step");
    std::ranges::replace(step, 0.0, std::nan(""));
    add(figure.panels.back(), "", step);
    figure.panels.push_back(panel("", {"Gauss residual (scaled)", true}));
    add(figure.panels.back(), "", values("gauss_residual"));
    std::erase_if(figure.panels, [](const auto& each) { return each.series.empty(); });
    return figure;
  }

 private:
  [[nodiscard]] const Values& values(std::string_view name) const {
    return std::ranges::find(table_, name, &Column::name)->values;
  }

  [[nodiscard]] reports::Panel panel(std::string title, reports::Axis y) const {
    return {.title = std::move(title), .x = {axis_label(setup_, "t", "s")}, .y = std::move(y)};
  }

  void add(reports::Panel& panel, const std::string& label, const Values& y) const {
    if (!is_blank(y)) {
      panel.series.push_back({label, values("time"), y, reports::Style::line, label});
    }
  }

  [[nodiscard]] reports::Panel energies() const {
    reports::Panel parts =
        panel("Energy in flow and waves", {axis_label(setup_, "energy", "J/m²"), true});
    double top = 0;
    for (const char* name : {"kinetic", "electric", "magnetic"}) {
      top = std::max(top, std::ranges::max(values(name)));
    }
    std::optional<Growth> strongest;
    for (const char* name : {"kinetic", "electric", "magnetic"}) {
      Values energy = values(name);
      std::ranges::replace_if(energy, [&](double each) { return each < deepest_energy * top; }, 0);
      add(parts, name, energy);
      // Whatever a mode drives at second order grows twice as fast, but is weaker.
      const auto growth = exponential_growth(values("time"), energy);
      if (growth && (!strongest || growth->energy.back() > strongest->energy.back())) {
        strongest = growth;
      }
    }
    if (strongest) {
      parts.title =
          fmt::format("Amplitude grows at {:.3g}{}", strongest->rate, setup_.units.si ? "/s" : "");
      if (omega_p_ > 0 && std::isfinite(omega_p_)) {
        parts.title += fmt::format(" = {:.3g} ωp", strongest->rate / omega_p_);
      }
      parts.series.push_back(
          {"fitted", strongest->time, strongest->energy, reports::Style::points, "reference"});
    }
    return parts;
  }

  [[nodiscard]] reports::Panel budget() const {
    reports::Panel accounts = panel("Energy budget", {axis_label(setup_, "energy", "J/m²")});
    // Not from the total, whose rounding in a strong uniform field could hide the change.
    Values change = values("entered");
    std::ranges::transform(change, values("dissipated"), change.begin(), std::minus{});
    add(accounts, "change", change);
    add(accounts, "entered", values("entered"));
    add(accounts, "dissipated", values("dissipated"));
    return accounts;
  }

  [[nodiscard]] reports::Panel probes(const Unknown& unknown) const {
    reports::Panel signals = panel("", {unknown.label(setup_.units)});
    const std::string prefix = unknown.name + '@';
    for (const Column& column : table_) {
      if (column.name.starts_with(prefix)) {
        add(signals, "x = " + column.name.substr(prefix.size()) + (setup_.units.si ? " m" : ""),
            column.values);
      }
    }
    return signals;
  }

  const Case& setup_;
  std::vector<Column> table_;
  double omega_p_;
};

}  // namespace

void draw_history(const Simulation& simulation, const History& history, const RunLog& log,
                  const std::filesystem::path& folder) {
  std::vector<Column> table = history.table(simulation);
  if (table.front().values.size() >= 2) {
    const HistoryFigure picture(simulation.setup(), std::move(table), log.initial_scales.omega_p);
    reports::draw(picture.figure(), folder);
  }
}

}  // namespace apem::cli
