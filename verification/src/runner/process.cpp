#include "runner/process.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <chrono>
#include <csignal>
#include <cstdlib>
#include <system_error>
#include <thread>

#include "apem/solver/errors.hpp"
#include "runner/launcher.hpp"

namespace apem::verification {
namespace {

constexpr std::size_t kept_error_bytes = 2000;
constexpr std::chrono::milliseconds glance(5);

[[noreturn]] void throw_errno(const char* what) {
  throw std::system_error(errno, std::generic_category(), what);
}

class Pipe {
 public:
  Pipe() {
    if (pipe2(ends_.data(), O_CLOEXEC) != 0) {
      throw_errno("cannot make a pipe");
    }
  }
  Pipe(const Pipe&) = delete;
  Pipe& operator=(const Pipe&) = delete;
  ~Pipe() {
    close(ends_[0]);
    close_inlet();
  }

  [[nodiscard]] int outlet() const { return ends_[0]; }
  [[nodiscard]] int inlet() const { return ends_[1]; }
  void close_inlet() {
    if (ends_[1] >= 0) {
      close(ends_[1]);
    }
    ends_[1] = -1;
  }

 private:
  std::array<int, 2> ends_{};
};

/// In the child. It leads a process group, which the parent can end as a whole; as that puts it
/// beyond the terminal's Ctrl-C, it also asks to die with the parent.
[[noreturn]] void become(char* const* arguments, char* const* environment, const char* folder,
                         int errors, int failure) {
  setpgid(0, 0);
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  const int nothing = open("/dev/null", O_RDWR | O_CLOEXEC);
  if (dup2(nothing, STDIN_FILENO) >= 0 && dup2(nothing, STDOUT_FILENO) >= 0 &&
      dup2(errors, STDERR_FILENO) >= 0 && chdir(folder) == 0) {
    execvpe(arguments[0], arguments, environment);
  }
  const int cause = errno;
  _exit(write(failure, &cause, sizeof cause) > 0 ? 127 : 126);
}

/// Ends with a null pointer, as exec wants.
std::vector<char*> pointers_to(std::vector<std::string>& words) {
  std::vector<char*> pointers(words.size() + 1);
  for (std::size_t i = 0; i < words.size(); ++i) {
    pointers[i] = words[i].data();
  }
  return pointers;
}

pid_t start(std::vector<std::string>& arguments, const std::filesystem::path& folder,
            Pipe& errors) {
  std::vector<std::string> environment = environment_without_launcher();
  const std::vector<char*> argv = pointers_to(arguments);
  const std::vector<char*> envp = pointers_to(environment);
  Pipe failure;
  const pid_t child = fork();
  if (child < 0) {
    throw_errno("cannot start a process");
  }
  if (child == 0) {
    become(argv.data(), envp.data(), folder.c_str(), errors.inlet(), failure.inlet());
  }
  errors.close_inlet();
  failure.close_inlet();
  if (int cause = 0; read(failure.outlet(), &cause, sizeof cause) > 0) {
    waitpid(child, nullptr, 0);
    throw InputError(fmt::format("cannot start '{}' in {}: {}", arguments.front(), folder.string(),
                                 std::generic_category().message(cause)));
  }
  return child;
}

/// Waits a moment for more text and keeps the end of it. False if none came.
bool read_more(const Pipe& pipe, std::string& text) {
  pollfd watch{pipe.outlet(), POLLIN, 0};
  if (poll(&watch, 1, static_cast<int>(glance.count())) <= 0) {
    return false;
  }
  std::array<char, 65536> buffer{};
  const ssize_t count = read(pipe.outlet(), buffer.data(), buffer.size());
  if (count <= 0) {
    std::this_thread::sleep_for(glance);
    return false;
  }
  text.append(buffer.data(), static_cast<std::size_t>(count));
  if (text.size() > kept_error_bytes) {
    const std::size_t cut = text.size() - kept_error_bytes;
    const std::size_t line = text.find('\n', cut);
    text.erase(0, line < text.size() - 1 ? line + 1 : cut);
  }
  return true;
}

/// It is left unreaped, so that its number still names its group.
bool has_ended(pid_t child) {
  siginfo_t info{};
  return waitid(P_PID, static_cast<id_t>(child), &info, WEXITED | WNOHANG | WNOWAIT) != 0 ||
         info.si_pid != 0;
}

}  // namespace

ScratchFolder::ScratchFolder() {
  std::string name =
      std::filesystem::absolute(std::filesystem::temp_directory_path()) / "apem-XXXXXX";
  if (mkdtemp(name.data()) == nullptr) {
    throw_errno("cannot make a temporary folder");
  }
  path_ = name;
}

ScratchFolder::~ScratchFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

ProcessOutcome run_process(std::vector<std::string> arguments, const std::filesystem::path& folder,
                           double seconds) {
  Pipe errors;
  const pid_t child = start(arguments, folder, errors);
  const auto started = std::chrono::steady_clock::now();
  ProcessOutcome outcome;
  bool late = false;
  while (!late && !has_ended(child)) {
    read_more(errors, outcome.errors);
    late = std::chrono::steady_clock::now() - started > std::chrono::duration<double>(seconds);
  }
  kill(-child, SIGKILL);
  int status = 0;
  waitpid(child, &status, 0);
  read_more(errors, outcome.errors);

  if (late) {
    outcome.failure = fmt::format("was stopped at its time limit of {:g} s", seconds);
  } else if (WIFSIGNALED(status)) {
    outcome.failure = fmt::format("was ended by signal {}", WTERMSIG(status));
  } else if (WEXITSTATUS(status) != 0) {
    outcome.failure = fmt::format("exited with status {}", WEXITSTATUS(status));
  }
  return outcome;
}

}  // namespace apem::verification
