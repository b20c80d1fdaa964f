#include "sweep/program.hpp"

#include <fmt/format.h>

#include <boost/program_options/parsers.hpp>

#include "apem/solver/errors.hpp"
#include "runner/process.hpp"

namespace apem::verification {
namespace {

constexpr const char* command_key = "program.command";

std::string filled(std::string text, std::string_view place, const std::string& value) {
  for (auto at = text.find(place); at != std::string::npos;
       at = text.find(place, at + value.size())) {
    text.replace(at, place.size(), value);
  }
  return text;
}

Words read_command(const Settings& study) {
  const std::string command = study.text(command_key);
  const auto uses = [&](const char* text) { return command.find(text) != std::string::npos; };
  if (!uses("{cells}") ||
      !(uses("{output}") || (uses("{folder}") && study.has("program.output")))) {
    study.reject(command_key,
                 "must hold {cells}, and {output} or else {folder} with program.output");
  }
  if (uses("{lambda}") != study.has("sweep.lambda")) {
    study.reject(command_key, "{lambda} and sweep.lambda go together");
  }
  try {
    return boost::program_options::split_unix(command);
  } catch (const std::runtime_error& error) {
    study.reject(command_key, fmt::format("cannot split it into words: {}", error.what()));
  }
}

}  // namespace

std::string with_values(std::string text, double cells, double lambda) {
  return filled(filled(std::move(text), "{cells}", fmt::format("{:.0f}", cells)), "{lambda}",
                fmt::format("{}", lambda));
}

std::optional<SolutionTable> run_program(const Settings& study, double cells, double lambda,
                                         Words& failures) {
  const double seconds = study.number("program.time_limit", 600);
  if (seconds <= 0) {
    study.reject("program.time_limit", "must be a positive number of seconds");
  }
  const std::filesystem::path name = study.text("program.output", "profile.csv");
  if (name.is_absolute()) {
    study.reject("program.output", "must be a name within {folder}");
  }
  const ScratchFolder scratch;
  const Words words =
      mapped(read_command(study), [&](auto& word) { return with_values(word, cells, lambda); });
  const Words arguments = mapped(words, [&](const std::string& word) {
    return filled(filled(word, "{output}", scratch.path() / name), "{folder}", scratch.path());
  });
  ProcessOutcome outcome;
  try {
    outcome =
        run_process(arguments, Settings(study).set(command_key, ".").path(command_key), seconds);
  } catch (const InputError& error) {
    study.reject(command_key, error.what());
  }
  try {
    if (outcome.failure.empty()) {
      return SolutionTable{
          fmt::format("the output of '{}'", joined(words, " ")),
          read_table_file(scratch.path() / name, read_table_options(study, "program.position"))};
    }
  } catch (const InputError& error) {
    outcome.failure = fmt::format("left no table that can be read ({})", error.what());
  }
  const std::string errors = joined(words_of(outcome.errors, "\r\n"), "\n");
  failures.push_back(fmt::format("'{}' {}. Its standard error: {}", joined(words, " "),
                                 outcome.failure, errors.empty() ? "(empty)" : errors));
  return std::nullopt;
}

}  // namespace apem::verification
