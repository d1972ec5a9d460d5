// Timers, loss, duplicates and restarts.
#include "checker/user_support.hpp"

#include <mtcheck/objects.hpp>

namespace user {
namespace {

const std::string two_payers = " init=2,0 transfers=2,1 ";
const std::string every_fault = "timeouts=1 drops=1 duplicates=1 restarts=1";

Result searched_built_in(const std::string& keys) { return searched(scenario_of(keys), Catalog()); }

TEST(Durable, HoldsUnderEveryFaultWithNoReadSearched) {
  const Result result = searched_built_in("protocol=durable" + two_payers + every_fault);
  EXPECT_THAT(result.strict(),
              AllOf(Holds(), Reaches("timeout"), Reaches("drop"), Reaches("duplicate"), Reaches("restart")));
  EXPECT_THAT(result.text(), HasSubstr("any number of reads"));
  EXPECT_THAT(fuzz(scenario_of("protocol=durable processes=5 runs=300 " + every_fault)),
              AllOf(Passes(), Reaches("timeout"), Reaches("drop"), Reaches("duplicate"), Reaches("restart")));
}

TEST(Durable, EachMutantNeedsItsFault) {
  for (const auto& [mutant, fault] : {std::pair("retry-pays-twice", "timeouts=1"),
                                      {"retry-pays-twice", "duplicates=1"},
                                      {"never-resends", "drops=1"},
                                      {"acks-before-write", "restarts=1"},
                                      {"reuses-number", "restarts=1"}}) {
    const std::string keys = std::string("protocol=") + mutant + two_payers;
    EXPECT_THAT(searched_built_in(keys), Holds());
    EXPECT_THAT(searched_built_in(keys + fault), Violates("agreement"));
    EXPECT_EQ(searched_built_in(keys + every_fault).verdict(), Verdict::violated);
  }
}

TEST(Restarts, CutAnOperationOffBetweenASendAndAWrite) {
  const std::string trace = searched_built_in("protocol=reuses-number" + two_payers + "restarts=1").trace();
  EXPECT_THAT(trace,
              AllOf(HasSubstr(R"("restart-after-sends-and-writes":1)"), HasSubstr(R"("result":"unknown")")));
}

TEST(Shrinking, LeavesOnlyTheFaultThatIsNeeded) {
  const std::string trace = fuzz(scenario_of("protocol=reuses-number processes=4 " + every_fault)).trace();
  EXPECT_THAT(trace,
              AllOf(HasSubstr(R"("restarts":1)"), Not(HasSubstr("drops")), Not(HasSubstr("timeouts"))));
}

TEST(Loss, ReachesALedgerOverARealBroadcastAndNoIdealOne) {
  EXPECT_THAT(searched_built_in("broadcast=relay init=1,0 duplicates=1"),
              AllOf(Holds(), Reaches("duplicate")));
  EXPECT_THAT(searched_built_in("broadcast=relay init=1,0 drops=1"), Violates("broadcast-termination-2"));
  EXPECT_THAT(searched_built_in("broadcast=best-effort init=1,0 duplicates=1"),
              Violates("broadcast-integrity"));
  for (const char* keys :
       {"drops=1", "duplicates=1", "broadcast=relay restarts=1", "broadcast=relay timeouts=1", "replicas=1",
        "protocol=durable ledger=fifo", "protocol=fastpay"})
    EXPECT_THROW(searched_built_in(keys), InputError) << keys;
}

// Counts the answers to its one question.
struct Poller {
  using Request = int;
  using Message = bool;
  BOOST_HANA_DEFINE_STRUCT(Poller, (int, answers));
  void invoke(ObjectContext<Message>& context, int /*request*/) {
    context.send(context.setup().others(), false);
  }
  void receive(ObjectContext<Message>& context, ProcessId from, bool is_answer) {
    if (!is_answer) return context.send(from, true);
    context.respond(++answers);
  }
};

TEST(Loss, ReachesObjects) {
  const std::vector<std::vector<int>> scripts{{1}, {}};
  EXPECT_THAT(explore_object<Poller>({.scripts = scripts}), Holds());
  EXPECT_THAT(explore_object<Poller>({.scripts = scripts, .drops = 1}), Violates("termination"));
  EXPECT_THAT(explore_object<Poller>({.scripts = scripts, .duplicates = 1}), Violates("no-exception"));
}

// p1 keeps all accounts. A client asks it, and asks again on a timer.
struct Teller {
  enum class Habit { sound, no_dedup, slow_to_retry, never_retries, gives_up, beats, sends_at_start };
  static inline Habit habit = Habit::sound;

  struct Message {
    BOOST_HANA_DEFINE_STRUCT(Message, (bool, is_reply), (int, number), (int, account),
                             (long, cents));  // -1 reads
  };
  using Context = ProtocolContext<Message>;
  using Replies = std::map<std::pair<unsigned, int>, long>;
  BOOST_HANA_DEFINE_STRUCT(Teller, (std::vector<long>, cents), (Replies, replies),
                           (std::optional<Message>, asked), (int, number), (long, ticks));

