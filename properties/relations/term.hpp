// A relation after parsing. Most become a union of links, which need no operation in between.
#pragma once

#include <mtcheck/properties/history/history.hpp>
#include <mtcheck/properties/relations/relation.hpp>

#include <algorithm>
#include <span>
#include <string_view>
#include <vector>

namespace mtcheck::detail {

// docs/specifications.md states these.
struct RelationLimits {
  static constexpr std::size_t characters = 2000;
  static constexpr std::size_t nesting = 32;
};

// A length of time: `digits` / 10^`places`, in seconds or else in the history's own unit.
struct Gap {
  std::int64_t digits = 0;
  int places = 0;
  bool in_seconds = false;
};
// Such as "50", "0.5" or "250ms".
std::optional<Gap> parse_gap(std::string_view text);

struct Filter {
  bool transfer = false;
  bool read = false;
  bool own = false;

  bool operator==(const Filter&) const = default;
  Filter operator&(Filter other) const {
    return {transfer || other.transfer, read || other.read, own || other.own};
  }
  [[nodiscard]] bool admits(const Operation& op, std::optional<ProcessId> viewer) const {
    return !(op.kind == OperationKind::transfer ? read : transfer) && (!own || op.process == viewer);
  }
};

// Relates a to b when all of its conditions hold.
struct Link {
  Filter from;
  Filter to;
  bool identity = false;
  bool process_order = false;
  bool same_payee = false;
  bool same_account = false;
  std::vector<Gap> real_time;

  [[nodiscard]] bool is_filter() const {
    return identity && !process_order && !same_payee && !same_account && real_time.empty();
  }
};

struct RelationTerm {
  enum class Kind : std::uint8_t { links, composition, intersection, either };

  Kind kind = Kind::links;
  std::vector<Link> links;          // their union
  std::vector<RelationTerm> parts;  // the two sides of any other kind

  // Whether `test` holds of some link, at any depth.
  template <class Test>
  [[nodiscard]] bool mentions(const Test& test) const {
    return std::ranges::any_of(links, test) ||
           std::ranges::any_of(parts, [&](const RelationTerm& part) { return part.mentions(test); });
  }
};

// The link's gap in the history's ticks. Throws InputError if their units do not match.
std::int64_t gap_in_ticks(const Link& link, const History& history);

}  // namespace mtcheck::detail
