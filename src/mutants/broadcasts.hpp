// Faulty broadcasts. Each changes one rule of its original.
#pragma once

#include <mtcheck/src/broadcast/bracha.hpp>
#include <mtcheck/src/broadcast/imbs_raynal.hpp>
#include <mtcheck/src/broadcast/relay.hpp>

namespace mtcheck::detail {

// The code of `ideal`, without the checker's protection.
struct BestEffort : Ideal {};

struct DeliverFirst : Relay {
  void receive(Context& context, ProcessId from, const Data& m) {
    if (std::exchange(received, true)) return;
    context.deliver(m.value);
    context.send(context.setup().others() - ProcessSet::of(from), m);
  }
};

struct LowQuorum : BrachaRules {
  static bool echo_quorum(std::size_t echoes, const Setup& s) { return 2 * echoes >= s.n + s.t; }
};

struct NoAmplify : BrachaRules {
  static bool amplifies(std::size_t /*readies*/, const Setup& /*s*/) { return false; }
};

struct AnyInit : BrachaRules {
  static bool may_start(ProcessId /*from*/, ProcessId /*sender*/) { return true; }
};

struct VoteCounters {
  using Counts = std::map<Value, std::size_t>;
  BOOST_HANA_DEFINE_STRUCT(VoteCounters, (Counts, counts));
  std::size_t add(const Value& v, ProcessId /*voter*/) { return ++counts[v]; }
};

struct CountsRepeats : BrachaRules {
  using EchoVotes = VoteCounters;
  using ReadyVotes = VoteCounters;
};

struct VotersOfAnyValue {
  BOOST_HANA_DEFINE_STRUCT(VotersOfAnyValue, (ProcessSet, voters));
  std::size_t add(const Value& /*v*/, ProcessId voter) {
    voters.insert(voter);
    return voters.size();
  }
};

struct MixedVotes : BrachaRules {
  using ReadyVotes = VotersOfAnyValue;
};

struct OneWitness {
  static bool may_join(const std::set<Value>& witnessed, const Value& /*v*/) { return witnessed.empty(); }
};

}  // namespace mtcheck::detail
