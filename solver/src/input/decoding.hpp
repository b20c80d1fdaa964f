#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>

namespace apem::input {

/// The bytes of a file or pipe. Throws an InputError if it cannot be read or passes the limit.
std::string read_bytes(const std::filesystem::path& file, std::size_t max_mebibytes);

/// UTF-8, UTF-16 or UTF-32 as UTF-8, with "\n" for every line end and " " for every fixed space.
/// Bytes of a legacy code page become U+FFFD, so that they are harmless in a comment. Throws an
/// InputError for a file that is not text.
std::string decode(std::string bytes, std::string_view origin);

/// Throws an InputError that starts with `place` if `decode` could not read part of this text.
void require_decoded(std::string_view text, std::string_view place);

}  // namespace apem::input
