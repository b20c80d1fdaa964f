#include <algorithm>

#include "command.hpp"
#include "study_batch.hpp"

namespace apem::cli {
namespace {

constexpr const char* study_folder = "out/study";

std::vector<Study> named_studies(const Arguments& arguments) {
  std::vector<Study> studies;
  std::ranges::transform(arguments.operands(), std::back_inserter(studies), read_study);
  return studies;
}

}  // namespace

Command study_command() {
  return {
      .name = "study",
      .summary = "Run some studies and write their report",
      .operands = "STUDY...",
      .min_operands = 1,
      .max_operands = Command::any_number,
      .options = study_options(study_folder),
      .takes_overrides = true,
      .details =
          "STUDY is an INI file, or a name from \"apem list\". DIR gets index.html, results.json,\n"
          "junit.xml, and each figure beside its data and gnuplot script. Finished runs are\n"
          "kept in $APEM_CACHE, or else in ~/.cache/apem.\n",
      .run = [](const Arguments& arguments) {
        return run_studies(arguments, study_folder, named_studies);
      }};
}

}  // namespace apem::cli
