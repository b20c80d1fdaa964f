#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "apem/solver/settings.hpp"

namespace apem::cli {

namespace status {
constexpr int fine = 0;
constexpr int check_failed = 1;
constexpr int bad_input = 2;
constexpr int breakdown = 3;
}  // namespace status

struct Option {
  /// Without its "--".
  std::string name;
  /// What the help calls its value, such as "DIR". Empty for a switch.
  std::string value;
  std::string help;
};

class Arguments;

/// All that parsing and --help need to know of a command.
struct Command {
  static constexpr std::size_t any_number = std::numeric_limits<std::size_t>::max();

  std::string name;
  /// One line, for the list of commands.
  std::string summary;
  /// As the usage line shows them, such as "FILE...".
  std::string operands{};
  std::size_t min_operands = 0;
  std::size_t max_operands = 0;
  std::vector<Option> options{};
  /// It takes --SECTION.KEY=VALUE.
  bool takes_overrides = false;
  /// Printed after the options, as it stands: what the command writes, and examples.
  std::string details{};
  /// Returns the exit status. The program reports an InputError, OutputError or Breakdown.
  int (*run)(const Arguments&) = nullptr;
};

/// A command's parsed words. Each accessor throws an InputError that names the option if it is
/// missing with no fallback, or cannot be read. Numbers may be expressions.
class Arguments {
 public:
  /// `words` follow the command's name. Throws an InputError.
  Arguments(const Command& command, const std::vector<std::string>& words,
            std::string command_line);

  [[nodiscard]] const std::vector<std::string>& operands() const { return operands_; }
  /// As typed, and quoted for a shell.
  [[nodiscard]] const std::string& command_line() const { return command_line_; }

  [[nodiscard]] bool has(const std::string& option) const { return values_.contains(option); }
  [[nodiscard]] std::string text(const std::string& option,
                                 std::optional<std::string> fallback = {}) const;
  [[nodiscard]] std::string choice(const std::string& option,
                                   const std::vector<std::string>& choices,
                                   std::optional<std::string> fallback = {}) const;
  [[nodiscard]] double number(const std::string& option, std::optional<double> fallback = {}) const;
  [[nodiscard]] std::int64_t integer(const std::string& option,
                                     std::optional<std::int64_t> fallback = {}) const;
  /// A comma-separated list.
  [[nodiscard]] std::vector<std::string> words(const std::string& option) const;

  /// The settings with each --SECTION.KEY=VALUE applied. An empty value removes the key.
  [[nodiscard]] Settings overridden(Settings settings) const;

 private:
  std::vector<std::string> take_overrides(const std::vector<std::string>& words);

  std::string command_line_;
  std::vector<std::string> operands_;
  std::map<std::string, std::string> values_;
  std::vector<Settings::Entry> overrides_;
};

/// Writes "apem: warning: MESSAGE" to standard error.
void warn(const std::string& message);

/// Writes the exception being handled to standard error, and returns its exit status.
int report_exception();

Command run_command();
Command verify_command();
Command study_command();
Command report_command();
Command battery_command();
Command bench_command();
Command stability_command();
Command order_command();
Command list_command();

}  // namespace apem::cli
