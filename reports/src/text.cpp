#include "text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdint>
#include <sstream>

namespace apem::reports {
namespace {

bool is_continuation(char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) == 0x80U; }

/// The bytes of the first character, or 0 if it is malformed or not allowed in XML.
std::size_t character_length(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text.front());
  if (lead < 0x80) {
    return lead >= 0x20 && lead != 0x7F ? 1 : 0;
  }
  const std::size_t length = 2U + (lead >= 0xE0 ? 1U : 0U) + (lead >= 0xF0 ? 1U : 0U);
  if (lead < 0xC2 || lead > 0xF4 || text.size() < length ||
      !std::ranges::all_of(text.substr(1, length - 1), is_continuation)) {
    return 0;
  }
  std::uint32_t code = lead & (0x7FU >> length);
  for (const char byte : text.substr(1, length - 1)) {
    code = (code << 6U) | (static_cast<unsigned char>(byte) & 0x3FU);
  }
  const bool overlong = (length == 3 && code < 0x800) || (length == 4 && code < 0x10000);
  const bool surrogate = code >= 0xD800 && code <= 0xDFFF;
  return overlong || surrogate || code == 0xFFFE || code == 0xFFFF || code > 0x10FFFF ? 0 : length;
}

struct Replacement {
  std::string_view from;
  std::string_view to;
};

/// In one pass; the first replacement that matches wins.
std::string replaced(std::string_view text, std::initializer_list<Replacement> replacements) {
  std::string result;
  while (!text.empty()) {
    const auto* match = std::ranges::find_if(
        replacements, [&](const Replacement& each) { return text.starts_with(each.from); });
    const bool found = match != replacements.end();
    result += found ? match->to : text.substr(0, 1);
    text.remove_prefix(found ? match->from.size() : 1);
  }
  return result;
}

/// FNV-1a, which unlike std::hash is the same everywhere.
std::uint32_t stable_hash(std::string_view text) {
  std::uint32_t hash = 2166136261U;
  for (const char byte : text) {
    hash = (hash ^ static_cast<unsigned char>(byte)) * 16777619U;
  }
  return hash;
}

}  // namespace

std::string printable(std::string_view text) {
  std::string result;
  while (!text.empty()) {
    const std::size_t length = character_length(text);
    if (length > 0) {
      result += text.substr(0, length);
    } else {
      result +=
          text.front() == '\n' || text.front() == '\r' || text.front() == '\t' ? " " : "\uFFFD";
    }
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return result;
}

std::string escaped(std::string_view text) {
  return replaced(printable(text),
                  {{"&", "&amp;"}, {"<", "&lt;"}, {">", "&gt;"}, {"\"", "&quot;"}, {"'", "&#39;"}});
}

std::string gnuplot_string(const std::vector<std::string>& lines) {
  std::string result;
  for (const std::string& line : lines) {
    // Octal escapes hide ` and @ from command and macro substitution. A word joiner, which is
    // invisible, breaks the sequences that the SVG terminal would pass on as markup or decode.
    result += (result.empty() ? "" : "\\n") + replaced(printable(line), {{"\\U", "\\134\u2060U"},
                                                                         {"\\", "\\134"},
                                                                         {"\"", "\\0042"},
                                                                         {"`", "\\140"},
                                                                         {"@", "\\100"},
                                                                         {"&#", "&\u2060#"},
                                                                         {"]>", "]\u2060>"}});
  }
  return '"' + result + '"';
}

std::string shell_word(std::string_view text) {
  return "'" + replaced(text, {{"'", "'\\''"}}) + "'";
}

std::string safe_name(std::string_view name) {
  constexpr std::size_t longest = 100;
  std::string result;
  for (const char c : name.substr(0, longest)) {
    const bool alphanumeric =
        (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9');
    result += alphanumeric || (!result.empty() && (c == '-' || c == '.')) ? c : '_';
  }
  return result == name && !name.empty() ? result
                                         : fmt::format("{}_{:08x}", result, stable_hash(name));
}

std::size_t count_characters(std::string_view text) {
  return text.size() - static_cast<std::size_t>(std::ranges::count_if(text, is_continuation));
}

std::vector<std::string> wrapped(std::string_view text, std::size_t width) {
  std::vector<std::string> lines;
  std::istringstream words{printable(text)};
  for (std::string word; words >> word;) {
    if (lines.empty() || count_characters(lines.back()) + 1 + count_characters(word) > width) {
      lines.push_back(word);
    } else {
      lines.back() += ' ' + word;
    }
  }
  return lines;
}

}  // namespace apem::reports