  void start(Context& context) {
    for (const Amount amount : context.setup().init) cents.push_back(amount.value);
    if (habit == Habit::beats) context.set_timer();
    if (habit == Habit::sends_at_start) context.send(ProcessId{0}, {});
  }
  void ask(Context& context, ProcessId account, long amount) {
    asked = {false, ++number, static_cast<int>(account.index), amount};
    context.send(ProcessId{0}, *asked);
    context.set_timer();
  }
  void transfer(Context& context, ProcessId to, Amount amount) { ask(context, to, amount.value); }
  void read(Context& context, ProcessId account) { ask(context, account, -1); }
  void timeout(Context& context, std::monostate /*timer*/) {
    if (habit == Habit::gives_up) return asked->cents < 0 ? void() : (asked.reset(), context.abort());
    if (habit == Habit::never_retries || habit == Habit::beats ||
        (habit == Habit::slow_to_retry && ticks < 3)) {
      ++ticks;
    } else {
      context.send(ProcessId{0}, *asked);
    }
    context.set_timer();
  }
  void receive(Context& context, ProcessId from, const Message& m) {
    if (!m.is_reply) return serve(context, from, m);
    if (!asked || asked->number != m.number) return;
    asked->cents < 0 ? context.answer({m.cents}) : m.cents != 0 ? context.commit() : context.abort();
    asked.reset();
    context.cancel_timer();
  }
  void serve(Context& context, ProcessId from, const Message& m) {
    const auto [reply, is_new] = replies.try_emplace({from.index, m.number});
    if (is_new || habit == Habit::no_dedup) {
      reply->second = m.cents < 0 ? cents.at(m.account) : cents[from.index] >= m.cents ? 1 : 0;
      const long moved = m.cents > 0 ? reply->second * m.cents : 0;
      cents[from.index] -= moved;
      cents.at(m.account) += moved;
    }
    context.send(from, {true, m.number, 0, reply->second});
  }
};

Result teller(Teller::Habit habit, const std::string& faults) {
  Teller::habit = habit;
  return searched<Teller>(
      scenario_of("init=0,200 transfers=0,1 amounts=100 reads=0,1 spec=linearizable " + faults));
}

TEST(WholeProcess, AnswersAReadLaterAndSaysWhatItCannotShow) {
  const Result result = teller(Teller::Habit::sound, "timeouts=1 drops=1 duplicates=1");
  EXPECT_THAT(result, AllOf(Holds(), Reaches("read")));
  EXPECT_THAT(result.text(), HasSubstr("left out   agreement, conservation, no-overdraft"));
  EXPECT_THROW(teller(Teller::Habit::sound, "property=agreement"), InputError);
  EXPECT_THAT(teller(Teller::Habit::no_dedup, ""), Holds());
  EXPECT_THAT(teller(Teller::Habit::no_dedup, "timeouts=1"), Violates("compliance"));
  EXPECT_THAT(teller(Teller::Habit::gives_up, "timeouts=1"), Violates("compliance"));
  EXPECT_THAT(teller(Teller::Habit::sends_at_start, ""), Violates("no-exception"));
}

TEST(Settling, WaitsForATimerThatCountsAndNeverConvictsOne) {
  EXPECT_THAT(teller(Teller::Habit::slow_to_retry, "drops=1"), Holds());
  const Result endless = teller(Teller::Habit::never_retries, "drops=1");
  EXPECT_EQ(endless.verdict(), Verdict::unknown);
  EXPECT_THAT(endless.text(), HasSubstr("does not settle"));
}

// Counts its timeouts after a payment, and at the last may take the money back.
struct Refunder {
  static inline int patience = 0;
  static inline bool refunds = false;

  using Message = long;
  using Context = ProtocolContext<Message>;
  BOOST_HANA_DEFINE_STRUCT(Refunder, (long, funds), (long, moved), (int, tries));

  void start(Context& context) { funds = context.setup().init[ProcessId{0}].value; }
  [[nodiscard]] Amount balance(ProcessId account) const {
    return {account.index == 0 ? funds - moved : moved};
  }
  void transfer(Context& context, ProcessId to, Amount amount) {
    if (context.self().index != 0 || amount > balance(context.self())) return context.abort();
    moved += amount.value;
    context.send(to, amount.value);
    context.set_timer();
    context.commit();
  }
  void receive(Context& /*context*/, ProcessId /*from*/, long cents) { moved += cents; }
  void timeout(Context& context, std::monostate /*timer*/) {
    if (++tries < patience) return context.set_timer();
    if (refunds) moved = 0;
  }
};

TEST(SlowSettling, NeverHoldsBeforeATimerHasDoneItsWorst) {
  const Scenario scenario = scenario_of("init=100,0 transfers=1,0 amounts=100 runs=20");
  Refunder::patience = 100;
  Refunder::refunds = false;
  EXPECT_THAT(searched<Refunder>(scenario).strict(), Holds());
  Refunder::refunds = true;
  EXPECT_THAT(searched<Refunder>(scenario), Violates("agreement"));
  Refunder::patience = 100'000;
  const Result cut_short = searched<Refunder>(scenario);
  EXPECT_EQ(cut_short.verdict(), Verdict::unknown);
  EXPECT_THAT(cut_short.text(), HasSubstr("bound the counters"));
  EXPECT_THAT(fuzz<Refunder>(scenario).text(), AllOf(HasSubstr("passed"), HasSubstr("idle rounds")));
  EXPECT_EQ(teller(Teller::Habit::beats, "").verdict(), Verdict::unknown);
}

TEST(Settling, WarnsOfWhatItLeftUnchecked) {
  EXPECT_THAT(teller(Teller::Habit::sound, "drops=2").text(),
              HasSubstr("timers fired only while runs settled"));
  EXPECT_THAT(teller(Teller::Habit::sound, "drops=2 timeouts=1").strict(), Holds());
}

TEST(WholeProcess, WithNoDiskForgetsEverything) {
  EXPECT_EQ(teller(Teller::Habit::sound, "restarts=1").verdict(), Verdict::violated);
}

}  // namespace
}  // namespace user
