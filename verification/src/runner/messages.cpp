#include "runner/messages.hpp"

#include "apem/solver/errors.hpp"

#ifdef APEM_WITH_MPI

#include <mpi.h>

#include <algorithm>
#include <chrono>
#include <climits>
#include <mutex>
#include <optional>
#include <thread>

namespace apem::verification::messages {
namespace {

std::mutex& one_call_at_a_time() {
  static std::mutex mutex;
  return mutex;
}

std::optional<Message> poll(int rank) {
  const std::scoped_lock lock(one_call_at_a_time());
  int arrived = 0;
  MPI_Status status;
  MPI_Iprobe(rank, MPI_ANY_TAG, MPI_COMM_WORLD, &arrived, &status);
  if (arrived == 0) {
    return std::nullopt;
  }
  int size = 0;
  MPI_Get_count(&status, MPI_BYTE, &size);
  Message message{static_cast<Tag>(status.MPI_TAG), std::string(static_cast<std::size_t>(size), 0)};
  MPI_Recv(message.bytes.data(), size, MPI_BYTE, rank, status.MPI_TAG, MPI_COMM_WORLD, &status);
  return message;
}

}  // namespace

World start() {
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
  if (provided < MPI_THREAD_SERIALIZED) {
    MPI_Finalize();
    throw InputError("this MPI library has no support for threads; run apem as one process");
  }
  World world;
  MPI_Comm_rank(MPI_COMM_WORLD, &world.rank);
  MPI_Comm_size(MPI_COMM_WORLD, &world.size);
  return world;
}

void finish() { MPI_Finalize(); }

void send(int rank, const Message& message) {
  if (message.bytes.size() > INT_MAX) {
    throw InputError("a run of over 2 GB cannot pass between ranks; run apem as one process");
  }
  const std::scoped_lock lock(one_call_at_a_time());
  MPI_Send(message.bytes.data(), static_cast<int>(message.bytes.size()), MPI_BYTE, rank,
           static_cast<int>(message.tag), MPI_COMM_WORLD);
}

Message receive(int rank) {
  using std::chrono::microseconds;
  for (microseconds nap(20);; nap = std::min(2 * nap, microseconds(5000))) {
    if (std::optional<Message> message = poll(rank)) {
      return std::move(*message);
    }
    std::this_thread::sleep_for(nap);
  }
}

}  // namespace apem::verification::messages

#else

namespace apem::verification::messages {
namespace {

[[noreturn]] void refuse() {
  throw InputError("this apem was built without MPI; use --jobs, or install MPI and build again");
}

}  // namespace

World start() { refuse(); }
void finish() { refuse(); }
void send(int /*rank*/, const Message& /*message*/) { refuse(); }
Message receive(int /*rank*/) { refuse(); }

}  // namespace apem::verification::messages

#endif
