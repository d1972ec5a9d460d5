// What the adversary can do with signatures, against code written as a stranger would write it.
#include "checker/user_support.hpp"

#include <mtcheck/src/ledger/fifo.hpp>

#include <fstream>

namespace user {
namespace {

// p1 signs each of its transfers, and perhaps shows the signature to p3.
struct Autograph {
  static inline bool shows = false;
  struct Message {
    BOOST_HANA_DEFINE_STRUCT(Message, (Signature<Digest<long>>, signature));
  };
  using Context = ProtocolContext<Message>;
  BOOST_HANA_DEFINE_STRUCT(Autograph, (Message, kept), (bool, has_seen));

  void start(Context& /*context*/) {}
  [[nodiscard]] Amount balance(ProcessId /*account*/) const { return {1}; }
  void transfer(Context& context, ProcessId /*to*/, Amount /*amount*/) {
    kept = {context.sign(Digest(1L))};
    if (shows) context.send(ProcessId{2}, kept);
    context.abort();
  }
  void receive(Context& context, ProcessId /*from*/, const Message& m) {
    has_seen |= context.self() == ProcessId{1} && m.signature.verify(ProcessId{0}, Digest(1L));
  }
};

TEST(Signatures, TheAdversaryUsesOneThatWasSentAndNoOther) {
  const Scenario scenario =
      scenario_of("transfers=1,0,0 amounts=1 byzantine=p3 reads=1,0,0 property=unseen runs=500");
  const ProtocolOptions<Autograph> about{
      .invariants = {
          {"unseen", [](const Autograph& process, const mtcheck::Setup&) { return !process.has_seen; }}}};
  Autograph::shows = false;
  EXPECT_THAT(searched<Autograph>(scenario, about), Holds());
  EXPECT_THAT(fuzz<Autograph>(scenario, {}, about), Passes());

  Autograph::shows = true;
  EXPECT_THAT(fuzz<Autograph>(scenario, {}, about), Violates("unseen"));
  const Result found = searched<Autograph>(scenario, about);
  EXPECT_THAT(found, Violates("unseen"));
  EXPECT_THAT(found.text(), HasSubstr("signed(p1 for digest(1))"));

  const std::string path = ::testing::TempDir() + "autograph.json";
  std::ofstream(path) << found.trace();
  EXPECT_THAT(replay<Autograph>(path, about), Violates("unseen"));
  Autograph::shows = false;
  EXPECT_THAT(replay<Autograph>(path, about).text(), HasSubstr("it has a signature that was not sent"));
}

enum class Flaw {
  none,
  short_quorum,
  repeats,
  any_value,
  first_only,
  trusts_names,
  any_instance,
  no_instance
};
Flaw flaw = Flaw::none;

using Claim = std::tuple<unsigned, unsigned, Digest<Value>>;
using NamedVotes = std::vector<std::pair<int, Signature<Claim>>>;
using PlacedVotes = PerProcess<std::optional<Signature<Claim>>>;

NamedVotes named(const NamedVotes& votes) { return votes; }
NamedVotes named(const PlacedVotes& votes) {
  NamedVotes list;
  for (const ProcessId p : ProcessSet::first(votes.size())) {
    if (votes[p]) list.emplace_back(p.index + 1, *votes[p]);
  }
  return list;
}

// Signed echo with one flat message, in which processes are numbers from 1.
template <class Votes>
struct FlatEcho {
  enum class Kind { propose, vote, certificate };
  struct Message {
    BOOST_HANA_DEFINE_STRUCT(Message, (Kind, kind), (Value, value), (TransferId, instance), (Votes, votes));
  };
  using Context = BroadcastContext<Message>;
  using Gathered = std::map<int, Signature<Claim>>;
  BOOST_HANA_DEFINE_STRUCT(FlatEcho, (std::optional<Value>, mine), (Gathered, gathered), (bool, voted),
                           (bool, done));

  static Claim claim(TransferId id, const Value& value) {
    return flaw == Flaw::no_instance ? Claim{0, 0, Digest(value)}
                                     : Claim{id.sender.index, id.sn.value, Digest(value)};
  }
  static Votes packed(Context& context, const Gathered& some) {
    if constexpr (std::same_as<Votes, NamedVotes>) {
      return {some.begin(), some.end()};
    } else {
      Votes votes(context.setup().n);
      for (const auto& [name, signature] : some) votes[signature.signer()] = signature;
      return votes;
    }
  }
  static std::size_t valid_votes(Context& context, const Message& m) {
    const Claim wanted = claim(flaw == Flaw::any_instance ? m.instance : context.instance(), m.value);
    std::multiset<int> names;
    for (const auto& [name, signature] : named(m.votes)) {
      const ProcessId signer =
          flaw == Flaw::trusts_names ? signature.signer() : ProcessId{static_cast<unsigned>(name - 1)};
      const bool is_taken_on_trust =
          (flaw == Flaw::first_only && !names.empty()) ||
          (flaw == Flaw::any_value && !names.empty() && signature.signer() == signer);
      if ((signature.verify(signer, wanted) || is_taken_on_trust) &&
          (flaw == Flaw::repeats || !names.contains(name)))
        names.insert(name);
    }
    return names.size();
  }

