// Imbs and Raynal's two-step reliable broadcast, for t < n/5 Byzantine processes.
#pragma once

#include <mtcheck/src/broadcast/votes.hpp>

#include <set>

namespace mtcheck::detail {
namespace imbs_raynal {

struct Witness {
  BOOST_HANA_DEFINE_STRUCT(Witness, (Value, value));
};

}  // namespace imbs_raynal

struct ImbsRaynalRules {
  static bool may_join(const std::set<Value>& witnessed, const Value& v) { return !witnessed.contains(v); }
};

template <class Rules>
struct ImbsRaynalWith {
  using Message = std::variant<Init, imbs_raynal::Witness>;
  using Context = BroadcastContext<Message>;
  BOOST_HANA_DEFINE_STRUCT(ImbsRaynalWith, (Votes, witnesses), (std::set<Value>, witnessed),
                           (bool, delivered));

  void broadcast(Context& context, const Value& v) { context.send_to_all(Init{v}); }

  void receive(Context& context, ProcessId from, const Message& message) {
    if (const auto* init = std::get_if<Init>(&message)) {
      if (from == context.sender() && witnessed.empty()) witness(context, init->value);
      return;
    }
    const Value& v = std::get<imbs_raynal::Witness>(message).value;
    const Setup& s = context.setup();
    const std::size_t votes = witnesses.add(v, from);
    if (votes + 2 * s.t >= s.n && Rules::may_join(witnessed, v)) witness(context, v);
    if (votes + s.t >= s.n && !std::exchange(delivered, true)) context.deliver(v);
  }

  void witness(Context& context, const Value& v) {
    witnessed.insert(v);
    context.send_to_all(imbs_raynal::Witness{v});
  }
};

using ImbsRaynal = ImbsRaynalWith<ImbsRaynalRules>;

}  // namespace mtcheck::detail
