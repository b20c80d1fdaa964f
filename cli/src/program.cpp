#include "apem/cli/program.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <csignal>
#include <cstdio>
#include <new>

#include "apem/solver/errors.hpp"
#include "apem/solver/installation.hpp"
#include "command.hpp"
#include "terminal.hpp"

namespace apem::cli {
namespace {

using Words = std::vector<std::string>;

const std::vector<Command>& commands() {
  static const std::vector<Command> table{
      run_command(),        //
      verify_command(),     //
      study_command(),      //
      report_command(),     //
      battery_command(),    //
      stability_command(),  //
      order_command(),      //
      bench_command(),      //
      list_command(),       //
  };
  return table;
}

const Command* find_command(const std::string& name) {
  const auto found = std::ranges::find(commands(), name, &Command::name);
  return found == commands().end() ? nullptr : &*found;
}

void print_overview(std::FILE* stream) {
  fmt::print(stream,
             "apem verifies and benchmarks asymptotic-preserving Euler-Maxwell schemes.\n\n"
             "Usage: apem COMMAND [ARGUMENTS]\n\n");
  for (const Command& command : commands()) {
    fmt::print(stream, "  {:<10} {}\n", command.name, command.summary);
  }
  fmt::print(
      stream,
      "\nStart with \"apem run shock\" or \"apem report\". \"apem COMMAND --help\" says more,\n"
      "and \"apem --version\" gives the version.\n\n"
      "Exit status: 0 fine, 1 a check failed, 2 bad input or a missing tool,\n"
      "3 the simulation broke down.\n");
}

void print_help(const Command& command) {
  fmt::print("{}.\n\nUsage: apem {}{}{}{}\n\n", command.summary, command.name,
             command.operands.empty() ? "" : " ", command.operands,
             command.options.empty() ? "" : " [OPTIONS]");
  for (const Option& option : command.options) {
    fmt::print("  {:<22} {}\n", fmt::format("--{} {}", option.name, option.value), option.help);
  }
  if (command.takes_overrides) {
    fmt::print("  {:<22} {}\n", "--SECTION.KEY=VALUE",
               "set a key of the file; no VALUE removes it");
  }
  fmt::print("{}{}", command.options.empty() || command.details.empty() ? "" : "\n",
             command.details);
}

bool asks_for_help(const std::string& word) { return word == "--help" || word == "-h"; }

int dispatch(Words words, const std::string& command_line) {
  if (words.empty()) {
    print_overview(stderr);
    return status::bad_input;
  }
  if (words.front() == "--version") {
    fmt::print("apem {}\n", version());
    return status::fine;
  }
  if (words.front() == "help" || asks_for_help(words.front())) {
    if (words.size() == 1) {
      print_overview(stdout);
      return status::fine;
    }
    words = {words[1], "--help"};
  }
  const Command* command = find_command(words.front());
  if (command == nullptr) {
    std::string names;
    for (const Command& known : commands()) {
      names += (names.empty() ? "" : ", ") + known.name;
    }
    throw InputError(
        fmt::format("\"{}\" is no command; the commands are {}", words.front(), names));
  }
  if (std::ranges::any_of(words, asks_for_help)) {
    print_help(*command);
    return status::fine;
  }
  return command->run(Arguments(*command, {words.begin() + 1, words.end()}, command_line));
}

/// Runs the program as if `inserted` had been typed before its arguments.
int run(Words inserted, int argc, const char* const* argv) {
  // A file that outgrows its quota then fails as a write, with a message.
  static_cast<void>(std::signal(SIGXFSZ, SIG_IGN));
  try {
    const Words typed(argv, argv + argc);
    inserted.insert(inserted.end(), typed.begin() + std::min(argc, 1), typed.end());
    const int result = dispatch(inserted, shell_line(typed));
    if (std::fflush(stdout) != 0 || std::ferror(stdout) != 0) {
      throw InputError("cannot write to standard output");
    }
    return result;
  } catch (...) {
    return report_exception();
  }
}

}  // namespace

void warn(const std::string& message) { print_note("apem: warning: " + message); }

int report_exception() {
  const auto say = [](std::string_view message, int result) {
    print_note(fmt::format("apem: {}", message));
    return result;
  };
  try {
    throw;
  } catch (const Breakdown& error) {
    return say(error.what(), status::breakdown);
  } catch (const std::bad_alloc&) {
    return say("out of memory; use fewer cells or fewer --jobs", status::bad_input);
  } catch (const std::exception& error) {
    return say(error.what(), status::bad_input);
  }
}

int run_program(int argc, const char* const* argv) { return run({}, argc, argv); }

int run_battery(const std::string& scheme, int argc, const char* const* argv) {
  const bool names_command =
      argc > 1 && (find_command(argv[1]) != nullptr || argv[1] == std::string_view("--version"));
  return run(names_command ? Words{} : Words{"battery", scheme}, argc, argv);
}

}  // namespace apem::cli
