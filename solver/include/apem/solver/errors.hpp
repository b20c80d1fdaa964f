#pragma once

#include <stdexcept>

namespace apem {

/// Bad input. The message names the file, the key and the cause.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A run went negative or non-finite, or its step collapsed. The message says when, where and what
/// to try.
class Breakdown : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace apem
