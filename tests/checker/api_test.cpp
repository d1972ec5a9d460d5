// The public interface, with protocols such as users write, and get wrong.
#include "checker/support.hpp"

#include <mtcheck/generators.hpp>
#include <mtcheck/gtest.hpp>
#include <mtcheck/mtcheck.hpp>
#include <mtcheck/src/broadcast/bracha.hpp>
#include <mtcheck/src/ledger/fifo.hpp>

#include <rapidcheck/gtest.h>

#include <atomic>
#include <fstream>

namespace mtcheck {
namespace {

using detail::Fifo;
using detail::Transfer;
using detail::testing::scenario_of;
using ::testing::HasSubstr;
using ::testing::Not;

constexpr Options one_thread{.threads = 1};

struct Throws : Fifo {
  void apply(Context& context, TransferId id) {
    if (id.sn.value == 2) throw std::runtime_error("no second helpings");
    Fifo::apply(context, id);
  }
};

struct NeverResized : Fifo {
  void start(const Setup& setup) { account = setup.init; }
};

TEST(UserLedger, AMissingEntryIsNamed) {
  EXPECT_THAT(explore<NeverResized>().text(), HasSubstr("a PerProcess of size 0 has no entry for p"));
}

TEST(UserLedger, ThatIsLeftOutGetsAWarning) {
  const Catalog catalog = Catalog().add_ledger<Throws>("mine");
  EXPECT_THAT(explore(Scenario(), catalog).text(), HasSubstr("--ledger mine checks yours"));
  EXPECT_THAT(explore(scenario_of("ledger=mine"), catalog).text(), Not(HasSubstr("warning")));
}

TEST(UserLedger, AnExceptionIsAViolationWithATrace) {
  const Scenario scenario = scenario_of("transfers=2 property=compliance");
  for (const Result& result : {explore<Throws>(scenario), fuzz<Throws>(scenario)}) {
    EXPECT_THAT(result, Violates("no-exception"));
    EXPECT_THAT(result.text(), HasSubstr("no second helpings"));
    EXPECT_THAT(result.text(), HasSubstr("invokes transfer"));
  }
}

TEST(UserLedger, ASavedTraceIsARegressionTest) {
  const std::string path = ::testing::TempDir() + "mtcheck_regression.json";
  std::ofstream(path) << explore<Throws>(scenario_of("transfers=2")).trace();
  EXPECT_THAT(replay<Throws>(path), Violates("no-exception"));
  EXPECT_THAT(replay<Fifo>(path), Passes());
  EXPECT_THAT(replay_or_explore<Throws>(path), Violates("no-exception"));
  EXPECT_THAT(replay_or_explore<Fifo>(path), Holds());

  // A program of the user's has its own name for the ledger.
  Catalog catalog = Catalog().add_ledger<Throws>("mine");
  EXPECT_THAT(replay(path, catalog), Violates("no-exception"));
  catalog.add_ledger<Fifo>("mended");
  EXPECT_THAT([&] { replay(path, catalog); },
              ::testing::ThrowsMessage<InputError>(HasSubstr("--ledger mended or --ledger mine")));
  EXPECT_THAT(replay_or_explore(path, catalog, scenario_of("ledger=mended")), Holds());
  std::remove(path.c_str());
}

struct Fickle : Fifo {
  void transfer(Context& context, ProcessId to, Amount amount) {
    static std::atomic<int> calls = 0;
    ++calls % 3 == 0 ? context.abort() : Fifo::transfer(context, to, amount);
  }
};

TEST(UserLedger, ThatIsNotDeterministicGetsNoVerdict) {
  for (const Result& result : {explore<Fickle>({}, one_thread), fuzz<Fickle>({}, one_thread)}) {
    EXPECT_EQ(result.verdict(), Verdict::unknown);
    EXPECT_THAT(result.text(), HasSubstr("not deterministic"));
  }
}

struct Spins : Fifo {
  void apply(Context& /*context*/, TransferId /*id*/) {}
};

TEST(SlowUserLedger, ThatNeverRestsGetsNoVerdict) {
  EXPECT_THAT(explore<Spins>().text(), HasSubstr("unknown: p"));
  EXPECT_THAT(fuzz<Spins>(scenario_of("runs=1 processes=2 amounts=1 init=5,5")).text(),
              HasSubstr("unknown: a run was not quiescent"));
}

// The monitor sees a sound S_i. Only its comparison with the view shows that a read would be wrong.
struct MisreadsItself : Fifo {
  [[nodiscard]] Amount balance(ProcessId j) const {
    return account[sn.value > 0 ? ProcessId{1 - j.index} : j];
  }
};

TEST(Monitor, NoticesAViewThatLeavesTheSerialization) {
  EXPECT_THAT(explore<MisreadsItself>(scenario_of("init=1,0 property=compliance")), Violates("compliance"));
}

struct AbortUsesASequenceNumber : Fifo {
  void transfer(Context& context, ProcessId to, Amount amount) {
    if (amount > account[context.self()]) sn = sn.next();
    Fifo::transfer(context, to, amount);
  }
};

TEST(Monitor, DoesNotAnswerForAbortsThatChangeTheState) {
  EXPECT_THAT(explore<AbortUsesASequenceNumber>(scenario_of("init=1,1")), Violates("termination"));
}

struct AbortCosts : Fifo {
  void transfer(Context& context, ProcessId to, Amount amount) {
    if (sn.value > 0 && amount > account[context.self()]) account[to] += amount;
    Fifo::transfer(context, to, amount);
  }
};

TEST(Monitor, TriesAnAbortAfterTheLastTransfer) {
  EXPECT_THAT(explore<AbortCosts>(scenario_of("init=1,1 amounts=1")), Violates("conservation"));
}

template <bool funded>
struct ThrowsOnASecondCall : Fifo {
  void transfer(Context& context, ProcessId to, Amount amount) {
    if (sn.value > 0 && (amount <= account[context.self()]) == funded) throw std::length_error("full");
    Fifo::transfer(context, to, amount);
  }
};

TEST(UserLedger, AnExceptionCountsOnlyWithinTheBounds) {
  for (const char* keys : {"init=1,1 amounts=1", "init=1,1 amounts=1 reads=1"}) {
    EXPECT_THAT(explore<ThrowsOnASecondCall<true>>(scenario_of(keys)), Holds());
    EXPECT_THAT(explore<ThrowsOnASecondCall<false>>(scenario_of(keys)), Violates("no-exception"));
  }
}

struct AlwaysAborts : Fifo {
  void transfer(Context& context, ProcessId /*to*/, Amount /*amount*/) { context.abort(); }
};

TEST(Monitor, AcceptsANeedlessAbortOnlyIfAbortsAreIgnored) {
  const Result ignored = explore<AlwaysAborts>();
  EXPECT_THAT(ignored, Holds());
  EXPECT_THAT(ignored.text(), HasSubstr("vacuous"));
  EXPECT_THAT(explore<AlwaysAborts>(scenario_of("aborts=justified")), Violates("compliance"));
}

// Everybody applies the same transfer, in order and funded, but it is not the one that the client asked for.
struct PaysLess : Fifo {
  void transfer(Context& context, ProcessId to, Amount amount) {
    Fifo::transfer(context, to, amount - Amount{1});
  }
};

TEST(Monitor, ComparesWhatWasAppliedWithWhatWasAsked) {
  EXPECT_THAT(explore<PaysLess>(scenario_of("init=2,0 transfers=1,0 amounts=2 property=compliance")),
              Violates("compliance"));
}

template <bool forgets>
struct ReportsNothing : Fifo {
  void apply(Context& context, TransferId id) {
    const Transfer m = take(id);
    advance(id);
    if (id.sender == context.self()) context.commit();
    if (forgets && id.sender != context.self()) return;
    account[id.sender] -= m.amount;
    account[m.to] += m.amount;
  }
};

TEST(Monitor, ThatFailsProvesNothing) {
  const Result result = explore<ReportsNothing<false>>(scenario_of("init=1,1 amounts=1"));
  EXPECT_THAT(result, Holds());
  EXPECT_THAT(result.text(), HasSubstr("reads = 2"));
  EXPECT_THAT(explore<ReportsNothing<true>>(scenario_of("init=1,1 amounts=1")), Violates("agreement"));
}

struct CommitsFirst : Fifo {
  void transfer(Context& context, ProcessId to, Amount amount) {
    if (amount > account[context.self()]) return context.abort();
    account[context.self()] -= amount;
    account[to] += amount;
    advance({context.self(), sn = sn.next()});
    context.applied({context.self(), sn}, to, amount);
    context.commit();
    context.broadcast(sn, {to, amount});
  }
};

TEST(Crashes, FallBetweenACommitAndItsBroadcast) {
  EXPECT_THAT(explore<CommitsFirst>(), Holds());
  EXPECT_THAT(explore<CommitsFirst>(scenario_of("crashes=1")), Violates("agreement"));
}

// Over `ideal` the broadcast cannot be lost. Over `relay` it is, if the sender crashes before it has relayed
// it.
struct CommitsAfterBroadcast : Fifo {
  void transfer(Context& context, ProcessId to, Amount amount) {
    if (amount > account[context.self()]) return context.abort();
    context.broadcast(sn = sn.next(), {to, amount});
    waiting[context.self()][sn] = {to, amount};
    apply(context, {context.self(), sn});
  }
};

TEST(Crashes, CanLoseARealBroadcast) {
  const Scenario scenario = scenario_of("crashes=1 transfers=1,0,0");
  EXPECT_THAT(explore<CommitsAfterBroadcast>(scenario), Holds());
  const Catalog catalog = Catalog().add_ledger<CommitsAfterBroadcast>("hasty");
  const detail::Subject relayed =
      detail::make_subject(Scenario(scenario).set("broadcast", "relay").set("ledger", "hasty"), catalog);
  // The layers alone must notice it.
  EXPECT_EQ(
      detail::explore(relayed, {.live_runs = 0}, detail::Budget(), *detail::make_thread_crew(1)).verdict,
      Verdict::violated);
}

TEST(Conditions, AreCheckedAndReported) {
  Catalog catalog;
  catalog.add_ledger<Fifo>(
      "mine",
      {.invariants = {{"nobody-has-all",
                       [](const Fifo& l, const mtcheck::Setup& s) { return l.account[s.self] < Amount{3}; }}},
       .goals = {
           {"broke", [](const Fifo& l, const mtcheck::Setup& s) { return l.account[s.self] == Amount{0}; }},
           {"in-debt",
            [](const Fifo& l, const mtcheck::Setup& s) { return l.account[s.self] < Amount{0}; }}}});
  EXPECT_THAT(explore(scenario_of("ledger=mine"), catalog), Violates("nobody-has-all"));
  const Result without = explore(scenario_of("ledger=mine property=agreement"), catalog);
  EXPECT_THAT(without, Holds());
  EXPECT_THAT(without, Reaches("broke"));
  EXPECT_THAT(without, Not(Reaches("in-debt")));
  EXPECT_THAT(without.text(), HasSubstr("never reached: in-debt"));
  EXPECT_THROW(catalog.add_ledger<Fifo>("fifo"), InputError);
}

TEST(UserSpecification, NeedsOnlyItsChoices) {
  Catalog catalog;
  catalog.add_specification({.name = "one-order", .shared = Specification::Shared::everything});
  EXPECT_THAT(explore(scenario_of("spec=one-order init=1,1 amounts=1 reads=1"), catalog),
              Violates("compliance"));
}

struct DeliversTwice {
  using Message = detail::Init;
  void broadcast(BroadcastContext<Message>& context, const Value& value) { context.send_to_all({value}); }
  void receive(BroadcastContext<Message>& context, ProcessId /*from*/, const Message& m) {
    context.deliver(m.value);
    context.deliver(m.value);
  }
};

// The fourth copy of one forged message is the first that does harm.
struct TrustsPersistence {
  using Message = detail::Init;
  BOOST_HANA_DEFINE_STRUCT(TrustsPersistence, (int, heard));
  void broadcast(BroadcastContext<Message>& context, const Value& value) { context.send_to_all({value}); }
  void receive(BroadcastContext<Message>& context, ProcessId from, const Message& m) {
    if (from == context.sender() || ++heard == 4) context.deliver(m.value);
  }
};

TEST(SlowUserBroadcast, GetsItsAdversaryForFree) {
  EXPECT_THAT(explore<DeliversTwice>(scenario_of("ledger=none")), Violates("broadcast-integrity"));
  EXPECT_THAT(explore<detail::Bracha>(scenario_of("ledger=none processes=4 byzantine=p4 transfers=0,0,0,1")),
              Holds());
  EXPECT_THAT(explore<TrustsPersistence>(scenario_of(
                  "ledger=none byzantine=p3 transfers=1,0,0 forged-values=1 property=broadcast-validity")),
              Violates("broadcast-validity"));
}

TEST(Shards, CountNothingWhereAPartChoseItsOwnReads) {
  Catalog catalog;
  catalog.add_ledger<ReportsNothing<false>>("mute");
  const detail::Report part = detail::explore(
      detail::make_subject(scenario_of("ledger=mute init=1,0 amounts=1"), catalog),
      {.count = true, .part = detail::Part{1, 1}}, detail::Budget(), *detail::make_thread_crew(1));
  EXPECT_EQ(part.verdict, Verdict::holds);
  EXPECT_FALSE(part.explored->histories.has_value());
}

// Relays a Byzantine sender's value, but one that names sequence number 2 is kept to itself.
struct Numbered {
  BOOST_HANA_DEFINE_STRUCT(Numbered, (Value, value), (SeqNo, about));
};
struct KeepsTheSecond {
  using Message = Numbered;
  BOOST_HANA_DEFINE_STRUCT(KeepsTheSecond, (bool, done));
  void broadcast(BroadcastContext<Message>& context, const Value& value) { context.send_to_all({value, {}}); }
  void receive(BroadcastContext<Message>& context, ProcessId /*from*/, const Message& m) {
    if (std::exchange(done, true)) return;
    if (m.about.value < 2) context.send_to_all({m.value, {}});
    context.deliver(m.value);
  }
};

TEST(Layers, KeepTheAdversaryOfTheWhole) {
  Catalog catalog;
  catalog.add_broadcast<KeepsTheSecond>("mine", {.symmetric = true});
  const Scenario one = scenario_of("ledger=none broadcast=mine byzantine=p3 forged-values=1 transfers=0,0,1");
  EXPECT_THAT(explore(one, catalog), Holds());
  EXPECT_THAT(explore(Scenario(one).set("transfers", "0,0,2"), catalog), Violates("broadcast-termination-2"));
}

TEST(Matchers, PrintTheTraceAndNeverPassUnknown) {
  EXPECT_THAT(::testing::PrintToString(explore(scenario_of("ledger=no-rescan"))), HasSubstr("1. p"));
  const Result cut_short = explore(scenario_of("processes=6 transfers=3"), {}, {.timeout_seconds = 1e-6});
  EXPECT_THAT(cut_short, Not(Holds()));
  EXPECT_THAT(cut_short, Not(Passes()));
}

RC_GTEST_PROP(Generators, DriveAPropertyOfTheUsersOwn, ()) {
  const Scenario scenario = *gen::scenario(scenario_of("broadcast=relay"));
  const Result result = run(scenario, *gen::workload(scenario), *gen::faults(scenario), *gen::schedule());
  RC_LOG() << result;
  RC_ASSERT(result.verdict() == Verdict::passed);
}

}  // namespace
}  // namespace mtcheck
