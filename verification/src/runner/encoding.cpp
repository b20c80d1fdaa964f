#include "runner/encoding.hpp"

#include <dlfcn.h>
#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <mutex>
#include <span>
#include <stdexcept>

#include "apem/reports/render.hpp"
#include "apem/solver/installation.hpp"
#include "runner/invariants.hpp"

namespace apem::verification {
namespace {

namespace fs = std::filesystem;

/// Part of every key, so that no version ever reads another's entries.
constexpr int format_version = 2;
constexpr std::size_t digest_length = 16;
constexpr std::string_view running_program = "/proc/self/exe";

template <class T>
std::string_view bytes_of(std::span<T> values) {
  return {static_cast<const char*>(static_cast<const void*>(values.data())), values.size_bytes()};
}

/// The library or program that holds this address.
fs::path binary_holding(const void* address) {
  Dl_info info{};
  std::error_code error;
  if (dladdr(address, &info) != 0) {
    fs::path file = fs::canonical(info.dli_fname, error);
    if (!error) {
      return file;
    }
  }
  return running_program;
}

std::string binary_digest(const fs::path& file) {
  static std::mutex mutex;
  static std::map<fs::path, std::string> known;
  const std::scoped_lock lock(mutex);
  if (!known.contains(file)) {
    const std::string contents = reports::read_file(file).value_or("");
    if (contents.empty()) {
      throw std::runtime_error(fmt::format("cannot read {} to identify the build", file.string()));
    }
    known[file] = digest(contents);
  }
  return known[file];
}

/// Functions of time are sampled halfway through the run, and those of x at every cell.
std::vector<double> sampled_drives(const Case& setup) {
  const Model& model = setup.model;
  const double t = setup.end_time / 2;
  std::vector<double> values;
  const auto in_time = [&](const std::function<double(double)>& f) {
    values.push_back(f ? f(t) : -0.0);
  };
  const auto in_space = [&](const Drive& drive) {
    std::ranges::copy(drive_in_cells(drive, model.grid, t).flattened(), std::back_inserter(values));
  };
  in_time(model.incident_Ey);
  in_time(model.incident_Ez);
  for (const Species& species : model.species) {
    in_space(species.source);
    std::ranges::for_each(species.force, in_space);
  }
  for (const Side side : model.grid.sides()) {
    const Outside& outside = model.outside(side);
    in_time(outside.potential);
    for (const Inflow& inflow : outside.inflow) {
      in_time(inflow.n);
      std::ranges::for_each(inflow.u, in_time);
      in_time(inflow.p);
    }
  }
  return values;
}

/// The numbers that the case's expressions and tables came to.
std::string data_key(const Case& setup) {
  const Model& model = setup.model;
  std::string key =
      fmt::format("{} {} {} {} {} {} {}", model.lambda, model.grid.x_min, model.grid.x_max,
                  setup.end_time, setup.cfl, setup.fixed_step.value_or(0), setup.max_step);
  if (model.grid.is_plane()) {
    key += fmt::format(" {} {} {}", model.grid.y_min, model.grid.y_max, setup.execution.tolerance);
  }
  for (const Species& s : model.species) {
    key += fmt::format(" {} {} {} {} {} {}", s.name, s.charge, s.mass, s.temperature, s.gamma,
                       s.gas_friction);
  }
  if (const auto& e = model.boltzmann) {
    key += fmt::format(" {} {} {} {} {}", e->name, e->charge, e->mass, e->temperature, e->density);
  }
  for (const Friction& friction : model.frictions) {
    key += fmt::format(" {} {} {}", friction.first, friction.second, friction.coefficient);
  }
  const auto add = [&](const std::vector<double>& values) {
    key += " " + digest(bytes_of(std::span(values)));
  };
  add(sampled_drives(setup));
  for (const Field* field : setup.initial.unknowns()) {
    add(field->flattened());
  }
  add(model.background.flattened());
  return key;
}

/// Calls `visit` on each stretch of memory that makes up the outcome.
template <class AnyRun, class Visit>
void visit_outcome(AnyRun& run, const Visit& visit) {
  visit(std::span(&run.tally, 1));
  visit(std::span(&run.state.time, 1));
  for (auto& fluid : run.state.fluids) {
    visit(std::span(&fluid.entered, 1));
  }
  for (auto* field : run.state.unknowns()) {
    for (Index j = 0; j < field->rows(); ++j) {
      visit(field->row(j));
    }
  }
  visit(std::span(run.history));
  visit(std::span(run.breakdown));
}

struct Lengths {
  std::size_t history;
  std::size_t breakdown;
};

}  // namespace

std::string digest(std::string_view bytes) {
  return fmt::format("{:016x}", std::hash<std::string_view>{}(bytes));
}

std::string build_digest(const Case& setup) {
  std::string build = binary_digest(solver_library());
  // The type of a scheme's factory is described in the binary that defines the scheme.
  const fs::path home = binary_holding(&setup.scheme->make.target_type());
  if (home != solver_library()) {
    build += binary_digest(home) + binary_digest(running_program);
  }
  return build;
}

std::string run_key(const Case& setup, int samples) {
  std::vector<Settings::Entry> entries = setup.settings.entries();
  std::ranges::sort(entries);
  std::string key =
      fmt::format("apem run {}\nbuild {} {}\ndata {}\n", format_version, build_digest(setup),
                  kernel_name(setup.execution.kernel), data_key(setup));
  if (samples > 0) {
    // This library measures the history.
    key += fmt::format("samples {} {}\n", samples, binary_digest(binary_holding(&format_version)));
  }
  for (const auto& [name, value] : entries) {
    key += fmt::format("{} = {}\n", name, value);
  }
  return key + '\n';
}

std::string encode(const std::string& key, const Run& run) {
  std::string bytes = key;
  const auto append = [&](auto values) { bytes += bytes_of(values); };
  const Lengths lengths{run.history.size(), run.breakdown.size()};
  append(std::span(&lengths, 1));
  visit_outcome(run, append);
  return bytes + digest(bytes);
}

bool decode(const std::string& key, std::string_view bytes, Run& run) {
  if (bytes.size() < key.size() + digest_length || !bytes.starts_with(key)) {
    return false;
  }
  std::string_view rest = bytes.substr(0, bytes.size() - digest_length);
  if (!bytes.ends_with(digest(rest))) {
    return false;
  }
  rest.remove_prefix(key.size());
  const auto take = [&](auto values) {
    if (!values.empty()) {
      rest.remove_prefix(
          rest.copy(static_cast<char*>(static_cast<void*>(values.data())), values.size_bytes()));
    }
  };
  Lengths lengths{};
  take(std::span(&lengths, 1));
  run.state = State(run.setup.model);
  run.history.resize(lengths.history);
  run.breakdown.resize(lengths.breakdown);
  visit_outcome(run, take);
  fill_ghosts(run.setup.model, run.state);
  return true;
}

}  // namespace apem::verification
