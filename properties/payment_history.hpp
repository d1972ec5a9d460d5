// A history, as a user's predicate sees it.
#pragma once

#include <mtcheck/src/vocabulary.hpp>

#include <functional>

namespace mtcheck {

struct PaymentOperation {
  enum class Kind { read, committed, aborted, unknown };

  Kind kind = Kind::read;
  ProcessId account;  // that is read, or paid
  Amount amount;      // that the read returned, or of the transfer
};

struct PaymentHistory {
  PerProcess<Amount> init;
  PerProcess<std::vector<PaymentOperation>> operations;  // in process order; none for a Byzantine process
  ProcessSet crashed;
  ProcessSet byzantine;
};

namespace detail {
struct HistoryProperty {
  std::string name;
  std::function<bool(const PaymentHistory&)> test;
};
}  // namespace detail

}  // namespace mtcheck
