#include <mtcheck/checker/system/catalog.hpp>

#include <mtcheck/src/broadcast/majority_ack.hpp>
#include <mtcheck/src/mutants/broadcasts.hpp>

namespace mtcheck::detail {
namespace {

template <class B>
BroadcastKind built_in_broadcast(const char* name, const char* summary, std::size_t resilience) {
  BroadcastKind kind = broadcast_kind<B>(name, summary);
  kind.symmetric = true;
  kind.built_in = true;
  kind.resilience = resilience;
  return kind;
}

BroadcastKind for_crashes(BroadcastKind kind) {
  kind.tolerates_byzantine = false;
  return kind;
}

BroadcastKind counting_votes(BroadcastKind kind) {
  kind.counts_votes = true;
  return kind;
}

template <class Rules>
BroadcastKind bracha(const char* name, const char* summary) {
  return built_in_broadcast<BrachaWith<Rules>>(name, summary, 3);
}

}  // namespace

std::vector<BroadcastKind> built_in_broadcasts() {
  return {
      built_in_broadcast<Ideal>("ideal", "the abstraction itself: each broadcast reaches each process once",
                                1),
      for_crashes(
          built_in_broadcast<Relay>("relay", "relay, then deliver; t < n crashes on reliable channels", 1)),
      for_crashes(
          built_in_broadcast<MajorityAck>("majority-ack", "t < n/2 crashes, on lossy channels too", 2)),
      counting_votes(bracha<BrachaRules>("bracha", "INIT, ECHO, READY; t < n/3 Byzantine")),
      counting_votes(built_in_broadcast<ImbsRaynal>("imbs-raynal", "INIT, WITNESS; t < n/5 Byzantine", 5)),
      for_crashes(built_in_broadcast<BestEffort>("best-effort", "mutant: nobody relays", 1)),
      for_crashes(
          built_in_broadcast<DeliverFirst>("deliver-first", "mutant: relay, delivering before it relays", 1)),
      counting_votes(
          bracha<LowQuorum>("bracha-low-quorum", "mutant: the ECHO quorum is (n+t)/2, rounded up")),
      counting_votes(bracha<NoAmplify>("bracha-no-amplify", "mutant: no READY on t+1 READY")),
      bracha<CountsRepeats>("bracha-counts-repeats", "mutant: counts votes, not voters"),
      bracha<MixedVotes>("bracha-mixed-votes", "mutant: one READY count serves all values"),
      counting_votes(bracha<AnyInit>("bracha-any-init", "mutant: accepts INIT from anyone")),
      counting_votes(built_in_broadcast<ImbsRaynalWith<OneWitness>>(
          "imbs-raynal-one-witness", "mutant: never witnesses a second value", 5)),
  };
}

}  // namespace mtcheck::detail
