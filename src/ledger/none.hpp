// No ledger: the broadcast alone, on opaque values.
#pragma once

#include <mtcheck/src/protocol.hpp>

namespace mtcheck::detail {

struct Opaque {
  BOOST_HANA_DEFINE_STRUCT(Opaque, (std::uint32_t, v));
};

struct NoLedger {
  using Message = Opaque;
  using Context = LedgerContext<Message>;
  BOOST_HANA_DEFINE_STRUCT(NoLedger, (SeqNo, sn));

  // Instances share no state, so one value serves every correct sender.
  static constexpr Opaque honest{1};

  void start(const Setup& /*setup*/) {}
  [[nodiscard]] Amount balance(ProcessId /*j*/) const { return {}; }
  void deliver(Context& /*context*/, TransferId /*id*/, const Message& /*m*/) {}

  void transfer(Context& context, ProcessId /*j*/, Amount /*v*/) {
    sn = sn.next();
    context.broadcast(sn, honest);
    context.commit();
  }
};

}  // namespace mtcheck::detail
