#pragma once

#include <functional>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>

namespace apem::input {

/// The cause alone: the caller knows the file and the key.
class ExpressionError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// What a name in an expression stands for.
struct Meaning {
  /// Its place among the three arguments. Empty for a constant.
  std::optional<std::size_t> variable{};
  double value = 0;
};

/// Throws an ExpressionError for a name that it does not know.
using Names = std::function<Meaning(const std::string& name)>;

using Compiled = std::function<double(double, double, double)>;

/// The expression as a function of its variables. Each copy is for one thread at a time. Throws an
/// ExpressionError.
Compiled compile(std::string_view expression, const Names& names);

}  // namespace apem::input
