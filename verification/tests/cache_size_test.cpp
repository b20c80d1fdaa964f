#include <boost/test/unit_test.hpp>
#include <fstream>

#include "apem/verification/runner.hpp"
#include "runner/process.hpp"

namespace apem::verification {
namespace {

struct FillingCache : ScratchFolder {
  /// Each run is new, and its entry as large as the others.
  void store_one() {
    const std::string end = "0.00" + std::to_string(101 + 2 * stored++);
    Runner(options).run({read_case("shock").set("grid.cells", 20).set("time.end", end)});
  }

  [[nodiscard]] std::uintmax_t bytes() const {
    std::uintmax_t sum = 0;
    for (const auto& file : std::filesystem::directory_iterator(options.cache)) {
      sum += file.file_size();
    }
    return sum;
  }

  RunnerOptions options{.cache = path() / "cache"};
  int stored = 0;
};

}  // namespace

BOOST_FIXTURE_TEST_SUITE(cache_size, FillingCache)

BOOST_AUTO_TEST_CASE(a_full_cache_frees_an_eighth_and_never_passes_its_limit) {
  store_one();
  const std::uintmax_t entry = bytes();
  options.cache_bytes = 33 * entry / 2;
  for (const int kept : {2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 14, 15, 16, 14}) {
    store_one();
    BOOST_TEST((bytes() + entry / 2) / entry == kept);
  }
}

BOOST_AUTO_TEST_CASE(what_another_process_left_is_counted) {
  std::filesystem::create_directories(options.cache);
  const std::filesystem::path left = options.cache / "left.apem-run";
  options.cache_bytes = 100'000;
  std::ofstream(left) << std::string(options.cache_bytes, 'x');
  std::filesystem::last_write_time(left,
                                   std::filesystem::last_write_time(left) - std::chrono::hours(1));
  store_one();
  BOOST_TEST(!std::filesystem::exists(left));
  BOOST_TEST(bytes() > 0);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace apem::verification
