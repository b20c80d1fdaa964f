#pragma once

#include <string>
#include <utility>
#include <vector>

namespace apem::testing {

using Texts = std::vector<std::string>;
/// A text, and words of the error that it must cause.
using Refusals = std::vector<std::pair<std::string, std::string>>;

inline std::string utf16(const std::string& ascii, bool big_endian) {
  std::string bytes;
  for (const char c : ascii) {
    bytes += big_endian ? std::string{'\0', c} : std::string{c, '\0'};
  }
  return bytes;
}

inline std::string repeated(const std::string& text, int times) {
  std::string all;
  for (int i = 0; i < times; ++i) {
    all += text;
  }
  return all;
}

}  // namespace apem::testing
