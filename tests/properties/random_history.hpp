// Small histories near the border between complying and not.
#pragma once

#include <mtcheck/properties/history/history.hpp>

#include <cstdint>

namespace mtcheck::detail::testing {

struct HistoryShape {
  int operations = 8;  // at most
  int byzantine = 0;
  bool crashes = false;
  bool unknowns = false;
  bool shared_accounts = false;
  bool hints = false;
};

// Each process acts on its own copy of the accounts, which others' transfers reach late and in any order.
History random_history(std::uint64_t seed, const HistoryShape& shape);

}  // namespace mtcheck::detail::testing
