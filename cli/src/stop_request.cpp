#include "stop_request.hpp"

#include <atomic>
#include <csignal>
#include <cstdlib>

namespace apem::cli {
namespace {

std::atomic<int> noted_signal = 0;

void note_signal(int number) { noted_signal = number; }

}  // namespace

StopRequest::StopRequest()
    : earlier_interrupt_(std::signal(SIGINT, note_signal)),
      earlier_terminate_(std::signal(SIGTERM, note_signal)) {}

StopRequest::~StopRequest() {
  static_cast<void>(std::signal(SIGINT, earlier_interrupt_));
  static_cast<void>(std::signal(SIGTERM, earlier_terminate_));
}

bool StopRequest::made() { return noted_signal != 0; }

void StopRequest::obey() {
  static_cast<void>(std::signal(noted_signal, SIG_DFL));
  static_cast<void>(std::raise(noted_signal));
  std::_Exit(128 + noted_signal);  // The first process of a container outlives its own signal.
}

}  // namespace apem::cli
