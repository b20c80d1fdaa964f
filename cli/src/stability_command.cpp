#include <fmt/format.h>

#include <algorithm>

#include "apem/solver/errors.hpp"
#include "apem/stability/case_stability.hpp"
#include "apem/stability/characteristic.hpp"
#include "apem/stability/named_plasma.hpp"
#include "command.hpp"
#include "stability_output.hpp"

namespace apem::cli {
namespace {

using namespace stability;

void refuse(const Arguments& arguments, std::initializer_list<const char*> options,
            std::string_view why) {
  for (const char* option : options) {
    if (arguments.has(option)) {
      throw InputError(fmt::format("--{} {}", option, why));
    }
  }
}

void refuse_case_options(const Arguments& arguments) {
  refuse(arguments, {"at", "at-y"}, "needs a CASE");
  if (const Settings keys = arguments.overridden({}); !keys.entries().empty()) {
    throw InputError(fmt::format("--{} needs a CASE", keys.entries().front().first));
  }
}

void refuse_plasma_options(const Arguments& arguments, std::string_view why) {
  refuse(arguments,
         {"plasma", "cells", "mass-ratio", "ion-temperature", "B", "angle", "along", "across",
          "energy", "friction", "gas-friction", "electrostatic", "cfl", "cells-y", "aspect",
          "azimuth"},
         why);
}

void analyse_model(const Arguments& arguments) {
  refuse_case_options(arguments);
  refuse_plasma_options(arguments, "needs --plasma");
  if (!arguments.has("scheme")) {
    throw InputError("stability needs a CASE, or --plasma, or --scheme, --lambda, --h and --gamma");
  }
  const ViscousModel model{time_levels(arguments.text("scheme")), arguments.number("lambda"),
                           arguments.number("h"), arguments.number("gamma"),
                           arguments.number("temperature", 1)};
  if (arguments.has("dt") != arguments.has("xi")) {
    throw InputError("--dt and --xi go together; leave out both for the largest stable step");
  }
  if (!arguments.has("dt")) {
    print_stable_step(model, arguments.has("json"));
    return;
  }
  print_polynomials(model, arguments.number("dt"), arguments.number("xi"), arguments.has("json"));
}

std::vector<LocalState> states_asked_for(const Case& setup, const Arguments& arguments) {
  const bool plane = setup.model.grid.is_plane();
  if (!plane) {
    refuse(arguments, {"at-y"}, "needs a CASE on a plane");
  } else if (arguments.has("at") != arguments.has("at-y")) {
    throw InputError("on a plane, --at and --at-y go together");
  }
  if (!arguments.has("at")) {
    return critical_states(setup);
  }
  const double x = arguments.number("at") / setup.units.length;
  return {plane ? local_state(setup, x, arguments.number("at-y") / setup.units.length)
                : local_state(setup, x)};
}

void analyse_case(const Arguments& arguments) {
  refuse(arguments, {"scheme", "lambda", "h", "gamma", "temperature", "dt", "xi"},
         "belongs to the paper's model; with a CASE, set its keys, as in --scheme.name=ap, "
         "--model.lambda=0 or --time.step=1e-6");
  refuse_plasma_options(arguments, "describes a plasma with no CASE; with one, set its keys");
  const Case setup(arguments.overridden(read_case(arguments.operands().front())));
  std::ranges::for_each(setup.warnings, warn);
  const Extremes extremes = survey(setup.model, setup.initial);
  StabilityAnalysis analysis{setup.scheme, setup.units, setup.step_for(extremes),
                             setup.step_limit(extremes), left_out_of_analysis(setup)};
  for (const LocalState& state : states_asked_for(setup, arguments)) {
    analysis.add(state);
  }
  print_analysis(analysis, arguments.has("json"));
}

NamedPlasma named_plasma(const Arguments& arguments) {
  const NamedPlasma usual;
  const Index cells_y = arguments.integer("cells-y", 0);
  NamedPlasma named{.kind = arguments.choice("plasma", plasma_kinds()),
                    .lambda = arguments.number("lambda"),
                    .h = arguments.number("h"),
                    .cells = arguments.integer("cells", cells_y > 0 ? cells_y : usual.cells),
                    .mass_ratio = arguments.number("mass-ratio", usual.mass_ratio),
                    .ion_temperature = arguments.number("ion-temperature", usual.ion_temperature),
                    .B = arguments.number("B", usual.B),
                    .angle = arguments.number("angle", usual.angle),
                    .along = arguments.number("along", usual.along),
                    .across = arguments.number("across", usual.across),
                    .energy = arguments.has("energy"),
                    .friction = arguments.number("friction", usual.friction),
                    .gas_friction = arguments.number("gas-friction", usual.gas_friction),
                    .electrostatic = arguments.has("electrostatic"),
                    .cells_y = cells_y,
                    .aspect = arguments.number("aspect", usual.aspect)};
  if (arguments.has("azimuth")) {
    named.azimuth = arguments.number("azimuth");
  }
  if (cells_y <= 0) {
    refuse(arguments, {"cells-y"}, "must be at least 1");
    refuse(arguments, {"aspect"}, "needs --cells-y");
  } else if (cells_y > 65'536 / std::max<Index>(named.cells, 1)) {
    throw InputError("--cells times --cells-y must be at most 65536");
  }
  if (named.cells > 65'536) {
    throw InputError("--cells must be at most 65536");
  }
  return named;
}

void analyse_plasma(const Arguments& arguments) {
  refuse_case_options(arguments);
  refuse(arguments, {"gamma", "temperature", "xi"},
         "belongs to the paper's model, not to --plasma");
  if (arguments.has("dt") && arguments.has("cfl")) {
    throw InputError("give --dt or --cfl, not both");
  }
  const SchemeInfo& scheme = find_scheme(arguments.text("scheme", "ap2"));
  const UniformPlasma plasma = named_plasma(arguments).plasma();
  const double unit_dt = declared_step(scheme, plasma);
  const double dt = arguments.number("dt", arguments.number("cfl", scheme.default_cfl) * unit_dt);
  StabilityAnalysis analysis{.scheme = &scheme, .dt = dt, .unit_dt = unit_dt};
  analysis.add(uniform_state(plasma));
  print_analysis(analysis, arguments.has("json"));
}

int analyse_stability(const Arguments& arguments) {
  if (!arguments.operands().empty()) {
    analyse_case(arguments);
  } else if (arguments.has("plasma")) {
    analyse_plasma(arguments);
  } else {
    analyse_model(arguments);
  }
  return status::fine;
}

}  // namespace

Command stability_command() {
  return {
      .name = "stability",
      .summary = "Find a scheme's growth rates and largest stable step",
      .operands = "[CASE]",
      .max_operands = 1,
      .options = {{"scheme", "S",
                   "classical, 010, 110, 101 or ap; with --plasma, any (default ap2)"},
                  {"lambda", "L", "the scaled Debye length"},
                  {"h", "H", "the grid spacing: wave numbers go up to pi/H"},
                  {"gamma", "G", "the viscosity is G H (0.5 for Rusanov's flux at T = 1)"},
                  {"temperature", "T", "p'(1) (default 1)"},
                  {"dt", "D", "with --xi: give the roots at this step; with --plasma: the step"},
                  {"xi", "XI", "the wave number"},
                  {"at", "X", "with a CASE: take the state here, not the critical ones"},
                  {"at-y", "Y", "and here along y, on a plane"},
                  {"plasma", "KIND", "two-fluid, electrons, hot-cold, two-ions or boltzmann"},
                  {"cells", "N", "its grid (default 64, or --cells-y)"},
                  {"cells-y", "N", "make that a plane, whose waves have every direction"},
                  {"aspect", "A", "the cells' height over their width (default 1)"},
                  {"mass-ratio", "M", "its electrons' mass, over the ions' (default 1)"},
                  {"ion-temperature", "T", "over the electrons' (default 1)"},
                  {"B", "B", "the size of its magnetic field (default 0)"},
                  {"angle", "DEGREES", "between B and x (default 90)"},
                  {"azimuth", "DEGREES",
                   "of B about x, from y towards z (default: By is 3/4 of Bz)"},
                  {"along", "U", "its drift along B"},
                  {"across", "U", "its drift across B"},
                  {"energy", "", "give each species an energy equation"},
                  {"friction", "NU", "the frequency of collisions between species"},
                  {"gas-friction", "NU", "that of collisions with a gas at rest"},
                  {"electrostatic", "", "take the electrostatic model"},
                  {"cfl", "C", "its CFL number (default: the scheme's)"},
                  {"json", "", "print JSON"}},
      .takes_overrides = true,
      .details =
          "With a CASE, it linearises the step of the case's scheme about uniform copies of its\n"
          "initial state, and with --plasma about that plasma. With neither, it solves the\n"
          "paper's polynomials P and Q.\n\n"
          "  apem stability --scheme ap --lambda 1e-4 --h 0.01 --gamma 0.5\n"
          "  apem stability --scheme 001 --lambda 1 --h 0.01 --gamma 0.5 --dt 1e-3 --xi 100\n"
          "  apem stability rarefaction --scheme.name=ap-robust --model.lambda=0\n"
          "  apem stability --plasma two-fluid --lambda 0 --h 1e4 --mass-ratio 1/1836 --B 1 "
          "--angle 45\n",
      .run = analyse_stability};
}

}  // namespace apem::cli
