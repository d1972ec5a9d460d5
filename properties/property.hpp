// The properties that a run is checked against.
#pragma once

#include <mtcheck/src/vocabulary.hpp>

#include <array>
#include <string>
#include <string_view>
#include <vector>

namespace mtcheck::detail {

// Where several fail in one state the first is reported, so causes stand before their consequences.
enum class Property : std::uint8_t {
  no_exception,
  handler_returns,
  broadcast_validity,
  broadcast_integrity,
  broadcast_consistency,
  termination,
  broadcast_termination_1,
  broadcast_termination_2,
  agreement,
  conservation,
  no_overdraft,
  compliance,
};

struct PropertyEntry {
  std::string_view name;
  std::string_view statement;
};

inline constexpr std::array<PropertyEntry, 12> property_table{{
    {"no-exception", "no handler throws; always checked"},
    {"handler-returns", "no handler ends the program or fails to return; always checked"},
    {"broadcast-validity", "what is delivered from a non-Byzantine process was broadcast by it"},
    {"broadcast-integrity", "a process delivers at most one message for each sender and sequence number"},
    {"broadcast-consistency",
     "no two correct processes deliver different values in one instance; checked if named, or if not total"},
    {"termination", "at quiescence every operation of a correct process has returned (Lemma 1)"},
    {"broadcast-termination-1", "at quiescence a correct process has delivered what it broadcast"},
    {"broadcast-termination-2",
     "at quiescence every correct process has delivered what a correct or crashed one did"},
    {"agreement",
     "at quiescence every correct process shows what a correct or crashed one did (Lemmas 2 to 5)"},
    {"conservation", "every non-Byzantine process's view adds up to the initial total"},
    {"no-overdraft",
     "no such view shows an account below both its initial balance and the specification's credit"},
    {"compliance", "the history satisfies the specification"},
}};

inline std::string name_of(Property property) {
  return std::string(property_table.at(static_cast<std::size_t>(property)).name);
}

// A scenario need not name these, and a report does not list them.
inline bool is_always_checked(std::string_view name) {
  return name == name_of(Property::no_exception) || name == name_of(Property::handler_returns);
}

inline bool is_of_views(std::string_view name) {
  return name == name_of(Property::agreement) || name == name_of(Property::conservation) ||
         name == name_of(Property::no_overdraft);
}

// Whether it asks that something happens, so that a longer run might have met it.
inline bool is_liveness(std::string_view name) {
  return name == name_of(Property::termination) || name == name_of(Property::agreement) ||
         name.starts_with("broadcast-termination");
}

// The properties to check, built-in or the user's. No names means all but those left out.
class PropertySet {
 public:
  explicit PropertySet(std::vector<std::string> names = {}, std::vector<std::string> left_out = {})
      : names_(std::move(names)), left_out_(std::move(left_out)) {
    for (std::size_t i = 0; i < property_table.size(); ++i) built_in_.at(i) = has(property_table.at(i).name);
  }
  [[nodiscard]] bool has(Property property) const { return built_in_[static_cast<std::size_t>(property)]; }
  [[nodiscard]] bool has(std::string_view name) const {
    for (const std::string& listed : names_.empty() ? left_out_ : names_) {
      if (listed == name) return !names_.empty();
    }
    return names_.empty();
  }

 private:
  std::vector<std::string> names_;
  std::vector<std::string> left_out_;
  std::array<bool, property_table.size()> built_in_{};
};

struct Violation {
  std::string property;
  std::string reason;
  ProcessId process;  // the one at which it shows
};

}  // namespace mtcheck::detail
