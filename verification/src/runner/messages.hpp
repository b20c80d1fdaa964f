#pragma once

#include <string>

/// The little of MPI that the ranks use. Any thread may send and receive.
namespace apem::verification::messages {

enum class Tag { request, stop, outcome, bad_input, failure };

struct Message {
  Tag tag;
  std::string bytes;
};

struct World {
  int rank = 0;
  int size = 1;
};

/// Throws an InputError in a build without MPI.
World start();
void finish();

void send(int rank, const Message& message);

/// Sleeps while it waits, so that an idle rank leaves its core to a timing study.
Message receive(int rank);

}  // namespace apem::verification::messages
