#include "apem/solver/installation.hpp"

#include <dlfcn.h>

#include <stdexcept>

namespace apem {

std::string version() { return APEM_VERSION; }

std::string compiler() {
#ifdef __clang__
  return "Clang " __clang_version__;
#else
  return "GCC " __VERSION__;
#endif
}

std::filesystem::path solver_library() {
  static const std::filesystem::path library = [] {
    static const char inside_the_library = 0;
    Dl_info info{};
    if (dladdr(&inside_the_library, &info) == 0) {
      throw std::runtime_error("cannot locate the apem solver library");
    }
    return std::filesystem::canonical(info.dli_fname);
  }();
  return library;
}

std::filesystem::path shipped_folder() {
  return solver_library().parent_path().parent_path() / "share" / "apem";
}

}  // namespace apem
