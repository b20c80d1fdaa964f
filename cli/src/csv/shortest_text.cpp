#include "csv/shortest_text.hpp"

#include <fmt/format.h>

#include <array>
#include <bit>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <cstring>

namespace apem::cli {
namespace {

char* write_plainly(char* text, double value) {
  return std::to_chars(text, text + room_for_a_number, value).ptr;
}

}  // namespace

// fmt finds the digits quickly, by Jeon's Dragonbox, but does not promise to keep that function.
#if FMT_VERSION < 90000 || FMT_VERSION >= 120000 || __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__

char* write_shortest(char* text, double value) { return write_plainly(text, value); }

#else

namespace {

constexpr int most_digits = 17;
constexpr std::uint64_t eight_zeros = 0x3030'3030'3030'3030;

/// The digits of a number below 10⁸, one to a byte and the first in the lowest. Each step halves
/// all the groups at once, and divides by multiplying.
inline std::uint64_t eight_digits(std::uint64_t number) {
  const std::uint64_t fours = number / 10'000 | (number % 10'000) << 32U;
  const std::uint64_t hundreds = (fours * 10'486 >> 20U) & 0x7F'0000'007FU;
  const std::uint64_t twos = hundreds | (fours - 100 * hundreds) << 16U;
  const std::uint64_t tens = (twos * 103 >> 10U) & 0xF'000F'000F'000FU;
  return tens | (twos - 10 * tens) << 8U;
}

constexpr std::array<std::uint64_t, most_digits + 1> powers_of_ten = [] {
  std::array<std::uint64_t, most_digits + 1> powers{1};
  for (std::size_t k = 1; k < powers.size(); ++k) {
    powers.at(k) = 10 * powers.at(k - 1);
  }
  return powers;
}();

/// The digits of a positive number, padded with zeros to the most that a double needs.
struct Digits {
  explicit Digits(std::uint64_t number) {
    // 1233/4096 is log₁₀ 2.
    const auto guess = static_cast<std::size_t>(std::bit_width(number) * 1233 >> 12U);
    const std::size_t length = guess + (number >= powers_of_ten.at(guess) ? 1 : 0);
    const std::uint64_t padded = number * powers_of_ten.at(most_digits - length);
    const std::uint64_t upper = padded / 100'000'000;
    count = static_cast<int>(length);
    first = static_cast<char>('0' + upper / 100'000'000);
    middle = eight_digits(upper % 100'000'000) + eight_zeros;
    last = eight_digits(padded % 100'000'000) + eight_zeros;
  }

  void write_after_first(char* text) const {
    std::memcpy(text, &middle, sizeof middle);
    std::memcpy(text + sizeof middle, &last, sizeof last);
  }

  int count = 0;
  char first = 0;
  std::uint64_t middle = 0;
  std::uint64_t last = 0;
};

/// With the point after `whole` digits, which are fewer than all.
inline char* write_with_point(char* text, const Digits& digits, int whole) {
  text[0] = digits.first;
  digits.write_after_first(text + 2);
  for (int k = 1; k < whole; ++k) {
    text[k] = text[k + 1];
  }
  text[whole] = '.';
  return text + digits.count + 1;
}

/// As 0.00123, with at most six zeros after the point.
inline char* write_fraction(char* text, const Digits& digits, int zeros) {
  std::memcpy(text, &eight_zeros, sizeof eight_zeros);
  text[1] = '.';
  text += 2 + zeros;
  text[0] = digits.first;
  digits.write_after_first(text + 1);
  return text + digits.count;
}

inline char* write_exponent(char* text, int exponent) {
  *text++ = 'e';
  *text++ = exponent < 0 ? '-' : '+';
  const int size = std::abs(exponent);
  if (size >= 100) {
    *text++ = static_cast<char>('0' + size / 100);
  }
  *text++ = static_cast<char>('0' + size / 10 % 10);
  *text++ = static_cast<char>('0' + size % 10);
  return text;
}

}  // namespace

char* write_shortest(char* text, double value) {
  if (!std::isnormal(value)) {
    return write_plainly(text, value);
  }
  const auto [significand, exponent] = fmt::detail::dragonbox::to_decimal(value);
  // A whole number, or a single digit, has forms of its own.
  constexpr int most_trailing_zeros = 5;
  if (significand < 10 || (exponent >= 0 && exponent <= most_trailing_zeros)) {
    return write_plainly(text, value);
  }
  *text = '-';
  text += value < 0 ? 1 : 0;
  const Digits digits(significand);
  const int whole = digits.count + exponent;
  if (exponent < 0 && whole > 0) {
    return write_with_point(text, digits, whole);
  }
  // An exponent takes four characters, and loses a tie.
  if (exponent < 0 && whole > -4) {
    return write_fraction(text, digits, -whole);
  }
  return write_exponent(write_with_point(text, digits, 1), whole - 1);
}

#endif

}  // namespace apem::cli
