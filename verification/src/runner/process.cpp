#include "runner/process.hpp"

#include <fmt/format.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#include <array>
#include <chrono>
#include <thread>

#if __has_include(<boost/process/v1.hpp>)
#include <boost/process/v1.hpp>
#include <boost/process/v1/extend.hpp>
namespace process = boost::process::v1;
#else
#include <boost/process/args.hpp>
#include <boost/process/child.hpp>
#include <boost/process/env.hpp>
#include <boost/process/exe.hpp>
#include <boost/process/extend.hpp>
#include <boost/process/io.hpp>
#include <boost/process/search_path.hpp>
#include <boost/process/start_dir.hpp>
namespace process = boost::process;
#endif

#include "apem/solver/errors.hpp"
#include "runner/launcher.hpp"

namespace apem::verification {
namespace {

constexpr std::size_t kept_error_bytes = 2000;
constexpr std::chrono::milliseconds glance(5);

/// The child leads a process group, which the parent can end as a whole. As that puts it beyond the
/// terminal's Ctrl-C, it also asks to die with the parent.
process::child start(const std::vector<std::string>& arguments, const std::filesystem::path& folder,
                     process::pipe& errors) {
  const std::string& name = arguments.front();
  process::environment environment = boost::this_process::environment();
  for (const std::string& variable : launcher_variables()) {
    environment.erase(variable);
  }
  const auto lead_group = [](auto& /*executor*/) {
    setpgid(0, 0);
    prctl(PR_SET_PDEATHSIG, SIGKILL);
  };
  // Unlike execve, this takes a script with no "#!" line.
  const auto try_script = [](auto& executor, const std::error_code& /*error*/) {
    execvpe(executor.cmd_line[0], executor.cmd_line, executor.env);
  };
  std::error_code error;
  process::child child(process::exe = name.find('/') == std::string::npos
                                          ? process::search_path(name).string()
                                          : name,
                       process::args = std::vector(arguments.begin() + 1, arguments.end()),
                       environment, process::start_dir = folder.string(),
                       (process::std_in < process::null), (process::std_out > process::null),
                       process::std_err > errors, process::extend::on_exec_setup = lead_group,
                       process::extend::on_exec_error = try_script, error);
  if (error) {
    throw InputError(
        fmt::format("cannot start '{}' in {}: {}", name, folder.string(), error.message()));
  }
  return child;
}

/// Waits a moment for more text and keeps the end of it. False if none came.
bool read_more(const process::pipe& pipe, std::string& text) {
  pollfd watch{pipe.native_source(), POLLIN, 0};
  if (poll(&watch, 1, static_cast<int>(glance.count())) <= 0) {
    return false;
  }
  std::array<char, 65536> buffer{};
  const ssize_t count = read(pipe.native_source(), buffer.data(), buffer.size());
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
    throw std::system_error(errno, std::generic_category(), "cannot make a temporary folder");
  }
  path_ = name;
}

ScratchFolder::~ScratchFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

ProcessOutcome run_process(const std::vector<std::string>& arguments,
                           const std::filesystem::path& folder, double seconds) {
  process::pipe errors;
  process::child running = start(arguments, folder, errors);
  const pid_t child = running.id();
  const auto started = std::chrono::steady_clock::now();
  ProcessOutcome outcome;
  bool late = false;
  while (!late && !has_ended(child)) {
    read_more(errors, outcome.errors);
    late = std::chrono::steady_clock::now() - started > std::chrono::duration<double>(seconds);
  }
  kill(-child, SIGKILL);
  running.wait();
  const int status = running.native_exit_code();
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
