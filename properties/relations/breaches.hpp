// Where an order of operations goes against a relation. The pairs of a relation are never listed, so memory
// stays linear.
#pragma once

#include <mtcheck/properties/relations/term.hpp>
#include <mtcheck/properties/specification.hpp>
#include <mtcheck/src/resources/budget.hpp>

#include <functional>

namespace mtcheck::detail {

// Whether the specification judges anything that this read shows.
bool judges_read(const Specification& spec, const Operation& read);

// The operations that relations range over, by their number in a witness. Null for those that do not count.
struct Universe {
  Universe(const History& of, const std::vector<Operation>& mock, const Specification& spec);

  const History& history;
  std::vector<const Operation*> operations;
};

// Splits `ids` into the groups within which a link can relate two of them, each in ascending order. Under
// same-account, an operation stands in one group for each of its accounts.
std::vector<std::vector<std::uint32_t>> groups_of(const Link& link, const Universe& universe,
                                                  const std::vector<std::uint32_t>& ids);

struct Breach {
  std::uint32_t first;  // should come first, and does not
  std::uint32_t second;
};

// At most one for each `second`. `order` is the S_i of `viewer`, or without one, serves every process.
// Only operations that pass `may_be_first`, if given, count as `first`. May throw OutOfBudget.
std::vector<Breach> find_breaches(const Relation& relation, const Universe& universe,
                                  std::optional<ProcessId> viewer, const std::vector<std::uint32_t>& order,
                                  const Budget& budget,
                                  const std::function<bool(std::uint32_t)>& may_be_first = {});

}  // namespace mtcheck::detail