  void broadcast(Context& context, const Value& value) {
    context.send_to_all({Kind::propose, mine.emplace(value), context.instance(), packed(context, {})});
  }
  void receive(Context& context, ProcessId from, const Message& m) {
    const int self = static_cast<int>(context.self().index) + 1;
    if (m.kind == Kind::propose && from == context.sender() && !std::exchange(voted, true)) {
      context.send(from, {Kind::vote, m.value, context.instance(),
                          packed(context, {{self, context.sign(claim(context.instance(), m.value))}})});
    } else if (m.kind == Kind::vote && mine) {
      for (const auto& [name, signature] : named(m.votes)) {
        if (name == static_cast<int>(from.index) + 1 &&
            signature.verify(from, claim(context.instance(), *mine)))
          gathered[name] = signature;
      }
      if (gathered.size() < 3) return;
      context.send_to_all(
          {Kind::certificate, *std::exchange(mine, {}), context.instance(), packed(context, gathered)});
    } else if (m.kind == Kind::certificate &&
               valid_votes(context, m) >= (flaw == Flaw::short_quorum ? 2U : 3U)) {
      if (!std::exchange(done, true)) context.deliver(m.value);
    }
  }
};

template <class Votes>
Verdict verdict_on(Flaw with, const std::string& transfers) {
  flaw = with;
  return searched<FlatEcho<Votes>>(scenario_of("ledger=none processes=4 byzantine=p4 transfers=" + transfers),
                                   {.symmetric = true, .total = false}, {.shrink = detail::Shrink::no})
      .verdict();
}

TEST(SlowCertificates, EachFlawInAUsersCheckIsFound) {
  EXPECT_EQ(verdict_on<NamedVotes>(Flaw::none, "0,0,0,1"), Verdict::holds);
  EXPECT_EQ(verdict_on<PlacedVotes>(Flaw::none, "0,0,0,1"), Verdict::holds);
  EXPECT_EQ(verdict_on<NamedVotes>(Flaw::repeats, "0,0,0,1"), Verdict::violated);
  for (const Flaw one : {Flaw::short_quorum, Flaw::any_value, Flaw::first_only, Flaw::trusts_names}) {
    EXPECT_EQ(verdict_on<NamedVotes>(one, "0,0,0,1"), Verdict::violated) << static_cast<int>(one);
    EXPECT_EQ(verdict_on<PlacedVotes>(one, "0,0,0,1"), Verdict::violated) << static_cast<int>(one);
  }
}

// Each instance alone is sound here, so layers must not take them for independent.
TEST(SlowCertificates, AreReplayedInAnotherInstance) {
  EXPECT_EQ(verdict_on<NamedVotes>(Flaw::none, "1,0,0,1 forged-values=1"), Verdict::holds);
  EXPECT_EQ(verdict_on<NamedVotes>(Flaw::no_instance, "0,0,0,1"), Verdict::holds);
  EXPECT_EQ(verdict_on<NamedVotes>(Flaw::no_instance, "1,0,0,1 forged-values=1"), Verdict::violated);
  EXPECT_EQ(verdict_on<NamedVotes>(Flaw::any_instance, "1,0,0,1 forged-values=1"), Verdict::violated);
}

// PBFT's layout: a vote signs a digest and its voter's name, and a certificate lists the voters apart.
struct BallotEcho {
  struct Ballot {
    BOOST_HANA_DEFINE_STRUCT(Ballot, (Digest<Value>, digest), (int, voter));
  };
  struct Tallied {
    BOOST_HANA_DEFINE_STRUCT(Tallied, (Value, value), (Digest<Value>, digest), (std::vector<int>, voters),
                             (std::vector<Signature<Ballot>>, votes));
  };
  using Message = std::variant<Value, Signature<Ballot>, Tallied>;
  using Context = BroadcastContext<Message>;
  using Gathered = std::map<int, Signature<Ballot>>;
  BOOST_HANA_DEFINE_STRUCT(BallotEcho, (std::optional<Value>, mine), (Gathered, gathered), (bool, voted),
                           (bool, done));

