// The readers that parse_history() chooses among, and what they share.
#pragma once

#include <mtcheck/properties/formats/data_reader.hpp>
#include <mtcheck/properties/formats/recorded_history.hpp>
#include <mtcheck/src/resources/huge_pages.hpp>

#include <boost/unordered/unordered_flat_map.hpp>

#include <deque>
#include <optional>

namespace mtcheck::detail {

RecordedHistory read_json_lines(DataReader& reader, const HistoryFacts& facts, const Budget& budget);
RecordedHistory read_jepsen(DataReader& reader, const HistoryFacts& facts, const Budget& budget);
RecordedHistory read_csv(std::string_view text, std::string_view source, const HistoryFacts& facts,
                         const Budget& budget);
bool has_csv_header(std::string_view text, const Renames& renames);
// Line for line. Empty if no line tells of an operation.
std::string jepsen_text_as_edn(std::string_view text, const Budget& budget);

class NameTable {
 public:
  [[nodiscard]] std::optional<ProcessId> find(std::string_view name) const {
    const auto found = ids_.find(name);
    if (found == ids_.end()) return {};
    return found->second;
  }

  // As add(), for a name that nobody declared. A misspelt process would escape its process order.
  ProcessId add_unless_lookalike(std::string_view name, std::string_view prefix, History& history,
                                 const Place& place) {
    if (const auto twin = by_folded_name_.find(folded(name)); twin != by_folded_name_.end()) {
      place.fail(excerpt(name) + " and " + excerpt(twin->second) +
                 " differ only in letter case or spaces; spell them alike, or list both in init");
    }
    return add(name, prefix, history, place);
  }

  // Gives `name` the next index of `history`, where it is shown after `prefix`.
  ProcessId add(std::string_view name, std::string_view prefix, History& history, const Place& place) {
    if (history.names.size() == HistoryLimits::names) {
      place.fail("more processes and accounts than the limit of " + std::to_string(HistoryLimits::names) +
                 "; split the history");
    }
    const ProcessId id{static_cast<std::uint32_t>(history.names.size())};
    ids_.emplace(names_.emplace_back(name), id);
    by_folded_name_.emplace(folded(name), names_.back());
    history.names.push_back(std::string(prefix).append(name));
    history.init.emplace_back();
    return id;
  }

 private:
  std::deque<std::string> names_;
  boost::unordered_flat_map<std::string_view, ProcessId> ids_;
  boost::unordered_flat_map<std::string, std::string_view> by_folded_name_;
};

// As push_back, but it asks the budget before it takes much memory.
template <class Item>
void append_within(std::vector<Item>& items, Item item, const Budget& budget) {
  constexpr std::size_t unwatched_items = 1024;
  if (items.size() % unwatched_items == unwatched_items - 1) budget.check();
  if (items.size() >= unwatched_items && items.size() == items.capacity()) {
    budget.reserve(items.size() * sizeof(Item));
    reserve_in_huge_pages(items, 2 * items.size());
  }
  items.push_back(std::move(item));
}

inline void append_operation(History& history, Operation op, const Place& place, const Budget& budget) {
  if (history.operations.size() == HistoryLimits::operations) {
    place.fail("more operations than the limit of " + std::to_string(HistoryLimits::operations) +
               "; split the history");
  }
  append_within(history.operations, std::move(op), budget);
}

}  // namespace mtcheck::detail
