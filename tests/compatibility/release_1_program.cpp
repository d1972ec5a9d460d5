// Uses every public name of release 1.0.0, and compiles against it. Never bend it to a change of the
// interface.
#include <mtcheck/generators.hpp>
#include <mtcheck/gtest.hpp>
#include <mtcheck/mtcheck.hpp>
#include <mtcheck/objects.hpp>
#include <mtcheck/protocol.hpp>

#include <rapidcheck.h>
#include <unistd.h>

#include <fstream>
#include <map>
#include <sstream>
#include <variant>

using namespace mtcheck;
using ::testing::HasSubstr;

namespace {

enum class Urgency { low, high };

struct Payment {
  BOOST_HANA_DEFINE_STRUCT(Payment, (ProcessId, to), (Amount, amount));
};

// With a window of 2 it forgets to wait for the funds, so that one type gives both verdicts.
struct Bank {
  using Message = Payment;
  using Inbox = std::map<TransferId, Payment>;
  using Memo = std::tuple<std::string, std::optional<Urgency>, std::vector<int>>;
  BOOST_HANA_DEFINE_STRUCT(Bank, (PerProcess<Amount>, balances), (PerProcess<SeqNo>, last), (Inbox, inbox),
                           (Memo, memo));

  void start(const Setup& setup) {
    balances = setup.init;
    last.resize(setup.n);
  }
  [[nodiscard]] Amount balance(ProcessId account) const { return balances[account]; }
  void transfer(LedgerContext<Payment>& context, ProcessId to, Amount amount) {
    if (amount > balances[context.setup().self]) return context.abort();
    context.broadcast(last[context.self()].next(), {to, amount});
  }
  void deliver(LedgerContext<Payment>& /*context*/, TransferId id, const Payment& payment) {
    if (balances.has(payment.to) && payment.amount.value >= 0) inbox.emplace(id, payment);
  }
  void ready(const Setup& setup, std::vector<TransferId>& out) const {
    for (const auto& [id, payment] : inbox) {
      if (id.sn == last[id.sender].next() && (setup.window == 2 || payment.amount <= balances[id.sender]))
        out.push_back(id);
    }
  }
  void apply(LedgerContext<Payment>& context, TransferId id) {
    const Payment payment = inbox.extract(id).mapped();
    balances[id.sender] -= payment.amount;
    balances[payment.to] += payment.amount;
    last[id.sender] = id.sn;
    context.applied(id, payment.to, payment.amount);
    if (id.sender == context.self()) context.commit();
  }
};

struct First {
  BOOST_HANA_DEFINE_STRUCT(First, (Value, value));
};
struct Again {
  BOOST_HANA_DEFINE_STRUCT(Again, (Value, value));
};

struct Gossip {
  using Message = std::variant<First, Again>;
  BOOST_HANA_DEFINE_STRUCT(Gossip, (bool, delivered));

  void broadcast(BroadcastContext<Message>& context, const Value& value) {
    context.send_to_all(First{value});
  }
  void receive(BroadcastContext<Message>& context, ProcessId /*from*/, const Message& message) {
    if (std::exchange(delivered, true)) return;
    const Value value = std::visit([](const auto& either) { return either.value; }, message);
    context.send(context.setup().others() - ProcessSet::of(context.sender()), Again{value});
    if (context.self() != context.sender()) context.send(context.sender(), Again{value});
    context.deliver(value);
  }
};

struct Add {
  BOOST_HANA_DEFINE_STRUCT(Add, (std::int64_t, number));
};

// It answers before the others know.
struct Counter {
  using Request = Add;
  using Message = Add;
  BOOST_HANA_DEFINE_STRUCT(Counter, (std::int64_t, sum));

