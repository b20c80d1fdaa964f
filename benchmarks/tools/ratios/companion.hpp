#pragma once

#include <sys/types.h>

#include <functional>

namespace apem::benchmarks {

/// A process of its own, which does a task whenever it is told to. The task must keep to one
/// thread, as OpenMP's do not survive a fork. Each member throws if the process has failed.
class Companion {
 public:
  using Task = std::function<double()>;

  /// Returns once the process has called `prepare`.
  explicit Companion(const std::function<Task()>& prepare);
  Companion(const Companion&) = delete;
  Companion& operator=(const Companion&) = delete;
  ~Companion();

  void start() const;
  /// Waits for what the task returns.
  [[nodiscard]] double result() const;

 private:
  void end() const;

  int channel_ = -1;
  pid_t process_ = -1;
};

}  // namespace apem::benchmarks
