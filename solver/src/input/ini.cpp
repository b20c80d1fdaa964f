// Boost.Program_options reads the sections and keys. It knows nothing of quotes, ";" comments or
// line numbers, and takes every "#" for a comment, so each line is prepared for it here.
#include "input/ini.hpp"

#include <fmt/format.h>

#include <boost/program_options/options_description.hpp>
#include <boost/program_options/parsers.hpp>
#include <sstream>

#include "apem/solver/errors.hpp"
#include "input/decoding.hpp"
#include "input/text.hpp"

namespace apem::input {
namespace {

constexpr std::string_view comment_marks = "#;";
constexpr std::size_t max_entries = 5000;
// Decoded text has no control characters, so this one can stand for a "#" that is no comment.
constexpr std::string_view hidden_hash = "\x01";

bool is_blank_or_comment(std::string_view text) {
  text = trim(text);
  return text.empty() || comment_marks.find(text.front()) != std::string_view::npos;
}

/// What follows "=", less its comment and any quotes around the whole of it.
std::string plain_value(std::string_view text) {
  if (const auto quoted = read_quotation(trim(text)); quoted && is_blank_or_comment(quoted->rest)) {
    return quoted->inside;
  }
  return std::string(trim(strip_comment(text, comment_marks)));
}

std::string section_name(std::string_view line, const std::string& place) {
  const auto end = line.find(']');
  if (end == std::string_view::npos || trim(line.substr(1, end - 1)).empty() ||
      !is_blank_or_comment(line.substr(end + 1))) {
    throw InputError(fmt::format("{}: {} is not a heading such as [grid]", place, excerpt(line)));
  }
  return std::string(trim(line.substr(1, end - 1)));
}

IniLine read_assignment(std::string_view line, const std::string& section,
                        const std::string& place) {
  namespace options = boost::program_options;
  const auto equals = strip_comment(line, comment_marks).find('=');
  if (equals == std::string_view::npos || equals == 0) {
    throw InputError(fmt::format("{}: {} is not \"key = value\", a [section] or a # comment", place,
                                 excerpt(line)));
  }
  // The brackets keep the blanks at the ends of a quoted value.
  std::istringstream stream(
      replace_all(fmt::format("{}{}=<{}>", section.empty() ? "" : "[" + section + "]\n",
                              line.substr(0, equals), plain_value(line.substr(equals + 1))),
                  "#", hidden_hash));
  const options::options_description any_key;
  const options::option option = options::parse_config_file(stream, any_key, true).options.at(0);
  const std::string& value = option.value.at(0);
  return {.name = replace_all(option.string_key, hidden_hash, "#"),
          .value = replace_all(value.substr(1, value.size() - 2), hidden_hash, "#")};
}

}  // namespace

std::vector<IniLine> parse_ini(std::string_view text, std::string_view origin) {
  std::vector<IniLine> lines;
  std::string section;
  for (int number = 1; !text.empty(); ++number) {
    const std::string_view line = trim(take_line(text));
    if (is_blank_or_comment(line)) {
      continue;
    }
    const std::string place = fmt::format("{}: line {}", origin, number);
    if (lines.size() == max_entries) {
      throw InputError(
          fmt::format("{}: passes the limit of {} keys and sections", place, max_entries));
    }
    if (line.starts_with('[')) {
      section = section_name(line, place);
      lines.push_back({.is_section = true, .name = section});
    } else {
      lines.push_back(read_assignment(line, section, place));
    }
    lines.back().number = number;
    require_decoded(lines.back().name + lines.back().value, place);
  }
  return lines;
}

std::string ini_value(const std::string& value) {
  return plain_value(" " + value) == value ? value : '"' + replace_all(value, "\"", "\"\"") + '"';
}

}  // namespace apem::input
