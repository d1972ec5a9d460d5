// No ledger: the broadcast alone, on opaque values.
#pragma once

#include <mtcheck/src/protocol.hpp>

namespace mtcheck::detail {

struct Opaque {
  BOOST_HANA_DEFINE_STRUCT(Opaque, (std::uint32_t, v));
};

// The honest value is number 1. Values sort by their numbers, of which those below 1 need a second byte.
inline Value opaque_value(std::int32_t number) {
  if (number >= 1) return {to_bytes(Opaque{static_cast<std::uint32_t>(number)})};
  return {{'\0', static_cast<char>(255 + number)}};
}
inline std::int64_t opaque_number(const Value& value) {
  if (value.bytes.size() == 2 && value.bytes[0] == 0) return static_cast<unsigned char>(value.bytes[1]) - 255;
  return from_bytes<Opaque>(value.bytes).v;
}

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
