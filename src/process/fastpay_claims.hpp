// What FastPay claims of all the certificates that correct processes hold.
#pragma once

#include <mtcheck/src/process/fastpay.hpp>

namespace mtcheck::detail {
namespace fastpay {

using Certified = std::set<Payment>;

inline Certified certified(const State& process, const Setup& /*setup*/) {
  Certified payments;
  for (const auto& [id, certificate] : process.books.certificates) payments.insert(certificate.order.payment);
  return payments;
}

inline Certified anywhere(const std::map<ProcessId, Certified>& held) {
  Certified all;
  for (const auto& [p, payments] : held) all.insert(payments.begin(), payments.end());
  return all;
}

inline bool one_certificate(const std::map<ProcessId, Certified>& held, const Setup& /*setup*/) {
  const Certified all = anywhere(held);
  return std::ranges::adjacent_find(all, {}, &Payment::id) == all.end();
}

inline bool solvency(const std::map<ProcessId, Certified>& held, const Setup& setup) {
  PerProcess<Amount> account = setup.init;
  for (const Payment& payment : anywhere(held)) {
    account[payment.id.sender] -= payment.amount;
    account[payment.to] += payment.amount;
  }
  for (const ProcessId j : setup.clients()) {
    if (account[j] < std::min(setup.init[j], Amount{0})) return false;
  }
  return true;
}

}  // namespace fastpay
}  // namespace mtcheck::detail
