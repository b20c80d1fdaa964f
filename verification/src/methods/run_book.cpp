#include "methods/run_book.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <boost/algorithm/string/join.hpp>

#include "apem/solver/errors.hpp"

namespace apem::verification {
namespace {

struct Shorthand {
  std::string_view word;
  std::string_view key;
  std::string_view symbol;
};

Shorthand shorthand(std::string_view word) {
  static constexpr std::array<Shorthand, 5> known{{{"lambda", "model.lambda", "λ"},
                                                   {"cells", "grid.cells", "N"},
                                                   {"end", "time.end", "t"},
                                                   {"cfl", "time.cfl", "CFL"},
                                                   {"step", "time.step", "δ"}}};
  const auto* found = std::ranges::find(known, word, &Shorthand::word);
  return found == known.end() ? Shorthand{word, word, word} : *found;
}

}  // namespace

RunBook::RunBook(const Settings& study) : study_(study), cases_(study_cases(study)) {}

Settings RunBook::settings_of(const Words& words) const {
  const auto named = std::ranges::find_first_of(cases_, words, {}, &NamedCase::name);
  const NamedCase& chosen = named == cases_.end() ? cases_.front() : *named;
  Settings settings = chosen.settings;
  for (const std::string_view word : words) {
    const std::string section = fmt::format("run.{}", word);
    if (const auto equals = word.find('='); equals != std::string_view::npos) {
      settings.set(shorthand(word.substr(0, equals)).key, std::string(word.substr(equals + 1)));
    } else if (study_.has_section(section)) {
      apply_section(study_, section, settings);
    } else if (word != chosen.name) {
      settings.set("scheme.name", find_scheme(word).name);
    }
  }
  return settings;
}

const Run& RunBook::find(const std::string& key, const Words& words) {
  try {
    const Settings settings = settings_of(words);
    std::vector<Settings::Entry> sorted = settings.entries();
    std::ranges::sort(sorted);
    std::string identity;
    for (const auto& [name, value] : sorted) {
      identity += fmt::format("{}={}\n", name, value);
    }
    if (!entries_.contains(identity)) {
      Entry entry{label(words), settings, Run{Case(settings)}};
      entry.run.state = entry.run.setup.initial;
      in_order_.push_back(&entries_.emplace(identity, std::move(entry)).first->second);
    }
    return entries_.at(identity).run;
  } catch (const InputError& error) {
    study_.reject(key, fmt::format("in the run '{}': {}", boost::join(words, " "), error.what()));
  }
}

void RunBook::compute(Runner& runner) {
  std::vector<Settings> cases;
  std::ranges::transform(in_order_, std::back_inserter(cases), &Entry::settings);
  std::vector<Run> runs = runner.run(cases);
  for (std::size_t i = 0; i < runs.size(); ++i) {
    in_order_[i]->run = std::move(runs[i]);
  }
}

std::string RunBook::label(const Words& words) const {
  Words parts;
  for (const std::string& word : words) {
    const auto equals = word.find('=');
    if (equals == std::string::npos) {
      parts.push_back(study_.text(fmt::format("run.{}.label", word), word));
      continue;
    }
    const std::string value = word.substr(equals + 1);
    const std::string name = word.substr(0, equals);
    parts.push_back(
        fmt::format("{} = {}", shorthand(name).symbol, study_.text("constants." + value, value)));
  }
  return boost::join(parts, ", ");
}

std::vector<std::pair<std::string, const Run*>> RunBook::runs() const {
  std::vector<std::pair<std::string, const Run*>> all;
  all.reserve(in_order_.size());
  for (const Entry* entry : in_order_) {
    all.emplace_back(entry->label, &entry->run);
  }
  return all;
}

}  // namespace apem::verification
