#include <fmt/format.h>

#include <algorithm>

#include "apem/solver/errors.hpp"
#include "command.hpp"
#include "study_batch.hpp"

namespace apem::cli {
namespace {

constexpr const char* report_folder = "out/report";

std::vector<Study> chosen_studies(const Arguments& arguments) {
  std::vector<Study> studies = shipped_studies();
  if (!arguments.has("only")) {
    return studies;
  }
  const std::vector<std::string> wanted = arguments.words("only");
  const auto is = [](const Study& study, const std::string& word) {
    return study.name == word || study.kind() == word;
  };
  for (const std::string& word : wanted) {
    if (std::ranges::none_of(studies, [&](const Study& study) { return is(study, word); })) {
      throw InputError(
          fmt::format("--only: no study has the name or kind {}; see \"apem list\"", word));
    }
  }
  std::erase_if(studies, [&](const Study& study) {
    return std::ranges::none_of(wanted, [&](const std::string& word) { return is(study, word); });
  });
  return studies;
}

}  // namespace

Command report_command() {
  std::vector<Option> options = study_options(report_folder);
  options.push_back({"only", "LIST", "only the studies of these kinds or names"});
  return {
      .name = "report",
      .summary = "Run every shipped study and write one report",
      .options = options,
      .details =
          "Open DIR/index.html. An interrupted report resumes from the cache of runs, which is\n"
          "in $APEM_CACHE, or else in ~/.cache/apem.\n\n"
          "  apem report --only stability,gauss\n"
          "  mpirun -n 8 apem report --profile full\n",
      .run = [](const Arguments& arguments) {
        return run_studies(arguments, report_folder, chosen_studies);
      }};
}

}  // namespace apem::cli
