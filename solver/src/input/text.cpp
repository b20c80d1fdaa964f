#include "input/text.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

namespace apem::input {
namespace {

char lower_letter(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c; }

/// Levenshtein's distance.
std::size_t edits_between(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const std::size_t swap = diagonal + (lower_letter(letter) == lower_letter(b[j - 1]) ? 0 : 1);
      diagonal = std::exchange(row[j], std::min({swap, row[j] + 1, row[j - 1] + 1}));
    }
  }
  return row.back();
}

}  // namespace

std::string_view trim(std::string_view text) {
  while (!text.empty() && is_blank(text.front())) {
    text.remove_prefix(1);
  }
  while (!text.empty() && is_blank(text.back())) {
    text.remove_suffix(1);
  }
  return text;
}

std::string lower(std::string_view text) {
  std::string result(text);
  std::ranges::transform(result, result.begin(), lower_letter);
  return result;
}

bool same_letters(std::string_view a, std::string_view b) {
  return std::ranges::equal(a, b, {}, lower_letter, lower_letter);
}

std::string replace_all(std::string text, std::string_view from, std::string_view to) {
  for (auto at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size())) {
    text.replace(at, from.size(), to);
  }
  return text;
}

std::string join(const std::vector<std::string>& words) {
  std::string text;
  for (const std::string& word : words) {
    text += (text.empty() ? "" : ", ") + word;
  }
  return text;
}

std::string_view take_line(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(line.size() + 1, text.size()));
  return line;
}

std::string excerpt(std::string_view text) {
  std::size_t length = std::min<std::size_t>(text.size(), 70);
  while (length < text.size() && (static_cast<unsigned char>(text[length]) & 0xC0U) == 0x80U) {
    ++length;  // Finish the character.
  }
  return '"' + std::string(text.substr(0, length)) + (length < text.size() ? "...\"" : "\"");
}

std::optional<Quotation> read_quotation(std::string_view text) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 4> quotes{
      {{"\"", "\""}, {"'", "'"}, {"“", "”"}, {"‘", "’"}}};
  const auto* pair = std::ranges::find_if(
      quotes, [&](const auto& entry) { return text.starts_with(entry.first); });
  if (pair == quotes.end()) {
    return {};
  }
  const auto [opening, closing] = *pair;
  text.remove_prefix(opening.size());
  std::string inside;
  for (auto at = text.find(closing); at != std::string_view::npos; at = text.find(closing)) {
    inside += text.substr(0, at);
    text.remove_prefix(at + closing.size());
    if (!text.starts_with(closing)) {
      return Quotation{std::move(inside), text};
    }
    inside += closing;
    text.remove_prefix(closing.size());
  }
  return {};
}

std::string_view strip_comment(std::string_view text, std::string_view marks) {
  for (std::size_t k = 0; k + 1 < text.size(); ++k) {
    if (is_blank(text[k]) && marks.find(text[k + 1]) != std::string_view::npos) {
      return text.substr(0, k);
    }
    if (text[k] == '"' && text.find('"', k + 1) != std::string_view::npos) {
      k = text.find('"', k + 1);
    }
  }
  return text;
}

std::string suggestion(std::string_view word, const std::vector<std::string>& candidates) {
  constexpr std::size_t longest_name = 200;
  if (candidates.empty() || word.size() > longest_name) {
    return {};
  }
  const auto edits = [&](const std::string& candidate) { return edits_between(word, candidate); };
  const std::string& nearest = *std::ranges::min_element(candidates, {}, edits);
  return 2 * edits(nearest) <= std::max(word.size(), nearest.size())
             ? "; did you mean " + nearest + "?"
             : "";
}

}  // namespace apem::input
