// Every reduction against the plain engine, on random small scenarios.
#include "checker/support.hpp"

#include <mtcheck/src/text.hpp>

#include <rapidcheck/gtest.h>

namespace mtcheck::detail::testing {
namespace {

std::string pick(const std::vector<std::string>& options) { return *rc::gen::elementOf(options); }

const std::vector<std::string> crash_ledgers{"fifo",         "fifo",           "at2",
                                             "reserving",    "no-funds-check", "no-wait",
                                             "drops-early",  "no-rescan",      "skips-unfunded",
                                             "accepts-gaps", "at2-stale-funds"};

std::string ledger_scenario() {
  return "ledger=" + pick(crash_ledgers) + " " +
         pick({"init=1,1 transfers=2 amounts=1,2", "init=2,0 transfers=2,1 amounts=1",
               "init=1,0,0 transfers=2,1,0 amounts=1", "init=1,1,1 transfers=1,1,0 amounts=1,2",
               "init=2,0,0 transfers=2,0,0 amounts=1", "init=3,-1 transfers=1 amounts=1,2"}) +
         " " + pick({"crashes=0", "crashes=1"}) + " " + pick({"window=1", "window=1", "window=2"}) + " " +
         pick({"channels=reliable", "channels=reliable", "channels=fifo"}) + " reads=0";
}

std::string history_scenario() {
  return "ledger=" + pick(crash_ledgers) + " amounts=1 " +
         pick({"init=1,1 reads=1", "init=1,0 transfers=2,0 reads=1,2", "init=1,0 transfers=1,0",
               "init=1,0,0 transfers=1,1,0 reads=0,0,1"}) +
         " " + pick({"crashes=0", "crashes=1"}) + " " + pick({"aborts=ignored", "aborts=justified"}) +
         " spec=" +
         pick({"mt", "mt", "mt", "unordered", "causal", "sequential", "linearizable",
               "linearizable-transfers"});
}

std::string crash_broadcast_scenario() {
  return "broadcast=" + pick({"relay", "majority-ack", "best-effort", "deliver-first"}) + " " +
         pick({"ledger=none transfers=1,0,0 crashes=1", "ledger=none transfers=0,0,1 crashes=2",
               "ledger=none processes=2 crashes=1", "init=1,0 amounts=1 reads=0 crashes=1",
               "init=1,0 amounts=1 reads=0 crashes=1 t=0", "init=1,0,0 transfers=1,0,0 amounts=1 crashes=1",
               "ledger=no-wait init=1,0 amounts=1 reads=0 crashes=1",
               "ledger=no-rescan init=1,0 amounts=1 transfers=2,1 reads=0 crashes=1",
               "ledger=drops-early init=1,0 amounts=1 transfers=2,0 reads=0"}) +
         " channels=" + pick({"reliable", "fifo", "lossy"});
}

std::string byzantine_scenario() {
  if (*rc::gen::arbitrary<bool>()) {
    return "ledger=" +
           pick({"fifo", "signed-amounts", "self-pay-mints", "no-funds-check", "no-rescan", "accepts-gaps"}) +
           " byzantine=p3 amounts=1 " +
           pick({"transfers=1,0,1 reads=0", "transfers=0,0,2 reads=0", "transfers=0,0,1 reads=1"}) +
           " forged-amounts=" + pick({"1", "-1", "2"});
  }
  return pick({"ledger=none processes=3 byzantine=p3 transfers=0,0,1 forged-values=1 t=" + pick({"0", "1"}) +
                   " broadcast=" + pick({"bracha", "bracha-no-amplify", "bracha-any-init", "imbs-raynal"}),
               "ledger=none processes=3 byzantine=p3 transfers=" + pick({"0,0,1", "1,0,0"}) +
                   " broadcast=" + pick({"imbs-raynal", "imbs-raynal-one-witness", "relay"}),
               "ledger=none processes=4 byzantine=p4 transfers=1,0,0,0 forged-values=0 "
               "links=p1-p2,p2-p3,p3-p4,p4-p1" +
                   pick({"", ",p1-p3"})});
}

std::string some_faults(const std::vector<std::string>& keys) {
  std::string faults;
  for (const std::string& key : keys) faults += " " + key + pick({"=0", "=1"});
  return faults + " channels=" + pick({"reliable", "reliable", "fifo", "lossy"});
}

std::string environment_scenario() {
  if (*rc::gen::inRange(0, 4) == 0) {
    return "broadcast=" + pick({"relay", "majority-ack", "best-effort", "signed-echo"}) + " " +
           pick({"ledger=none processes=2", "init=1,0 amounts=1 reads=0", "ledger=none transfers=1,0,0"}) +
           some_faults({"drops", "duplicates", "crashes"});
  }
  return "amounts=1 protocol=" +
         pick({"durable", "durable", "retry-pays-twice", "never-resends", "acks-before-write",
               "reuses-number"}) +
         " " +
         pick({"init=1,0 transfers=1,0 reads=0", "init=2,0 transfers=2,0 reads=0",
               "init=1,0 transfers=1,0 reads=0,1"}) +
         some_faults({"timeouts", "drops", "duplicates", "restarts", "crashes"});
}

std::string signed_scenario() {
  if (*rc::gen::arbitrary<bool>()) {
    return "ledger=none processes=3 byzantine=p3 t=" + pick({"0", "1"}) +
           " transfers=" + pick({"0,0,1", "1,0,0"}) + " broadcast=" +
           pick({"signed-echo", "signed-echo-relay", "signed-echo-no-lock", "signed-echo-counts-repeats"});
  }
  return "spec=unordered amounts=1 forged-amounts=1 reads=0 protocol=" +
         pick({"fastpay", "fastpay-no-lock", "fastpay-forgets-lock", "fastpay-no-late-vote"}) +
         " init=1,0 transfers=1,0 " +
         pick({"replicas=1 byzantine=p1", "replicas=1 byzantine=p2", "replicas=2", "replicas=1 restarts=1",
               "replicas=1 drops=1"});
}

void engines_agree(const std::string& keys) {
  const Report plain = explored(keys, {.engine = EngineKind::plain,
                                       .count = true,
                                       .keep_going = true,
                                       .reductions = {.shards = false, .monitor = false},
                                       .shrink = Shrink::no});
  const Report counted = explored(keys, {.count = true, .keep_going = true, .shrink = Shrink::no});
  const Report reduced = explored(keys, {.shrink = Shrink::no});
  RC_LOG() << keys << "\n" << report_text(plain) << report_text(counted) << report_text(reduced);
  RC_ASSERT(plain.verdict != Verdict::unknown);
  RC_ASSERT(plain.explored->histories.has_value());
  RC_ASSERT(counted.verdict == plain.verdict);
  RC_ASSERT(reduced.verdict == plain.verdict);
  RC_ASSERT(*counted.explored->histories == *plain.explored->histories);
  RC_ASSERT(*counted.explored->states == *plain.explored->states);
  RC_ASSERT(*counted.explored->violations == *plain.explored->violations);

  // One violation must not hide that a reduction misses another.
  const std::string alone = keys + " property=" + pick(plain.properties);
  RC_ASSERT(explored(alone, {.shrink = Shrink::no}).verdict ==
            explored(alone, {.engine = EngineKind::plain, .shrink = Shrink::no}).verdict);
  // The fuzzer runs the same code live, so it must find nothing where the explorer finds nothing.
  if (plain.verdict == Verdict::holds) {
    RC_ASSERT(fuzz(subject_of(keys), {.seed = 1, .runs = 30}, Budget(), *make_thread_crew(1)).verdict ==
              Verdict::passed);
  }
  RC_TAG(to_string(plain.verdict));
}

RC_GTEST_PROP(SlowEnginesAgree, OnLedgers, ()) { engines_agree(ledger_scenario()); }
RC_GTEST_PROP(SlowEnginesAgree, OnHistoriesWithReads, ()) { engines_agree(history_scenario()); }
RC_GTEST_PROP(SlowEnginesAgree, OnBroadcastsUnderCrashes, ()) { engines_agree(crash_broadcast_scenario()); }
RC_GTEST_PROP(SlowEnginesAgree, UnderTheEnvironmentsFaults, ()) { engines_agree(environment_scenario()); }
RC_GTEST_PROP(SlowEnginesAgree, OnSignedMessages, ()) { engines_agree(signed_scenario()); }
RC_GTEST_PROP(SlowEnginesAgree, UnderByzantineFaults, ()) { engines_agree(byzantine_scenario()); }

// Plain cannot finish these, so the yardstick is the decoupled engine, which it vouches for above.
TEST(SlowAnonymousVotes, KeepEachVerdictOfEachProperty) {
  for (const char* broadcast :
       {"bracha", "bracha-no-amplify", "bracha-any-init", "imbs-raynal", "imbs-raynal-one-witness"}) {
    for (const char* faults : {"byzantine=p4 transfers=0,0,0,1", "byzantine=p1 transfers=0,1,0,0",
                               "byzantine=p1,p3 t=1 transfers=1,0,0,0"}) {
      for (const char* property : {"validity", "termination-1", "termination-2"}) {
        const std::string keys = std::string("ledger=none processes=4 broadcast=") + broadcast + " " +
                                 faults + " property=broadcast-" + property;
        const Verdict verdict = explored(keys, {.shrink = Shrink::no}).verdict;
        EXPECT_NE(verdict, Verdict::unknown) << keys;
        EXPECT_EQ(verdict,
                  explored(keys, {.reductions = {.anonymous_votes = false}, .shrink = Shrink::no}).verdict)
            << keys;
        EXPECT_EQ(verdict, explored(keys, {.reductions = {.symmetry = false}, .shrink = Shrink::no}).verdict)
            << keys;
      }
    }
  }
}

TEST(AnonymousVotes, LeaveFifoChannelsInOrder) {
  for (const char* keys : {"transfers=2,0,0 init=2,0,0", "transfers=2", "byzantine=p3 transfers=0,0,2"}) {
    const std::string fifo = std::string("channels=fifo amounts=1 ") + keys;
    EXPECT_EQ(explored(fifo).explored->local_states,
              explored(fifo, {.reductions = {.anonymous_votes = false}}).explored->local_states)
        << keys;
  }
}

TEST(Observer, KeepsTwoValuesOfOneSequenceNumber) {
  EXPECT_EQ(explored("broadcast=best-effort byzantine=p3 transfers=0,0,1").verdict, Verdict::violated);
}

TEST(Agreement, AsksForEveryCommittedTransfer) {
  // no-wait can commit a transfer that nobody ever applies.
  const std::string keys = "ledger=no-wait init=1,0 transfers=1,0 amounts=1 crashes=1 property=agreement";
  EXPECT_EQ(explored(keys).verdict, Verdict::holds);
  EXPECT_EQ(explored(keys + " broadcast=relay").verdict, Verdict::violated);
}

TEST(Layers, ALayerThatFailsIsNoVerdict) {
  // Best effort breaks termination-2 under a crash, but can overdraw nobody.
  const Report report = explored("broadcast=best-effort crashes=1 transfers=1,0,0 property=no-overdraft");
  EXPECT_EQ(report.verdict, Verdict::holds);
  EXPECT_THAT(join(report.notes), ::testing::HasSubstr("this layer violates broadcast-termination-2"));
}

TEST(Layers, ServeAnyLedgerUnderCrashes) {
  const Report report = explored("ledger=drops-early broadcast=relay init=1,0,0 transfers=1,0,0 crashes=1");
  EXPECT_EQ(report.verdict, Verdict::holds);
  EXPECT_THAT(join(report.notes), ::testing::HasSubstr("checked apart, then"));
}

TEST(Layers, KeepAFloodThatACrashMayCutWhole) {
  const std::string keys = "init=1,0,0 transfers=1,0,0 amounts=1 links=p1-p2,p2-p3,p3-p1 t=0";
  const auto has_layers = [](const Subject& subject) {
    return !subject.kind->layers(subject, true).layers.empty();
  };
  EXPECT_TRUE(has_layers(subject_of(keys)));
  EXPECT_FALSE(has_layers(subject_of(keys + " crashes=1")));
}

TEST(SlowLayers, CheckEachKindOfSender) {
  // No-amplify is sound for a correct sender, which is the first one checked.
  const Report report =
      explored("ledger=none processes=4 byzantine=p4 transfers=1,0,0,1 broadcast=bracha-no-amplify");
  EXPECT_EQ(report.verdict, Verdict::violated);
}

TEST(Shards, PartsAddUpAndAreTheSameForEveryEngine) {
  const std::string keys = "init=1,1,1 amounts=1 crashes=1";
  const ExploreFacts whole = *explored(keys, {.count = true}).explored;
  std::uint64_t histories = 0;
  std::uint64_t states = 0;
  for (std::uint64_t index = 1; index <= 3; ++index) {
    const ExploreFacts part = *explored(keys, {.count = true, .part = Part{index, 3}}).explored;
    const ExploreFacts plain =
        *explored(keys, {.engine = EngineKind::plain, .count = true, .part = Part{index, 3}}).explored;
    EXPECT_GT(*part.histories, 0U);
    EXPECT_EQ(part.histories, plain.histories);
    EXPECT_EQ(part.states, plain.states);
    histories += *part.histories;
    states += std::stoull(*part.states);
  }
  EXPECT_EQ(histories, whole.histories);
  EXPECT_EQ(std::to_string(states), whole.states);
}

TEST(Shards, ThatAreSplitAgainKeepTheCounts) {
  const Subject subject = subject_of("init=1,1,1 transfers=2,1,2 amounts=1 crashes=1");
  const Budget budget;
  const std::atomic<bool> never{false};
  UnitWorker worker([&] { return make_system(subject, {}, budget); }, {.endings = {.count = true}}, budget,
                    nullptr);
  Shards shards(subject.bounds, true, {});
  std::size_t pieces = 0;
  const std::function<SearchResult(const Shard&)> in_pieces = [&](const Shard& shard) {
    if (shards.split(shard).empty()) return ++pieces, worker.search({shard, 0, 1}, never);
    SearchResult sum{};
    for (const Shard& piece : shards.split(shard)) sum.add(in_pieces(piece), 1);
    return sum;
  };
  while (const std::optional<Shard> shard = shards.next(budget)) {
    const SearchResult whole = worker.search({*shard, 0, 1}, never);
    const SearchResult sum = in_pieces(*shard);
    EXPECT_EQ(sum.histories, whole.histories);
    EXPECT_EQ(sum.states_low, whole.states_low);
  }
  EXPECT_GT(pieces, 50U);
}

TEST(Symmetry, SkipsNoOrbit) {
  for (const char* keys : {"processes=6", "processes=8 amounts=1", "init=1,2,1,2,1",
                           "processes=5 byzantine=p2", "init=1,1,1,1,1 transfers=1,0,1,1,0"}) {
    Shards shards(subject_of(keys).bounds, true, {});
    const Budget budget;
    double members = 0;
    while (const std::optional<Shard> shard = shards.next(budget))
      members += static_cast<double>(shard->orbit);
    EXPECT_EQ(members, shards.total()) << keys;
  }
}

TEST(Symmetry, KeepsTheCountsWhereProcessesDiffer) {
  for (const char* keys : {"init=2,1,1", "transfers=2,1,1", "reads=1,0,0 amounts=1",
                           "broadcast=relay crashes=1 amounts=1 init=1,0,0 transfers=1,0,0"}) {
    const ExploreFacts reduced = *explored(keys, {.count = true}).explored;
    const ExploreFacts whole = *explored(keys, {.count = true, .reductions = {.shards = false}}).explored;
    EXPECT_EQ(reduced.histories, whole.histories) << keys;
    EXPECT_EQ(reduced.states, whole.states) << keys;
  }
}

}  // namespace
}  // namespace mtcheck::detail::testing
