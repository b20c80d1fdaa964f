#include "ratios/companion.hpp"

#include <fmt/format.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <system_error>

namespace apem::benchmarks {
namespace {

bool send_number(int channel, double number) {
  return send(channel, &number, sizeof number, MSG_NOSIGNAL) == sizeof number;
}

bool receive_number(int channel, double& number) {
  return recv(channel, &number, sizeof number, MSG_WAITALL) == sizeof number;
}

/// The life of the new process, which ends when the other end of the channel does.
[[noreturn]] void serve(int channel, const std::function<Companion::Task()>& prepare) {
  try {
    const Companion::Task task = prepare();
    for (double number = 0; send_number(channel, number) && receive_number(channel, number);) {
      number = task();
    }
  } catch (const std::exception& error) {
    fmt::print(stderr, "apem-ratios: {}\n", error.what());
  }
  _exit(0);
}

}  // namespace

Companion::Companion(const std::function<Task()>& prepare) {
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM, 0, ends.data()) != 0 || (process_ = fork()) < 0) {
    throw std::system_error(errno, std::generic_category(), "cannot start a second process");
  }
  if (process_ == 0) {
    close(ends[0]);
    serve(ends[1], prepare);
  }
  close(ends[1]);
  channel_ = ends[0];
  if (double ready = 0; !receive_number(channel_, ready)) {
    end();
    throw std::runtime_error("a second process ended as it set up");
  }
}

Companion::~Companion() { end(); }

void Companion::start() const {
  if (!send_number(channel_, 0)) {
    throw std::runtime_error("a second process ended before its task");
  }
}

double Companion::result() const {
  double number = 0;
  if (!receive_number(channel_, number)) {
    throw std::runtime_error("a second process ended during its task");
  }
  return number;
}

void Companion::end() const {
  // Closing is not enough, as a later companion holds a copy of this end.
  shutdown(channel_, SHUT_RDWR);
  close(channel_);
  waitpid(process_, nullptr, 0);
}

}  // namespace apem::benchmarks
