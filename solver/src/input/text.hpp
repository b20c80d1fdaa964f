#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

/// Small operations on UTF-8 text. Letter case means that of ASCII, whatever the locale.
namespace apem::input {

inline bool is_digit(char c) { return c >= '0' && c <= '9'; }
inline bool is_blank(char c) { return c == ' ' || c == '\t'; }

std::string_view trim(std::string_view text);
std::string lower(std::string_view text);
bool same_letters(std::string_view a, std::string_view b);
std::string replace_all(std::string text, std::string_view from, std::string_view to);
std::string join(const std::vector<std::string>& words);

/// Removes the first line from `text`, and returns it without its end.
std::string_view take_line(std::string_view& text);

/// The text in quotes for a message, shortened if it is long.
std::string excerpt(std::string_view text);

/// What stands between an opening quote and its partner, and what follows.
struct Quotation {
  std::string inside;
  std::string_view rest;
};

/// Empty unless the text starts with a quote that is closed. A doubled quote stands for one.
std::optional<Quotation> read_quotation(std::string_view text);

/// The text less its inline comment, which starts at one of `marks` after a blank and outside
/// double quotes.
std::string_view strip_comment(std::string_view text, std::string_view marks);

/// "; did you mean X?" for the nearest candidate, or nothing if none is near.
std::string suggestion(std::string_view word, const std::vector<std::string>& candidates);

}  // namespace apem::input
