// Broken protocols that a weaker checker would let pass, one of each kind.
#include "checker/user_support.hpp"

#include <thread>

namespace user {
namespace {

using Wires = WireLedger<Flaw::none>;

Scenario one_byzantine_of_four(const std::string& keys) {
  return scenario_of("processes=4 byzantine=p4 " + keys);
}

TEST(Reports, AreNoEvidence) {
  EXPECT_THAT(searched<NeverCredits>({}), Violates("agreement"));
  EXPECT_THAT(fuzz<NeverCredits>(), Violates("agreement"));
  EXPECT_THAT(searched<WireLedger<Flaw::throws_when_short>>(scenario_of("init=2,2,2")),
              Violates("no-exception"));
}

// Correct, but it reports only what concerns its own account.
struct ReportsItsOwn : MyLedger {
  void deliver(Context& context, TransferId id, const Payment& payment) {
    detail::Effects effects;
    Context inner(context.setup(), effects);
    MyLedger::deliver(inner, id, payment);
    for (const detail::Effect& effect : effects) {
      if (effect.kind == detail::Effect::Kind::commit) {
        context.commit();
      } else if (effect.id.sender == context.self() || effect.payee == context.self()) {
        context.applied(effect.id, effect.payee, effect.amount);
      }
    }
  }
};

TEST(Reports, ThatAreLeftOutConvictNobody) {
  EXPECT_THAT(explore<ReportsItsOwn>(scenario_of("init=1,0,0 amounts=1 transfers=1,1,0 reads=0")), Holds());
}

struct MovesNoMoney : MyLedger {
  void transfer(Context& context, ProcessId /*to*/, Amount /*amount*/) { context.commit(); }
};

TEST(Agreement, AsksForTheHistoryWhileNoByzantineProcessHasPaid) {
  EXPECT_THAT(fuzz<MovesNoMoney>(scenario_of("byzantine=p3 reads=0")), Violates("agreement"));
}

struct CountsItsReads {
  using Message = Payment;
  BOOST_HANA_DEFINE_STRUCT(CountsItsReads, (MyLedger, inner), (mutable bool, was_read));
  void start(const mtcheck::Setup& setup) { inner.start(setup); }
  Amount balance(ProcessId account) const { return was_read = true, inner.balance(account); }
  void transfer(MyLedger::Context& context, ProcessId to, Amount amount) {
    inner.transfer(context, to, amount);
  }
  void deliver(MyLedger::Context& context, TransferId id, const Payment& payment) {
    was_read = false;
    inner.deliver(context, id, payment);
  }
};

TEST(Reads, ThatChangeTheStateGetNoVerdict) {
  EXPECT_THAT(explore<CountsItsReads>().text(), AllOf(HasSubstr("unknown"), HasSubstr("balance()")));
}

TEST(Adversary, ForgesPlainIntegersAsMoney) {
  const Scenario scenario = scenario_of("byzantine=p3");
  const auto caught = AnyOf(Violates("no-overdraft"), Violates("termination"));
  EXPECT_THAT(searched<WireLedger<Flaw::trusts_the_sign>>(scenario), caught);
  EXPECT_THAT(fuzz<WireLedger<Flaw::trusts_the_sign>>(scenario), caught);
  const Result sound = explore<Wires>(scenario);
  EXPECT_THAT(sound.strict(), Holds());
  EXPECT_THAT(sound.text(), HasSubstr("Wire.cents: chosen values"));
  EXPECT_THAT(sound.json(), HasSubstr(R"("forged-cuts":["Wire.cents)"));
}

TEST(SlowAdversary, ForgesValuesOnEitherSideOfTheHonestOne) {
  const Scenario scenario = one_byzantine_of_four("ledger=none transfers=1,0,0,0");
  EXPECT_THAT(searched<MyBracha<Slip::tests_first_entry>>(scenario), Violates("broadcast-termination-1"));
  EXPECT_THAT(fuzz<MyBracha<Slip::tests_first_entry>>(scenario), Violates("broadcast-termination-1"));
}

TEST(SlowAdversary, ForgesTheHonestValue) {
  const Scenario scenario = one_byzantine_of_four("ledger=wire init=5,0,0,0 transfers=0 forged-values=1")
                                .set("script", "p1 pays p2 5");
  const Catalog catalog =
      Catalog().add_ledger<Wires>("wire").add_broadcast<MyBracha<Slip::delivers_again>>("again");
  EXPECT_THAT(searched(Scenario(scenario).set("broadcast", "again"), catalog),
              Violates("broadcast-integrity"));
}

TEST(SlowAdversary, ForgesAQuorumOfNames) {
  const Scenario scenario = one_byzantine_of_four("ledger=none transfers=1,0,0,1");
  EXPECT_THAT(searched<TrustsNames>(scenario), Violates("broadcast-validity"));
  EXPECT_THAT(fuzz<TrustsNames>(scenario), Not(Passes()));
}

TEST(SlowAdversary, LeavesACorrectBroadcastStanding) {
  for (const char* sender : {"transfers=1,0,0,0", "transfers=0,0,0,1"})
    EXPECT_THAT(
        explore<MyBracha<Slip::none>>(one_byzantine_of_four(std::string("ledger=none ") + sender)).strict(),
        Holds());
}

enum class Purpose : std::uint8_t { payment, refund = 7 };
struct Sealed {
  BOOST_HANA_DEFINE_STRUCT(Sealed, (Payment, payment), (Purpose, purpose), (std::string, network),
                           (std::uint64_t, checksum));
};

std::uint64_t checksum_of(const Payment& payment) {
  return (payment.to.index + 31 * static_cast<std::uint64_t>(payment.amount.value) + 7) * 0x9E3779B97F4A7C15U;
}

// Only a message with a fitting checksum and the right name gets as far as the flaw.
template <bool refunds_are_free>
struct SealedLedger {
  using Message = Sealed;
  using Context = LedgerContext<Sealed>;
  BOOST_HANA_DEFINE_STRUCT(SealedLedger, (PerProcess<Amount>, balances), (SeqNo, sn));

  void start(const mtcheck::Setup& setup) { balances = setup.init; }
  [[nodiscard]] Amount balance(ProcessId account) const { return balances[account]; }
  void transfer(Context& context, ProcessId to, Amount amount) {
    if (amount > balances[context.self()]) return context.abort();
    context.broadcast(sn = sn.next(), {{to, amount}, Purpose::payment, "mainnet", checksum_of({to, amount})});
  }
  void deliver(Context& context, TransferId id, const Sealed& m) {
    const auto [to, amount] = m.payment;
    if (m.network != "mainnet" || m.checksum != checksum_of(m.payment) || !balances.has(to)) return;
    if (amount < Amount{0} || amount > balances[id.sender]) return;
    if (m.purpose != Purpose::refund || !refunds_are_free) balances[id.sender] -= amount;
    balances[to] += amount;
    context.applied(id, to, amount);
    if (id.sender == context.self()) context.commit();
  }
};

TEST(SlowAdversary, ReachesHashesStringsAndEnums) {
  const Scenario scenario = scenario_of("byzantine=p3 transfers=0,0,1 amounts=1");
  EXPECT_THAT(searched<SealedLedger<true>>(scenario), Violates("conservation"));
  EXPECT_THAT(fuzz<SealedLedger<true>>(scenario), Violates("conservation"));
  EXPECT_THAT(explore<SealedLedger<false>>(scenario), Holds());
}

// No forged ticket is ever valid, since no honest process ever sends one.
struct Ticket {
  BOOST_HANA_DEFINE_STRUCT(Ticket, (Value, value), (std::uint64_t, secret));
};
struct HasABackDoor {
  using Message = std::variant<Init, Ticket>;
  BOOST_HANA_DEFINE_STRUCT(HasABackDoor, (bool, done));
  void broadcast(BroadcastContext<Message>& context, const Value& value) { context.send_to_all(Init{value}); }
  void receive(BroadcastContext<Message>& context, ProcessId from, const Message& m) {
    const auto* ticket = std::get_if<Ticket>(&m);
    if ((ticket != nullptr ? ticket->secret != 0xC0FFEE : from != context.sender()) ||
        std::exchange(done, true))
      return;
    context.deliver(ticket != nullptr ? ticket->value : std::get<Init>(m).value);
  }
};

TEST(Adversary, WarnsOfAMessageThatItCouldNotBuild) {
  const Scenario scenario = scenario_of("ledger=none byzantine=p3 transfers=1,0,0 runs=200");
  for (const Result& result : {explore<HasABackDoor>(scenario), fuzz<HasABackDoor>(scenario)}) {
    EXPECT_THAT(result, Passes());
    EXPECT_THAT(result.text(), AllOf(HasSubstr("no forged Ticket"), Not(HasSubstr("no forged Init"))));
    EXPECT_EQ(result.strict().verdict(), Verdict::unknown);
  }
}

// Finds out only on delivery that the funds are short, so every call uses up a transfer.
struct AbortsLate : MyLedger {
  void transfer(Context& context, ProcessId to, Amount amount) {
    context.broadcast(last[context.self()].next(),
                      {to, amount > balances[context.self()] ? Amount{0} : amount});
  }
  void deliver(Context& context, TransferId id, const Payment& payment) {
    if (payment.amount != Amount{0}) return MyLedger::deliver(context, id, payment);
    last[id.sender] = id.sn;
    if (id.sender == context.self()) context.abort();
  }
};

TEST(Bounds, HoldInRandomRunsOfALedgerThatAbortsLate) {
  const LedgerOptions<AbortsLate> about{
      .invariants = {{"one-each", [](const MyLedger& ledger, const mtcheck::Setup& setup) {
                        return ledger.last[setup.self].value <= 1;
                      }}}};
  const Result result = fuzz<AbortsLate>(scenario_of("transfers=1 runs=300 property=one-each"), {}, about);
  EXPECT_THAT(result, AllOf(Passes(), Reaches("late-abort")));
}

// The count is outside the fields, so a search that loads states never sees it grow as a live ledger does.
struct Wears : MyLedger {
  static std::map<const Wears*, int>& wear() {
    thread_local std::map<const Wears*, int> of_each;
    return of_each;
  }
  void start(const mtcheck::Setup& setup) {
    wear()[this] = 0;
    MyLedger::start(setup);
  }
  void deliver(Context& context, TransferId id, const Payment& payment) {
    const bool is_live = ++wear()[this] == static_cast<int>(id.sn.value);
    if (is_live && id.sn.value == 2 && id.sender != context.self()) return void(last[id.sender] = id.sn);
    MyLedger::deliver(context, id, payment);
  }
};

TEST(SecondOpinion, SeesWhatSavingAndLoadingHides) {
  const Scenario scenario = scenario_of("init=2,0 transfers=2,0 amounts=1");
  ASSERT_THAT(searched<Wears>(scenario), Holds());
  const Result result = explore<Wears>(scenario, {.threads = 1});
  EXPECT_THAT(result, Violates("agreement"));
  EXPECT_THAT(result.text(), HasSubstr("the search found nothing"));
}

struct Dawdles : MyLedger {
  void start(const mtcheck::Setup& setup) {
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
    MyLedger::start(setup);
  }
};

TEST(SlowFuzz, ThatManagesAHandfulOfRunsWarns) {
  const Result result = fuzz<Dawdles>({}, {.timeout_seconds = 1, .threads = 1});
  EXPECT_THAT(result.text(), HasSubstr("the time was enough for only"));
  EXPECT_THAT(result.strict(), Not(Passes()));
}

}  // namespace
}  // namespace user
