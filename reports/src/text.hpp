#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

/// How plain text stays text in each language that a report is written in.
namespace apem::reports {

/// Valid UTF-8 on one line: white space becomes a blank, and what XML cannot hold becomes U+FFFD.
std::string printable(std::string_view text);

/// For HTML and XML, in an element or an attribute.
std::string escaped(std::string_view text);

/// A gnuplot string, with its quotes. Each element is a line.
std::string gnuplot_string(const std::vector<std::string>& lines);

/// One word of a shell command.
std::string shell_word(std::string_view text);

/// A name that needs no quoting as a file, a URL or an anchor. Different names stay different.
std::string safe_name(std::string_view name);

std::size_t count_characters(std::string_view text);

/// Breaks at blanks into lines of at most `width` characters, if the words allow. No line if empty.
std::vector<std::string> wrapped(std::string_view text, std::size_t width);

}  // namespace apem::reports
