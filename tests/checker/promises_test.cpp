// A true promise is used and stated. A false one is refuted, and hides no violation.
#include "checker/user_support.hpp"

#include <mtcheck/src/ledger/fifo.hpp>
#include <mtcheck/src/mutants/broadcasts.hpp>

namespace user {
namespace {

const BroadcastOptions both_promises{.symmetric = true, .counts_votes = true};
using Sound = MyBracha<Slip::none>;

Scenario byzantine_sender() { return scenario_of("ledger=none processes=4 byzantine=p4 transfers=0,0,0,1"); }

std::string effort(const Result& result) {
  const std::size_t start = result.json().find("\"nodes\"");
  return result.json().substr(start, result.json().find("\"work-seconds\"") - start);
}

TEST(SlowPromises, GiveAUsersProtocolTheSearchOfOurs) {
  const Options alone{.threads = 1};
  const Result ledger =
      explore<MyLedger>(scenario_of("transfers=2"), alone, {.symmetric = true, .buffers = true});
  EXPECT_THAT(ledger.strict(), Holds());
  EXPECT_THAT(ledger.json(), HasSubstr(R"("promises":["symmetric ledger","buffers"])"));
  EXPECT_THAT(ledger.text(), HasSubstr("promised"));
  EXPECT_EQ(effort(ledger), effort(explore(scenario_of("transfers=2"), {}, alone)));

  const Result broadcast = explore<Sound>(byzantine_sender(), alone, both_promises);
  EXPECT_THAT(broadcast.strict(), Holds());
  EXPECT_THAT(broadcast.json(), HasSubstr(R"("promises":["symmetric broadcast","counts_votes"])"));
  EXPECT_EQ(effort(broadcast), effort(explore(byzantine_sender().set("broadcast", "bracha"), {}, alone)));
  EXPECT_THAT(explore<MyLedger>().json(), Not(HasSubstr("promises")));
}

TEST(SlowPromises, LeaveTheFlawsOfABroadcastToBeFound) {
  const Scenario correct_sender = byzantine_sender().set("transfers", "1,0,0,0");
  EXPECT_THAT(searched<MyBracha<Slip::tests_first_entry>>(correct_sender, both_promises),
              Violates("broadcast-termination-1"));
  EXPECT_THAT(searched<MyBracha<Slip::delivers_again>>(correct_sender, both_promises),
              Violates("broadcast-integrity"));
}

struct DislikesTheFirst : MyLedger {
  void deliver(Context& context, TransferId id, const Payment& m) {
    if (id.sender.index != 0 || context.self().index == 0) MyLedger::deliver(context, id, m);
  }
};

TEST(FalsePromise, OfASymmetricLedger) {
  const Result result = explore<DislikesTheFirst>({}, {}, {.symmetric = true});
  EXPECT_THAT(result, Violates("agreement"));
  EXPECT_THAT(result.text(), AllOf(HasSubstr("swapping p1"), Not(HasSubstr("promised"))));
}

struct IgnoresTheThird : Sound {
  void receive(BroadcastContext<Vote>& context, ProcessId from, const Vote& vote) {
    if (context.sender().index != 2) Sound::receive(context, from, vote);
  }
};

TEST(FalsePromise, OfABroadcastThatTreatsProcessesAlike) {
  const Result result = explore<IgnoresTheThird>(scenario_of("amounts=1"), {}, {.symmetric = true});
  EXPECT_THAT(result, Violates("termination"));
  EXPECT_THAT(result.text(), HasSubstr("declared symmetric"));
}

struct DropsLargeAmounts : Sound {
  void broadcast(BroadcastContext<Vote>& context, const Value& value) {
    if (value.bytes.back() < 4) Sound::broadcast(context, value);
  }
};

TEST(FalsePromise, OfABroadcastThatTreatsValuesAlike) {
  const Result result =
      explore<DropsLargeAmounts>(scenario_of("init=2,0 transfers=1,0"), {}, {.symmetric = true});
  EXPECT_THAT(result, Violates("termination"));
  EXPECT_THAT(result.text(), HasSubstr("another value"));
}

// Sound, but a vote for one value uses up the voter's vote for another.
struct OneEchoEach {
  using Message = Vote;
  BOOST_HANA_DEFINE_STRUCT(OneEchoEach, (Sound, inner), (std::set<ProcessId>, voted));
  void broadcast(BroadcastContext<Vote>& context, const Value& value) { inner.broadcast(context, value); }
  void receive(BroadcastContext<Vote>& context, ProcessId from, const Vote& vote) {
    if (!std::holds_alternative<Echo>(vote) || voted.insert(from).second) inner.receive(context, from, vote);
  }
};

TEST(SlowFalsePromise, OfCountingVotes) {
  const Result sound = explore<OneEchoEach>(byzantine_sender(), {}, both_promises);
  EXPECT_THAT(sound, Holds());
  EXPECT_THAT(sound.text(), HasSubstr("promises counts_votes, but"));
  const Result broken = explore<detail::BrachaWith<detail::CountsRepeats>>(
      byzantine_sender().set("transfers", "1,0,0,0"), {}, both_promises);
  EXPECT_EQ(broken.verdict(), Verdict::violated);
}

struct HasOneSlotForEachSender : detail::Fifo {
  void deliver(Context& /*context*/, TransferId id, const detail::Transfer& m) {
    waiting[id.sender] = {{id.sn, m}};
  }
};

struct HasASmallInbox : MyLedger {
  void deliver(Context& context, TransferId id, const Payment& m) {
    if (inbox.size() < 2) MyLedger::deliver(context, id, m);
  }
};

TEST(FalsePromise, OfBuffering) {
  const Scenario scenario = scenario_of("init=3,0 transfers=3,0 amounts=1");
  for (const Result& result : {explore<HasOneSlotForEachSender>(scenario, {}, {.buffers = true}),
                               explore<HasASmallInbox>(scenario, {}, {.buffers = true})}) {
    EXPECT_THAT(result, Violates("agreement"));
    EXPECT_THAT(result.text(),
                AllOf(HasSubstr("promises buffers, but"), Not(HasSubstr("the search found nothing"))));
  }
}

// Applies a transfer that is next in order, with or without the funds.
struct Impatient : MyLedger {
  void deliver(Context& context, TransferId id, const Payment& payment) {
    const Amount lent =
        id.sn == last[id.sender].next() && balances.has(payment.to) ? payment.amount : Amount{0};
    balances[id.sender] += lent;
    MyLedger::deliver(context, id, payment);
    balances[id.sender] -= lent;
  }
};

template <class L>
void expect_verdicts_of_plain() {
  for (const char* keys : {"init=1,0 transfers=2,1", "init=1,0,0 transfers=1,1,0 crashes=1",
                           "byzantine=p3 init=1,0,1 transfers=1,0,2 forged-amounts=-1,1",
                           "init=2,0 transfers=2,1 crashes=1 broadcast=relay"}) {
    for (const char* property : {"agreement", "no-overdraft", "termination"}) {
      const Scenario scenario =
          scenario_of(keys).set("amounts", "1").set("reads", "0").set("property", property);
      EXPECT_EQ(searched<L>(scenario, {.buffers = true}).verdict(),
                searched<L>(scenario, {}, {.engine = detail::EngineKind::plain}).verdict())
          << keys << " " << property;
    }
  }
}

TEST(SlowLazyReceipt, KeepsTheVerdictsOfLedgersThatApplyOnDelivery) {
  expect_verdicts_of_plain<MyLedger>();
  expect_verdicts_of_plain<Impatient>();
  expect_verdicts_of_plain<WireLedger<Flaw::trusts_the_sign>>();
}

TEST(SlowPromises, AreSuggestedToASlowSearch) {
  const Scenario large = scenario_of("processes=4 transfers=3");
  const std::string text = explore<MyLedger>(large, {.timeout_seconds = 0.3}).json();
  EXPECT_THAT(text, HasSubstr("if they are true: symmetric ledger, buffers\""));
}

// Echoes to the others only.
struct EchoesToOthers : Sound {
  void receive(BroadcastContext<Vote>& context, ProcessId from, const Vote& vote) {
    const auto* init = std::get_if<Init>(&vote);
    if (init == nullptr) return Sound::receive(context, from, vote);
    if (from == context.sender() && !std::exchange(echoed, true))
      context.send(context.setup().others(), Echo{init->value});
  }
};

TEST(AlikeProcesses, TellThemselvesFromEachOther) {
  // Two honest echoes are no quorum, and a process does not hear its own.
  for (const bool symmetry : {false, true}) {
    const auto with = [&](const std::string& faults) {
      return searched<EchoesToOthers>(scenario_of("ledger=none processes=4 transfers=1,0,0,0 " + faults),
                                      both_promises, {.reductions = {.symmetry = symmetry}});
    };
    EXPECT_THAT(with("byzantine=p4"), Violates("broadcast-termination-1"));
    EXPECT_THAT(with("t=1"), Holds());
  }
}

}  // namespace
}  // namespace user
