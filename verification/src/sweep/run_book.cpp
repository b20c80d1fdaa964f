#include "sweep/run_book.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include "apem/solver/errors.hpp"
#include "references/solution.hpp"
#include "sweep/laid_line.hpp"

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

Settings RunBook::settings_of(const Words& words) const {
  const std::vector<Problem> cases = study_cases(study_);
  const auto named = std::ranges::find_first_of(cases, words, {}, &Problem::name);
  const Problem& chosen = named == cases.end() ? cases.front() : *named;
  Settings settings = chosen.settings;
  std::string_view direction;
  for (const std::string_view word : words) {
    const std::string section = fmt::format("run.{}", word);
    if (word.starts_with(laying_word)) {
      direction = word;
    } else if (const auto equals = word.find('='); equals != std::string_view::npos) {
      set_key(settings, shorthand(word.substr(0, equals)).key,
              std::string(word.substr(equals + 1)));
    } else if (study_.has_section(section)) {
      apply_section(study_, section, settings);
    } else if (word != chosen.name) {
      settings.set("scheme.name", find_scheme(word).name);
    }
  }
  return direction.empty() ? settings : laid_on_plane(settings, direction);
}

const Run& RunBook::add(const Settings& settings, Performer perform, std::optional<Words> words) {
  std::vector<Settings::Entry> identity = settings.entries();
  identity.emplace_back("", settings.origin());
  std::ranges::sort(identity);
  if (!perform && by_settings_.contains(identity)) {
    return *by_settings_.at(identity);
  }
  Entry& entry = entries_.emplace_back(
      Entry{{Case(settings)}, settings, std::move(perform), std::move(words)});
  entry.run.state = entry.run.setup.initial;
  if (!entry.perform) {
    by_settings_[identity] = &entry.run;
  }
  return entry.run;
}

const Run& RunBook::find(const std::string& key, const Words& words) {
  try {
    return add(settings_of(words), {}, words);
  } catch (const InputError& error) {
    study_.reject(key, fmt::format("in the run '{}': {}", joined(words, " "), error.what()));
  }
}

void RunBook::compute(int samples) {
  std::vector<Entry*> batch;
  for (Entry& entry : entries_) {
    if (std::exchange(entry.computed, true)) {
      continue;
    }
    if (entry.perform) {
      entry.run = entry.perform(entry.run.setup);
    } else {
      batch.push_back(&entry);
    }
  }
  std::vector<Run> runs = runner_.run(mapped(batch, &Entry::settings), samples);
  for (std::size_t i = 0; i < runs.size(); ++i) {
    batch[i]->run = std::move(runs[i]);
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
  return joined(parts);
}

}  // namespace apem::verification
