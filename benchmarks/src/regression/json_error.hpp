#pragma once

#include <exception>
#include <string_view>

namespace apem::benchmarks {

/// The message, less the JSON library's "[json.exception...]" tag.
inline std::string_view cause_of(const std::exception& error) {
  const std::string_view message = error.what();
  return message.starts_with("[json") ? message.substr(message.find("] ") + 2) : message;
}

}  // namespace apem::benchmarks
