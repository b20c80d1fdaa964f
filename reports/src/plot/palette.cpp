#include "plot/palette.hpp"

#include <algorithm>
#include <array>
#include <set>

namespace apem::reports {
namespace {

// Six of Okabe and Ito's colours and four of Paul Tol's, all chosen for colour-blind readers.
constexpr std::array colours{"#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00",
                             "#56B4E9", "#332288", "#882255", "#999933", "#117733"};
// Open shapes, so that curves that coincide all show. Their count shares no factor with the
// colours'.
constexpr std::array markers{6, 4, 8, 12, 10, 2, 1, 14, 3, 7, 5, 9, 13};
// These keys have the first slots, and so look the same in every report.
constexpr std::array reserved_keys{"classical", "ap",  "ap-robust", "ap2",
                                   "010",       "110", "101",       "ap4"};

bool takes_slot(const std::string& key) {
  return !key.empty() && key != "reference" && key != "guide";
}

Pen pen_in(std::size_t slot) {
  return {colours.at(slot % colours.size()), markers.at(slot % markers.size())};
}

/// The first slot from `start` whose colour is free, or failing that, which is free itself.
std::size_t free_slot(const std::set<std::size_t>& taken, std::size_t start) {
  for (std::size_t slot = start; slot < start + colours.size(); ++slot) {
    if (std::ranges::none_of(taken, [&](std::size_t other) {
          return other % colours.size() == slot % colours.size();
        })) {
      return slot;
    }
  }
  while (taken.contains(start)) {
    ++start;
  }
  return start;
}

std::set<std::string> keys_of(const Figure& figure) {
  std::set<std::string> keys;
  for (const Panel& panel : figure.panels) {
    for (const Series& series : panel.series) {
      if (takes_slot(series.key)) {
        keys.insert(series.key);
      }
    }
  }
  return keys;
}

std::set<std::size_t> slots_of(const std::set<std::string>& keys,
                               const std::map<std::string, std::size_t>& slots) {
  std::set<std::size_t> taken;
  for (const std::string& key : keys) {
    if (const auto slot = slots.find(key); slot != slots.end()) {
      taken.insert(slot->second);
    }
  }
  return taken;
}

/// The slots of a panel's series that have no key. A label keeps the slot that it had in an
/// earlier panel where it can.
std::vector<std::size_t> unkeyed_slots(const Panel& panel, std::set<std::size_t> taken,
                                       std::map<std::string, std::size_t>& by_label) {
  for (const Series& series : panel.series) {
    if (series.key.empty() && by_label.contains(series.label)) {
      taken.insert(by_label[series.label]);
    }
  }
  std::vector<std::size_t> slots;
  std::map<std::size_t, std::string> labels;
  for (const Series& series : panel.series) {
    if (!series.key.empty()) {
      continue;
    }
    const auto earlier = by_label.find(series.label);
    const bool reuse = earlier != by_label.end() &&
                       labels.emplace(earlier->second, series.label).first->second == series.label;
    slots.push_back(reuse ? earlier->second : free_slot(taken, 0));
    taken.insert(slots.back());
    if (!series.label.empty()) {
      by_label.emplace(series.label, slots.back());
    }
  }
  return slots;
}

}  // namespace

Palette::Palette(const std::vector<const Figure*>& figures) {
  for (const char* key : reserved_keys) {
    slots_.emplace(key, slots_.size());
  }
  std::map<std::string, std::set<std::string>> neighbours;
  for (const Figure* figure : figures) {
    const std::set<std::string> keys = keys_of(*figure);
    for (const std::string& key : keys) {
      neighbours[key].insert(keys.begin(), keys.end());
    }
  }
  for (const auto& [key, others] : neighbours) {
    slots_.emplace(key, free_slot(slots_of(others, slots_), reserved_keys.size()));
  }
}

std::vector<std::vector<Pen>> Palette::pens(const Figure& figure) const {
  const std::set<std::size_t> keyed = slots_of(keys_of(figure), slots_);
  std::map<std::string, std::size_t> by_label;
  std::vector<std::vector<Pen>> result;
  for (const Panel& panel : figure.panels) {
    const std::vector<std::size_t> unkeyed = unkeyed_slots(panel, keyed, by_label);
    auto next = unkeyed.begin();
    std::vector<Pen>& pens = result.emplace_back();
    for (const Series& series : panel.series) {
      if (series.key == "reference") {
        pens.push_back({"#000000", 7});
      } else if (series.key == "guide") {
        pens.push_back({"#8C8C8C", 2});
      } else {
        pens.push_back(pen_in(series.key.empty() ? *next++ : slots_.at(series.key)));
      }
    }
  }
  return result;
}

}  // namespace apem::reports
