#pragma once

#include <cstddef>

namespace apem::cli {

/// `write_shortest` may scribble on this many characters, though no text is longer than 24.
constexpr std::size_t room_for_a_number = 48;

/// Writes what std::to_chars does, in about half its time. Returns the end of the text.
char* write_shortest(char* text, double value);

}  // namespace apem::cli
