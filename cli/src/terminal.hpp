#pragma once

#include <chrono>
#include <string>
#include <string_view>
#include <vector>

namespace apem::cli {

/// Writes a line to standard output, clear of any progress bar.
void print_result(std::string_view line);

/// Writes a line to standard error, clear of any progress bar.
void print_note(std::string_view line);

/// The words as one line that a shell reads back as the same words.
std::string shell_line(const std::vector<std::string>& words);

/// Such as "45 s", "3 min 20 s" or "2 h 5 min".
std::string duration_text(double seconds);

/// A bar with the time remaining, on standard error if that is a terminal. For one thread at a
/// time.
class ProgressBar {
 public:
  ProgressBar() = default;
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar();

  /// `fraction` is of the work since this bar was made. The bar never moves back.
  void show(double fraction, const std::string& label);

 private:
  using Clock = std::chrono::steady_clock;

  Clock::time_point start_ = Clock::now();
  Clock::time_point drawn_ = start_;
  double fraction_ = 0;
  std::string label_;
};

}  // namespace apem::cli
