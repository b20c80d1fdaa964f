#include "terminal.hpp"

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>

namespace apem::cli {
namespace {

bool has_terminal() {
  static const bool answer = [] {
    const char* kind = secure_getenv("TERM");
    return isatty(STDERR_FILENO) == 1 && (kind == nullptr || kind != std::string_view("dumb"));
  }();
  return answer;
}

std::size_t terminal_width() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

// Unlike fmt::print this never throws, so it is safe while an error is being reported.
void put(std::FILE* stream, std::string_view text) {
  static_cast<void>(std::fwrite(text.data(), 1, text.size(), stream));
  static_cast<void>(std::fflush(stream));
}

void erase_bar() {
  if (has_terminal()) {
    put(stderr, "\r\033[K");
  }
}

std::string shell_word(const std::string& word) {
  const auto is_plain = [](unsigned char c) {
    return std::isalnum(c) != 0 ||
           std::string_view("-_./=,:+@%").find(static_cast<char>(c)) != std::string::npos;
  };
  if (!word.empty() && std::ranges::all_of(word, is_plain)) {
    return word;
  }
  std::string inside;
  for (const char c : word) {
    inside += c == '\'' ? std::string_view("'\\''") : std::string_view(&c, 1);
  }
  return fmt::format("'{}'", inside);
}

}  // namespace

void print_result(std::string_view line) {
  erase_bar();
  put(stdout, fmt::format("{}\n", line));
}

void print_note(std::string_view line) {
  erase_bar();
  put(stderr, fmt::format("{}\n", line));
}

std::string shell_line(const std::vector<std::string>& words) {
  std::string line;
  for (const std::string& word : words) {
    line += fmt::format("{}{}", line.empty() ? "" : " ", shell_word(word));
  }
  return line;
}

std::string duration_text(double seconds) {
  const double whole = std::ceil(seconds);
  if (whole < 60) {
    return fmt::format("{:.0f} s", whole);
  }
  const double minutes = std::floor(whole / 60);
  return minutes < 60
             ? fmt::format("{:.0f} min {:.0f} s", minutes, whole - 60 * minutes)
             : fmt::format("{:.0f} h {:.0f} min", std::floor(minutes / 60), std::fmod(minutes, 60));
}

ProgressBar::~ProgressBar() { erase_bar(); }

void ProgressBar::show(double fraction, const std::string& label) {
  if (!has_terminal()) {
    return;
  }
  fraction_ = std::clamp(fraction, fraction_, 1.0);
  const Clock::time_point now = Clock::now();
  if (label == label_ && now - drawn_ < std::chrono::milliseconds(100)) {
    return;
  }
  drawn_ = now;
  label_ = label;

  constexpr int width = 24;
  const double elapsed = std::chrono::duration<double>(now - start_).count();
  const std::string left = fraction_ > 0 && elapsed > 0.5
                               ? duration_text(elapsed * (1 - fraction_) / fraction_) + " left  "
                               : "";
  const std::string line = fmt::format(
      "[{:-<{}}] {:3.0f}%  {}{}", std::string(static_cast<std::size_t>(fraction_ * width), '#'),
      width, std::floor(100 * fraction_), left, label);
  put(stderr, fmt::format("\r{}\033[K", line.substr(0, terminal_width() - 1)));
}

}  // namespace apem::cli