  static std::size_t quorum() { return flaw == Flaw::short_quorum ? 2 : 3; }
  void broadcast(Context& context, const Value& value) { context.send_to_all(mine.emplace(value)); }
  void receive(Context& context, ProcessId from, const Message& message) {
    std::visit([&](const auto& m) { this->on(context, from, m); }, message);
  }
  void on(Context& context, ProcessId from, const Value& value) {
    if (from == context.sender() && !std::exchange(voted, true))
      context.send(from, context.sign(Ballot{Digest(value), static_cast<int>(context.self().index)}));
  }
  void on(Context& context, ProcessId from, const Signature<Ballot>& vote) {
    if (!mine || !vote.verify(from, {Digest(*mine), static_cast<int>(from.index)})) return;
    if (gathered[static_cast<int>(from.index)] = vote; gathered.size() < quorum()) return;
    Tallied tallied{*mine, Digest(*mine), {}, {}};
    for (const auto& [voter, signature] : std::exchange(gathered, {})) {
      tallied.voters.push_back(voter);
      tallied.votes.push_back(signature);
    }
    mine.reset();
    context.send_to_all(tallied);
  }
  void on(Context& context, ProcessId /*from*/, const Tallied& m) {
    if (m.voters.size() != m.votes.size() || (m.digest != Digest(m.value) && flaw != Flaw::any_value)) return;
    for (std::size_t i = 0; i < m.votes.size(); ++i) {
      if (!m.votes[i].verify({static_cast<unsigned>(m.voters[i])}, {m.digest, m.voters[i]})) return;
    }
    const std::size_t votes =
        flaw == Flaw::repeats ? m.votes.size() : std::set(m.voters.begin(), m.voters.end()).size();
    if (votes >= quorum() && !std::exchange(done, true)) context.deliver(m.value);
  }
};

TEST(SlowCertificates, FollowTheNamesOfTheirSignersAndAreMovedToOtherPayloads) {
  for (const Flaw one : {Flaw::none, Flaw::short_quorum, Flaw::repeats, Flaw::any_value}) {
    flaw = one;
    EXPECT_EQ(searched<BallotEcho>(scenario_of("ledger=none processes=4 byzantine=p4 transfers=0,0,0,1"),
                                   {.total = false})
                  .property(),
              one == Flaw::none ? "" : "broadcast-consistency")
        << static_cast<int>(one);
  }
}

Result built_in(const std::string& keys) { return searched(scenario_of(keys), Catalog()); }

TEST(SignedEcho, IsConsistentAndNotTotal) {
  const std::string keys = "ledger=none processes=4 byzantine=p4 transfers=0,0,0,1 broadcast=signed-echo";
  const Result result = built_in(keys);
  EXPECT_THAT(result.strict(), Holds());
  EXPECT_THAT(result.json(), HasSubstr(R"("left-out":["broadcast-termination-2"])"));
  EXPECT_THAT(built_in(keys + " property=broadcast-termination-2"), Violates("broadcast-termination-2"));
  EXPECT_THAT(built_in(keys + "-no-lock"), Violates("broadcast-consistency"));
  EXPECT_THAT(built_in(keys + "-relay").strict(), Holds());
}

TEST(Replicas, AreNamedCountedAndKeptFromOperations) {
  const std::string keys = "protocol=fastpay spec=unordered init=1,0 transfers=1,0 amounts=1 replicas=4 ";
  const Result result = built_in(keys + "byzantine=p1,R4");
  EXPECT_THAT(result.strict(), Holds());
  EXPECT_THAT(result.json(), AllOf(HasSubstr(R"("byzantine":["p1","r4"],"t":1,"transfers":[1,0])"),
                                   HasSubstr(R"("left-out":["conservation","agreement"])")));
  EXPECT_THAT(built_in(keys + "byzantine=p1,r3,r4 t=1"), Violates("one-certificate"));
  for (const char* bad :
       {"byzantine=p3", "byzantine=r5", "byzantine=p1,p2", "reads=1,1,1,1,1,1", "replicas=62"})
    EXPECT_THROW(built_in(keys + bad), InputError) << bad;
}

TEST(OwnReads, AreHeldToAgreementWhenItIsNamed) {
  const std::string keys = "protocol=fastpay init=1,0 transfers=1,0 amounts=1 replicas=1 property=agreement ";
  EXPECT_THAT(built_in(keys), Holds());
  EXPECT_THAT(built_in(keys + "drops=1").text(),
              HasSubstr("reads 0 in its own account, but the transfers leave it at least 1"));
}

// It is false only in mid-run, and of no single process.
TEST(JointInvariants, MeetEveryCombinationOfStates) {
  using Ledger = detail::Fifo;
  const auto first_account = [](const Ledger& ledger, const mtcheck::Setup&) {
    return ledger.balance({0}).value;
  };
  const auto within = [](long most) {
    return [most](const std::map<ProcessId, std::int64_t>& seen, const mtcheck::Setup&) {
      return seen.at({1}) - seen.at({2}) <= most;
    };
  };
  const Scenario scenario = scenario_of("init=2,0,0 transfers=2,0,0 amounts=1 runs=300");
  for (const long most : {1, 2}) {
    const LedgerOptions<Ledger> about{.buffers = true,
                                      .joint_invariants = {{"close", first_account, within(most)}}};
    const std::string broken = most == 1 ? "close" : "";
    EXPECT_EQ(searched<Ledger>(scenario, about).property(), broken);
    EXPECT_EQ(searched<Ledger>(scenario, about, {.engine = detail::EngineKind::plain}).property(), broken);
    EXPECT_EQ(fuzz<Ledger>(scenario, {}, about).property(), broken);
  }
}

}  // namespace
}  // namespace user
