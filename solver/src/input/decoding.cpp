#include "input/decoding.hpp"

#include <fmt/format.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <fstream>
#include <system_error>
#include <utility>

#include "apem/solver/errors.hpp"

namespace apem::input {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view undecoded = "\uFFFD";

/// The encoding that a byte-order mark declares, or that the zero bytes of ASCII text betray.
const char* encoding_of(std::string_view bytes) {
  constexpr std::array<std::pair<std::string_view, const char*>, 4> marks{
      {{"\xFF\xFE\0\0"sv, "UTF-32LE"},
       {"\0\0\xFE\xFF"sv, "UTF-32BE"},
       {"\xFF\xFE", "UTF-16LE"},
       {"\xFE\xFF", "UTF-16BE"}}};
  for (const auto& [mark, encoding] : marks) {
    if (bytes.starts_with(mark)) {
      return encoding;
    }
  }
  const auto zero = [&](std::size_t k) { return bytes[k] == '\0'; };
  if (bytes.size() >= 4 && zero(0) == zero(2) && zero(1) == zero(3) && zero(0) != zero(1)) {
    return zero(0) ? "UTF-16BE" : "UTF-16LE";
  }
  return "UTF-8";
}

std::string to_utf8(std::string bytes, std::string_view origin) {
  if (std::ranges::all_of(bytes, [](unsigned char c) { return c > 0 && c < 0x80; })) {
    return bytes;
  }
  const char* encoding = encoding_of(bytes);
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) {
    throw InputError(fmt::format("{}: this system cannot decode {}", origin, encoding));
  }
  std::string text;
  char* next = bytes.data();
  std::size_t left = bytes.size();
  std::array<char, 4096> block{};
  while (left > 0) {
    char* end = block.data();
    std::size_t room = block.size();
    const bool stuck =
        iconv(converter, &next, &left, &end, &room) == static_cast<std::size_t>(-1) &&
        errno != E2BIG;
    text.append(block.data(), end);
    if (stuck && encoding != "UTF-8"sv) {
      break;
    }
    if (stuck) {
      text += undecoded;
      ++next;
      --left;
    }
  }
  iconv_close(converter);
  if (left > 0) {
    throw InputError(fmt::format("{}: starts as {} but is cut short or damaged at byte {}", origin,
                                 encoding, bytes.size() - left));
  }
  return text;
}

/// Rewrites in place, as no replacement is longer than what it replaces.
void normalise(std::string& text, std::string_view origin) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 10> replacements{
      {{"\r\n", "\n"},
       {"\r", "\n"},
       {"\f", " "},
       {"\x1A", ""},
       {"\uFEFF", ""},
       {"\u200B", ""},
       {"\u00A0", " "},
       {"\u2009", " "},
       {"\u202F", " "},
       {"\u3000", " "}}};
  std::size_t kept = 0;
  for (std::string_view rest = text; !rest.empty();) {
    const auto c = static_cast<unsigned char>(rest.front());
    std::pair change{rest.substr(0, 1), rest.substr(0, 1)};
    if ((c < ' ' && c != '\n' && c != '\t') || c >= 0x80) {
      const auto* found = std::ranges::find_if(
          replacements, [&](const auto& entry) { return rest.starts_with(entry.first); });
      if (found != replacements.end()) {
        change = *found;
      } else if (c < ' ') {
        throw InputError(
            fmt::format("{}: line {}: byte 0x{:02X} is not text; save the file as plain text",
                        origin, std::count(text.data(), text.data() + kept, '\n') + 1, c));
      }
    }
    if (!change.second.empty()) {
      text[kept++] = change.second.front();
    }
    rest.remove_prefix(change.first.size());
  }
  text.resize(kept);
}

}  // namespace

std::string read_bytes(const std::filesystem::path& file, std::size_t max_mebibytes) {
  const auto require_within_limit = [&](std::uintmax_t size) {
    if (size > max_mebibytes << 20U) {
      throw InputError(
          fmt::format("{}: is larger than the limit of {} MiB", file.string(), max_mebibytes));
    }
  };
  std::error_code no_size;
  const std::uintmax_t size = std::filesystem::file_size(file, no_size);
  require_within_limit(no_size ? 0 : size);

  std::string bytes;
  bytes.reserve(no_size ? 0 : size);
  std::ifstream stream(file, std::ios::binary);
  std::array<char, 65536> block{};
  while (stream) {
    stream.read(block.data(), block.size());
    bytes.append(block.data(), static_cast<std::size_t>(stream.gcount()));
    require_within_limit(bytes.size());
  }
  if (!stream.eof()) {
    throw InputError(fmt::format("{}: cannot be read: {}", file.string(),
                                 std::generic_category().message(errno)));
  }
  return bytes;
}

std::string decode(std::string bytes, std::string_view origin) {
  std::string text = to_utf8(std::move(bytes), origin);
  normalise(text, origin);
  return text;
}

void require_decoded(std::string_view text, std::string_view place) {
  if (text.find(undecoded) != std::string_view::npos) {
    throw InputError(
        fmt::format("{}: has text in an unknown encoding; save the file as UTF-8", place));
  }
}

}  // namespace apem::input
