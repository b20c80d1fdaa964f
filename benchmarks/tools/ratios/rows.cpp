#include "ratios/rows.hpp"

#include <fmt/format.h>

#include <cstdio>

namespace apem::benchmarks {
namespace {

void print_columns(const reports::Check& check, const char* verdict) {
  fmt::print("{:<56} {:>9.3g}  {:<14} {:<7} {}\n", check.name, check.measured, check.expected,
             verdict, check.reason);
  static_cast<void>(std::fflush(stdout));
}

}  // namespace

void print_row(const reports::Check& check) {
  print_columns(check, check.passed ? "met" : "MISSED");
}

void print_row(const std::string& name, double measured, const std::string& remark) {
  print_columns({.name = name, .measured = measured, .expected = "", .reason = remark}, "");
}

std::string millions(double first, double second) {
  return fmt::format("{:.3g} against {:.3g} million cells a second", first / 1e6, second / 1e6);
}

}  // namespace apem::benchmarks