  void invoke(ObjectContext<Add>& context, const Add& request) {
    context.send(context.setup().everyone() - ProcessSet::of(context.self()), request);
    context.respond(sum += request.number);
  }
  void receive(ObjectContext<Add>& /*context*/, ProcessId /*from*/, const Add& message) {
    sum += message.number;
  }
};

static_assert(Ledger<Bank> && Broadcast<Gossip> && Replica<Counter>);

Scenario two_processes() { return Scenario::from_toml("init = [1, 1]").set("amounts", "1,2"); }

Catalog my_catalog() {
  const Condition<Bank> small{"small-inbox", [](const Bank& bank, const Setup& setup) {
                                return bank.inbox.size() <= setup.n + setup.t;
                              }};
  const Condition<Bank> waits{"waits", [](const Bank& bank, const Setup&) { return !bank.inbox.empty(); }};
  Catalog catalog;
  catalog.add_ledger<Bank>("bank", LedgerOptions<Bank>{"a bank", {small}, {waits}, true})
      .add_broadcast<Gossip>("gossip", BroadcastOptions{"all relay", true})
      .add_specification({"one-order", "as sequential", Specification::Order::process,
                          Specification::Shared::everything, false, false, false});
  return catalog;
}

TEST(Release1, Vocabulary) {
  const ProcessId p2{1};
  EXPECT_EQ(to_string(p2) + std::to_string(p2.index), "p21");
  EXPECT_EQ(Amount::largest() + Amount{1}, Amount::largest());
  EXPECT_EQ(Amount::smallest() - Amount{1}, Amount::smallest());
  EXPECT_EQ((TransferId{.sender = p2, .sn = SeqNo{}.next()}).sn.value, 1U);

  ProcessSet some = ProcessSet::first(3);
  some.erase(p2);
  EXPECT_TRUE(!some.contains(p2) && (some & ProcessSet::of(p2)).empty());
  EXPECT_TRUE((some | ProcessSet::of(p2)).includes(ProcessSet::first(2)));
  some.insert(p2);
  PerProcess<int> visits(some.size());
  for (const ProcessId p : some) ++visits[p];
  EXPECT_EQ(std::vector(visits.begin(), visits.end()), std::vector(visits.size(), 1));

  const mtcheck::Setup setup{p2, 2, 0, PerProcess<Amount>(2), 1};
  EXPECT_EQ(setup.others(), ProcessSet::first(1));
  EXPECT_THROW(explore(Scenario().set("processes", "many")), InputError);
}

TEST(Release1, OneProtocol) {
  const Result result = explore<Bank>(two_processes(), Options{600, std::uint64_t{1} << 32U, 1, true});
  EXPECT_THAT(result, Holds());
  EXPECT_THAT(result, Reaches("commit"));
  EXPECT_TRUE(result.verdict() == Verdict::holds && result.reached("commit"));
  EXPECT_EQ(result.property() + result.trace(), "");
  EXPECT_THAT(result.json(), HasSubstr("\"histories\":"));
  EXPECT_THAT((std::ostringstream() << result).str(), HasSubstr(result.text()));
  EXPECT_EQ(fuzz<Bank>(two_processes().set("runs", "20"), {.threads = 1}).verdict(), Verdict::passed);
  EXPECT_THAT(explore<Gossip>(two_processes().set("crashes", "1")), Holds());
  EXPECT_EQ(explore(Scenario().set("processes", "6"), {}, {.timeout_seconds = 1e-9}).verdict(),
            Verdict::unknown);
}

TEST(Release1, ACatalogAndATrace) {
  const std::string path = ::testing::TempDir() + "mtcheck_release_1_" + std::to_string(getpid());
  std::ofstream(path) << "init = [1, 1]\nledger = 'bank'\nbroadcast = 'gossip'\nruns = 20\n";
  const Catalog catalog = my_catalog();
  EXPECT_THAT(explore(Scenario::from_file(path), catalog, {.max_memory_bytes = 1U << 31U, .count = false}),
              Reaches("waits"));
  EXPECT_THAT(fuzz(Scenario::from_file(path).set("spec", "one-order").set("reads", "0"), catalog, {}),
              Passes());
  const std::array words{"mine", "explore", path.c_str(), "--property", "small-inbox"};
  EXPECT_EQ(run_command_line(words.size(), words.data(), catalog), 0);

  const Result broken = explore<Bank>(two_processes().set("window", "2").set("property", "no-overdraft"));
  EXPECT_EQ(broken.verdict(), Verdict::violated);
  std::ofstream(path) << broken.trace();
  EXPECT_THAT(replay<Bank>(path), Violates("no-overdraft"));
  EXPECT_EQ(replay(path, catalog, Scenario().set("ledger", "bank").set("window", "1")).verdict(),
            Verdict::unknown);
  std::remove(path.c_str());
}

TEST(Release1, Generators) {
  const Catalog catalog = my_catalog();
  EXPECT_TRUE(rc::check([&] {
    const Scenario scenario =
        *gen::scenario(Scenario().set("ledger", "bank").set("property", "agreement"), 3);
    const Workload workload = *gen::workload(scenario);
    const FaultPlan faults = *gen::faults(scenario);
    const Schedule schedule = *gen::schedule();
    RC_LOG() << scenario;
    RC_ASSERT(run(scenario, workload, faults, schedule, catalog).verdict() == Verdict::passed);
  }));
}

TEST(Release1, Objects) {
  const ObjectProperty counts{"counts", [](const std::vector<Call>& calls) -> std::optional<std::string> {
                                for (const Call& early : calls) {
                                  for (const Call& late : calls) {
                                    if (early.precedes(late) && late.result == 1)
                                      return to_string(late.process) + " missed call " +
                                             std::to_string(early.index) + " among " +
                                             std::to_string(late.began_after.size());
                                  }
                                }
                                return {};
                              }};
  ObjectScenario<Add> scenario{.scripts = {{{1}}, {{1}}}, .crashes = 1, .t = 1, .properties = {}};
  EXPECT_THAT(explore_object<Counter>(scenario), Holds());
  scenario.properties = {{.name = counts.name, .refute = counts.refute}};
  EXPECT_THAT(explore_object<Counter>(scenario, {.threads = 1}), Violates("counts"));
}

}  // namespace
