// Faulty whole-process protocols. Each changes one rule of its original.
#pragma once

#include <mtcheck/src/process/durable.hpp>
#include <mtcheck/src/process/fastpay.hpp>

namespace mtcheck::detail {

struct RetryPaysTwice : durable::Rules {
  static constexpr bool applies_once = false;
};
struct NeverResends : durable::Rules {
  static constexpr bool resends = false;
};
struct AcksBeforeWrite : durable::Rules {
  static constexpr bool writes_before_ack = false;
};
struct ReusesNumber : durable::Rules {
  static constexpr bool writes_before_send = false;
};

struct FastPayNoLock : fastpay::Rules {
  static constexpr bool locks = false;
};
struct FastPayLowQuorum : fastpay::Rules {
  static std::size_t quorum(std::size_t replicas) { return (replicas + 1) / 2; }
};
struct FastPayNoFundsCheck : fastpay::Rules {
  static constexpr bool checks_funds = false;
};
// As in FastPay's own source.
struct FastPayNoLateVote : fastpay::Rules {
  static constexpr bool votes_late = false;
};
struct FastPayForgetsLock : fastpay::Rules {
  static constexpr bool writes_lock = false;
};

}  // namespace mtcheck::detail
