#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "apem/reports/result.hpp"
#include "run_growth.hpp"
#include "run_output.hpp"

namespace apem::cli {
namespace {

using Values = std::vector<double>;

class HistoryFigure {
 public:
  HistoryFigure(const Case& setup, std::vector<Column> table, double omega_p)
      : setup_(setup), table_(std::move(table)), omega_p_(omega_p / setup.units.time) {}

  [[nodiscard]] reports::Figure figure() const {
    const Grid& grid = setup_.model.grid;
    Values step = values("step");
    std::ranges::replace(step, 0.0, std::nan(""));
    const auto energy = [&](const char* name) {
      return axis_label(setup_, name, energy_symbol(grid));
    };
    reports::Figure figure{
        "history",
        "The run over time",
        {field_energies(), curve({energy("kinetic energy"), true}, values("kinetic")),
         curve({energy("energy dissipated")}, values("dissipated")),
         curve({energy("energy entered")}, values("entered")),
         curve({axis_label(setup_, "step", "s"), false, 0.0}, step),
         curve({"Gauss residual (scaled)", true}, values("gauss_residual"))}};
    if (grid.is_plane()) {
      figure.panels.push_back(curve({"∇·B (scaled)", true}, values("divergence_of_B")));
      figure.panels.push_back(curve({"iterations a step", false, 0.0}, iterations_a_step()));
    }
    const Unknowns unknowns(setup_.model);
    for (const Unknown& unknown : unknowns) {
      if (!is_pictured(grid, unknown)) {
        continue;
      }
      figure.panels.push_back(probes(unknown.name, [&](const std::string& place) {
        return as_pictured(setup_, unknowns, unknown, [&](const Unknown& needed) {
          return values(needed.name + '@' + place);
        });
      }));
    }
    figure.panels.push_back(probes("phi", [&](const std::string& place) {
      return Column{axis_label(setup_, "potential", "V"), values("phi@" + place)};
    }));
    std::erase_if(figure.panels, [](const auto& each) { return each.series.empty(); });
    return figure;
  }

 private:
  [[nodiscard]] const Values& values(std::string_view name) const {
    return std::ranges::find(table_, name, &Column::name)->values;
  }

  /// The mean since the row before.
  [[nodiscard]] Values iterations_a_step() const {
    const Values& iterations = values("iterations");
    const Values& steps = values("steps");
    Values means{std::nan("")};
    for (std::size_t row = 1; row < steps.size(); ++row) {
      means.push_back((iterations[row] - iterations[row - 1]) / (steps[row] - steps[row - 1]));
    }
    return means;
  }

  [[nodiscard]] reports::Panel panel(reports::Axis y) const {
    return {.x = {axis_label(setup_, "t", "s")}, .y = std::move(y)};
  }

  void add(reports::Panel& panel, const std::string& label, const Values& y) const {
    if (!is_blank(y)) {
      panel.series.push_back({label, values("time"), y});
    }
  }

  [[nodiscard]] reports::Panel curve(reports::Axis y, const Values& heights) const {
    reports::Panel one = panel(std::move(y));
    add(one, "", heights);
    return one;
  }

  [[nodiscard]] reports::Panel field_energies() const {
    reports::Panel fields =
        panel({axis_label(setup_, "field energy", energy_symbol(setup_.model.grid)), true});
    const Values& electric = values("electric");
    const Values& magnetic = values("magnetic");
    add(fields, "electric", electric);
    add(fields, "magnetic", magnetic);
    // The weaker may be driven at second order, and so grow twice as fast.
    const Values& stronger =
        std::ranges::max(electric) > std::ranges::max(magnetic) ? electric : magnetic;
    if (const auto growth = exponential_growth(values("time"), stronger)) {
      fields.title = fmt::format("Growth rate {:.3g}{}", growth->rate, setup_.units.si ? "/s" : "");
      if (omega_p_ > 0 && std::isfinite(omega_p_)) {
        fields.title += fmt::format(" = {:.3g} ωp", growth->rate / omega_p_);
      }
      fields.series.push_back(
          {"fit", growth->time, growth->energy, reports::Style::dashed, "reference"});
    }
    return fields;
  }

  [[nodiscard]] reports::Panel probes(
      const std::string& name, const std::function<Column(const std::string&)>& shown_at) const {
    reports::Panel signals = panel({});
    for (const Column& column : table_) {
      if (!column.name.starts_with(name + '@')) {
        continue;
      }
      const std::string place = column.name.substr(name.size() + 1);
      const Column shown = shown_at(place);
      signals.y.label = shown.name;
      std::string label = "x = " + place + (setup_.units.si ? " m" : "");
      if (const std::size_t separator = label.find(probe_separator);
          separator != std::string::npos) {
        label.replace(separator, 1, ", y = ");
      }
      add(signals, label, shown.values);
    }
    return signals;
  }

  const Case& setup_;
  std::vector<Column> table_;
  double omega_p_;
};

}  // namespace

std::optional<reports::Figure> history_figure(const Simulation& simulation, const History& history,
                                              const RunLog& log) {
  std::vector<Column> table = history.table(simulation);
  if (table.front().values.size() < 2) {
    return {};
  }
  return HistoryFigure(simulation.setup(), std::move(table), log.initial_scales.omega_p).figure();
}

}  // namespace apem::cli
