#include <algorithm>
#include <array>
#include <string_view>

#include "apem/solver/errors.hpp"
#include "studies/methods.hpp"

namespace apem::stability {
namespace {

struct Method {
  std::string_view name;
  reports::StudyResult (*run)(const Settings&);
};

constexpr std::array known_methods{Method{"polynomial-roots", methods::polynomial_roots},
                                   Method{"stable-step", methods::stable_step},
                                   Method{"declared-stability", methods::declared_stability},
                                   Method{"mach-limit", methods::mach_limit},
                                   Method{"two-fluid-limit", methods::two_fluid_limit},
                                   Method{"two-stream", methods::two_stream},
                                   Method{"magnetic-force", methods::magnetic_force},
                                   Method{"dispersion", methods::dispersion},
                                   Method{"seeded-growth", methods::seeded_growth}};

}  // namespace

std::vector<std::string> study_methods() {
  std::vector<std::string> names(known_methods.size());
  std::ranges::transform(known_methods, names.begin(), &Method::name);
  return names;
}

reports::StudyResult run_study(const Settings& study) {
  const std::string name = study.choice("study.method", study_methods());
  try {
    return std::ranges::find(known_methods, name, &Method::name)->run(study);
  } catch (const InputError& error) {
    // The analyses know nothing of the file that their numbers came from.
    if (std::string_view(error.what()).starts_with(study.origin())) {
      throw;
    }
    throw InputError(study.origin() + ": " + error.what());
  }
}

}  // namespace apem::stability
