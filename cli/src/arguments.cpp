#include <fmt/format.h>

#include <algorithm>
#include <boost/algorithm/string/predicate.hpp>
#include <boost/program_options/options_description.hpp>
#include <boost/program_options/parsers.hpp>
#include <boost/program_options/value_semantic.hpp>
#include <filesystem>
#include <utility>

#include "apem/solver/errors.hpp"
#include "command.hpp"

namespace apem::cli {
namespace {

namespace po = boost::program_options;

std::vector<po::option> parse(const Command& command, const std::vector<std::string>& words) {
  po::options_description known;
  std::string names = "--help";
  for (const Option& option : command.options) {
    known.add_options()(option.name.c_str(), new po::untyped_value(option.value.empty()));
    names += ", --" + option.name;
  }
  // No abbreviations: a new option would change what they mean to a script.
  constexpr int style = po::command_line_style::unix_style ^ po::command_line_style::allow_guessing;
  try {
    return po::command_line_parser(words).options(known).style(style).run().options;
  } catch (const po::unknown_option& error) {
    throw InputError(fmt::format("{}; {} takes {}{}", error.what(), command.name, names,
                                 command.takes_overrides ? ", --SECTION.KEY=VALUE" : ""));
  } catch (const po::error& error) {
    throw InputError(error.what());
  }
}

/// Reads an option's value as a key of a case file would be read.
template <class Reader>
auto read_as_key(const std::string& option, const std::string& text, const Reader& read) {
  constexpr std::string_view key = "option.value";
  try {
    return read(Settings().set(key, text), key);
  } catch (const InputError& error) {
    const std::string message = error.what();
    throw InputError(fmt::format("--{}{}", option, message.substr(message.find(key) + key.size())));
  }
}

/// Every name under [constants] is allowed, so a misspelt one would otherwise change nothing.
void require_used(const Settings& settings, const std::string& key) {
  const std::string name = key.substr(key.find('.') + 1);
  if (std::ranges::none_of(settings.entries(), [&](const Settings::Entry& entry) {
        return boost::icontains(entry.second, name);
      })) {
    settings.reject(key, "no value uses this constant");
  }
}

}  // namespace

Arguments::Arguments(const Command& command, const std::vector<std::string>& words,
                     std::string command_line)
    : command_line_(std::move(command_line)) {
  for (const po::option& option :
       parse(command, command.takes_overrides ? take_overrides(words) : words)) {
    const std::string value = option.value.empty() ? "" : option.value.front();
    if (option.position_key >= 0) {
      operands_.push_back(value);
    } else if (!option.value.empty() && (value.empty() || value.starts_with("--"))) {
      throw InputError(fmt::format("--{} needs a value", option.string_key));
    } else if (!values_.emplace(option.string_key, value).second) {
      throw InputError(fmt::format("--{} is given twice", option.string_key));
    }
  }
  if (operands_.size() < command.min_operands) {
    throw InputError(
        fmt::format("{0} needs {1}; see apem {0} --help", command.name, command.operands));
  }
  if (operands_.size() > command.max_operands) {
    throw InputError(fmt::format("unexpected \"{}\"; see apem {} --help",
                                 operands_[command.max_operands], command.name));
  }
}

std::vector<std::string> Arguments::take_overrides(const std::vector<std::string>& words) {
  std::vector<std::string> others;
  for (auto word = words.begin(); word != words.end(); ++word) {
    const auto equals = word->find('=');
    if (!word->starts_with("--") || word->find('.') >= equals) {
      others.push_back(*word);
    } else if (equals != std::string::npos) {
      overrides_.emplace_back(word->substr(2, equals - 2), word->substr(equals + 1));
    } else if (word + 1 != words.end() && !word[1].starts_with("--")) {
      overrides_.emplace_back(word->substr(2), word[1]);
      ++word;
    } else {
      throw InputError(*word + " needs a value");
    }
  }
  return others;
}

std::string Arguments::text(const std::string& option, std::optional<std::string> fallback) const {
  if (has(option)) {
    return values_.at(option);
  }
  if (!fallback) {
    throw InputError(fmt::format("--{} is required", option));
  }
  return *std::move(fallback);
}

std::string Arguments::choice(const std::string& option, const std::vector<std::string>& choices,
                              std::optional<std::string> fallback) const {
  return read_as_key(option, text(option, std::move(fallback)),
                     [&](const Settings& given, auto key) { return given.choice(key, choices); });
}

double Arguments::number(const std::string& option, std::optional<double> fallback) const {
  const auto read = [](const Settings& given, auto key) { return given.number(key); };
  return fallback && !has(option) ? *fallback : read_as_key(option, text(option), read);
}

std::int64_t Arguments::integer(const std::string& option,
                                std::optional<std::int64_t> fallback) const {
  const auto read = [](const Settings& given, auto key) { return given.integer(key); };
  return fallback && !has(option) ? *fallback : read_as_key(option, text(option), read);
}

std::vector<std::string> Arguments::words(const std::string& option) const {
  return read_as_key(option, text(option),
                     [](const Settings& given, auto key) { return given.words(key); });
}

Settings Arguments::overridden(Settings settings) const {
  std::vector<std::string> new_constants;
  for (const auto& [key, value] : overrides_) {
    if (value.empty()) {
      if (!settings.has(key) && !settings.has_section(key)) {
        settings.reject(key, "is not set, so an empty value cannot remove it");
      }
      settings.erase(key);
      continue;
    }
    if (boost::istarts_with(key, "constants.") && !settings.has(key)) {
      new_constants.push_back(key);
    }
    // A path typed at the prompt starts from the working folder, not from the file's.
    const bool is_path = boost::iends_with(key, "initial.table");
    settings.set(key, is_path ? std::filesystem::absolute(value).string() : value);
  }
  for (const std::string& key : new_constants) {
    require_used(settings, key);
  }
  return settings;
}

}  // namespace apem::cli
