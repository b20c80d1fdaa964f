#pragma once

namespace apem::cli {

/// While one exists, SIGINT and SIGTERM are noted rather than obeyed.
class StopRequest {
 public:
  StopRequest();
  StopRequest(const StopRequest&) = delete;
  StopRequest& operator=(const StopRequest&) = delete;
  ~StopRequest();

  [[nodiscard]] static bool made();

  /// Ends the process by the signal that was noted, so that a calling script stops too.
  [[noreturn]] static void obey();

 private:
  using Handler = void (*)(int);

  Handler earlier_interrupt_;
  Handler earlier_terminate_;
};

}  // namespace apem::cli
