#include <mtcheck/checker/catalog/catalog.hpp>

#include <mtcheck/src/broadcast/digest_bracha.hpp>
#include <mtcheck/src/broadcast/majority_ack.hpp>
#include <mtcheck/src/broadcast/signed_echo.hpp>
#include <mtcheck/src/mutants/broadcasts.hpp>

namespace mtcheck::detail {
namespace {

BroadcastOptions for_crashes(const char* summary, std::size_t resilience = 1) {
  return {.summary = summary, .symmetric = true, .resilience = resilience, .tolerates_byzantine = false};
}

BroadcastOptions for_byzantine(const char* summary, std::size_t resilience = 3) {
  return {.summary = summary, .symmetric = true, .resilience = resilience};
}

BroadcastOptions counting_votes(const char* summary, std::size_t resilience = 3) {
  return {.summary = summary, .symmetric = true, .counts_votes = true, .resilience = resilience};
}

BroadcastOptions consistent(const char* summary) {
  return {.summary = summary, .symmetric = true, .resilience = 3, .total = false};
}

}  // namespace

void add_built_in_broadcasts(Catalog& catalog) {
  catalog
      .add_broadcast<Ideal>(
          "ideal", for_byzantine("the abstraction itself: each broadcast reaches each process once", 1))
      .add_broadcast<Relay>("relay", for_crashes("relay, then deliver; t < n crashes on reliable channels"))
      .add_broadcast<MajorityAck>("majority-ack", for_crashes("t < n/2 crashes, on lossy channels too", 2))
      .add_broadcast<Bracha>("bracha", counting_votes("INIT, ECHO, READY; t < n/3 Byzantine"))
      .add_broadcast<ImbsRaynal>("imbs-raynal", counting_votes("INIT, WITNESS; t < n/5 Byzantine", 5))
      .add_broadcast<signed_echo::With<false>>(
          "signed-echo", consistent("a certificate of signed echoes; not total; t < n/3 Byzantine"))
      .add_broadcast<signed_echo::With<true>>(
          "signed-echo-relay", for_byzantine("relays the certificate, then delivers; t < n/3 Byzantine"))
      .add_broadcast<digest_bracha::With<true>>(
          "digest-bracha", for_byzantine("votes on digests, and asks for the value; t < n/3 Byzantine"))
      .add_broadcast<BestEffort>("best-effort", for_crashes("mutant: nobody relays"))
      .add_broadcast<DeliverFirst>("deliver-first", for_crashes("mutant: relay, delivering before it relays"))
      .add_broadcast<BrachaWith<LowQuorum>>("bracha-low-quorum",
                                            counting_votes("mutant: the ECHO quorum is (n+t)/2, rounded up"))
      .add_broadcast<BrachaWith<NoAmplify>>("bracha-no-amplify",
                                            counting_votes("mutant: no READY on t+1 READY"))
      .add_broadcast<BrachaWith<CountsRepeats>>("bracha-counts-repeats",
                                                for_byzantine("mutant: counts votes, not voters"))
      .add_broadcast<BrachaWith<MixedVotes>>("bracha-mixed-votes",
                                             for_byzantine("mutant: one READY count serves all values"))
      .add_broadcast<BrachaWith<AnyInit>>("bracha-any-init",
                                          counting_votes("mutant: accepts INIT from anyone"))
      .add_broadcast<ImbsRaynalWith<OneWitness>>("imbs-raynal-one-witness",
                                                 counting_votes("mutant: never witnesses a second value", 5))
      .add_broadcast<signed_echo::With<false, false>>("signed-echo-no-lock",
                                                      consistent("mutant: signs every value"))
      .add_broadcast<signed_echo::With<false, true, false>>(
          "signed-echo-counts-repeats", consistent("mutant: counts signatures, not signers"))
      .add_broadcast<digest_bracha::With<false>>("digest-no-fetch",
                                                 for_byzantine("mutant: never asks for the value"));
}

}  // namespace mtcheck::detail
