#include "runner/ranks.hpp"

#include <fmt/format.h>

#include <stdexcept>

#include "apem/solver/errors.hpp"
#include "runner/encoding.hpp"
#include "runner/launcher.hpp"
#include "runner/messages.hpp"
#include "runner/simulate.hpp"

namespace apem::verification {
namespace {

using messages::Message;
using messages::Tag;

messages::World& world() {
  static messages::World world;
  return world;
}

/// Alone, each of the launcher's processes would do all of the work, into one folder.
messages::World join_ranks(const Launch& launch) {
  if (launch.offers_mpi) {
    if (const messages::World joined = messages::start(); joined.size > 1) {
      return joined;
    }
    messages::finish();
  }
  throw InputError(fmt::format(
      "a launcher started {} processes (says {}), which this build's MPI cannot join. Use the "
      "mpirun of the MPI that apem was built with, or srun --mpi=pmix, or one process with --jobs. "
      "If each process has work of its own, set APEM_ALONE=1",
      launch.processes, launch.variable));
}

/// An outcome travels under its build, so that a rank with another solver is found out.
std::string envelope(const Run& run) { return build_digest(run.setup) + '\n'; }

/// A request is the number of samples on a line, then the case.
Message answer(const std::string& request) {
  try {
    Run run{Case(Settings::parse(request.substr(request.find('\n') + 1), "case"))};
    simulate(run, std::stoi(request), [](double /*fraction*/) { return true; });
    return {Tag::outcome, encode(envelope(run), run)};
  } catch (const InputError& error) {
    return {Tag::bad_input, error.what()};
  } catch (const std::exception& error) {
    return {Tag::failure, error.what()};
  }
}

void serve() {
  for (Message message = messages::receive(0); message.tag != Tag::stop;
       message = messages::receive(0)) {
    messages::send(0, answer(message.bytes));
  }
}

void dismiss() {
  for (int rank = 1; rank <= serving_ranks(); ++rank) {
    messages::send(rank, {Tag::stop, {}});
  }
  world() = {};
  messages::finish();
}

}  // namespace

int serving_ranks() { return world().rank == 0 ? world().size - 1 : 0; }

void simulate_on(int rank, Run& run, int samples) {
  Settings settings = run.setup.settings;
  if (settings.has("initial.table")) {
    settings.set("initial.table", std::filesystem::absolute(settings.path("initial.table")));
  }
  messages::send(rank, {Tag::request, fmt::format("{}\n{}", samples, settings.to_ini())});
  const Message reply = messages::receive(rank);
  const std::string where = fmt::format("{}, on rank {}", settings.origin(), rank);
  if (reply.tag == Tag::bad_input) {
    throw InputError(fmt::format("{}: {}", where, reply.bytes));
  }
  if (reply.tag == Tag::failure) {
    throw std::runtime_error(fmt::format("{}: {}", where, reply.bytes));
  }
  if (!decode(envelope(run), reply.bytes, run)) {
    throw InputError(where + ": that rank runs another build of the solver");
  }
}

int with_ranks(const std::function<int()>& body) {
  const Launch launch = this_launch();
  if (launch.processes <= 1) {
    return body();
  }
  world() = join_ranks(launch);
  if (world().rank != 0) {
    // An exception here ends the process without MPI_Finalize, and so the launcher ends the job.
    serve();
    messages::finish();
    return 0;
  }
  int status = 0;
  try {
    status = body();
  } catch (...) {
    dismiss();
    throw;
  }
  dismiss();
  return status;
}

}  // namespace apem::verification
