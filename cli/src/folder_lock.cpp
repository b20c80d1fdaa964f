#include "folder_lock.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

#include "apem/reports/render.hpp"
#include "command.hpp"

namespace apem::cli {

FolderLock::FolderLock(const std::filesystem::path& folder) : file_(folder / ".apem-lock") {
  reports::prepare_folder(folder);
  // The last holder removes the file, perhaps between this open and the lock.
  do {
    if (descriptor_ >= 0) {
      close(descriptor_);
    }
    descriptor_ = open(file_.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    const int failure = descriptor_ < 0 || flock(descriptor_, LOCK_EX | LOCK_NB) != 0 ? errno : 0;
    if (failure == EWOULDBLOCK) {
      close(descriptor_);
      throw reports::OutputError(fmt::format(
          "another apem is writing to {}; wait for it to end, or choose another folder with --out",
          folder.string()));
    }
    if (failure != 0) {  // Some cluster file systems have no locks.
      warn(fmt::format("cannot lock {} ({}), so nothing keeps a second run out of its folder",
                       file_.string(), std::generic_category().message(failure)));
      return;
    }
  } while (!holds_named_file());
}

FolderLock::~FolderLock() {
  if (holds_named_file()) {
    unlink(file_.c_str());
  }
  close(descriptor_);
}

bool FolderLock::holds_named_file() const {
  struct stat held{};
  struct stat named{};
  return fstat(descriptor_, &held) == 0 && stat(file_.c_str(), &named) == 0 &&
         held.st_dev == named.st_dev && held.st_ino == named.st_ino;
}

}  // namespace apem::cli
