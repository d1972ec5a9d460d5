// What the `applied` lines of a history suggest. They may be wrong, so they only ever choose what is tried
// first.
#pragma once

#include <mtcheck/properties/oracle/effort.hpp>
#include <mtcheck/properties/oracle/view.hpp>

#include <vector>

namespace mtcheck::detail {

struct Hints {
  // The sound transfers of Byzantine processes that others applied, or else those that the history lists.
  std::vector<Operation> mock;
  // By process, the order in which it applied transfers. Ids past the history's count into `mock`.
  std::vector<std::vector<OperationId>> guides;
};

Hints read_hints(const History& history, Effort& effort);

inline Operation mock_transfer(ProcessId from, ProcessId to, Amount amount) {
  return {.process = from, .account = from, .to = to, .amount = amount};
}

}  // namespace mtcheck::detail
