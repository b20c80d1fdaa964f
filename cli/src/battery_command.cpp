#include "apem/solver/errors.hpp"
#include "apem/solver/scheme.hpp"
#include "command.hpp"
#include "study_batch.hpp"

namespace apem::cli {
namespace {

constexpr const char* battery_folder = "out/battery";

std::vector<Study> battery(const Arguments& arguments) {
  const SchemeInfo& scheme = find_scheme(arguments.operands().front());
  std::vector<Study> studies = shipped_studies();
  std::erase_if(studies, [&](const Study& study) {
    return !study.in_battery() ||
           (scheme.takes.empty() && study.settings.flag("study.needs_features", false));
  });
  if (studies.empty()) {
    throw InputError("no shipped study has battery = true; the installation is incomplete");
  }
  for (Study& study : studies) {
    study.settings.set("study.schemes", scheme.name).erase("full.study.schemes");
  }
  return studies;
}

}  // namespace

Command battery_command() {
  return {
      .name = "battery",
      .summary = "Hold one scheme to what it declares of itself",
      .operands = "SCHEME",
      .min_operands = 1,
      .max_operands = 1,
      .options = study_options(battery_folder),
      .details =
          "Measures the scheme's stability, order, AP property, Gauss's law and cost, and writes\n"
          "DIR/index.html. A program that calls apem::cli::run_battery names its own scheme, so\n"
          "give it the options alone; it also takes every other command of apem.\n",
      .run = [](const Arguments& arguments) {
        return run_studies(arguments, battery_folder, battery);
      }};
}

}  // namespace apem::cli
