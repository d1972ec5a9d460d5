// Correct broadcasts, each in another style. Only the simulator calls forge().
#pragma once

#include <bit>
#include <map>
#include <optional>
#include <set>
#include <utility>
#include <variant>

#include "mutants.hpp"
#include "world.hpp"

namespace mutation {

struct Init {
  BOOST_HANA_DEFINE_STRUCT(Init, (Value, value));
};
struct Echo {
  BOOST_HANA_DEFINE_STRUCT(Echo, (Value, value));
};
struct Ready {
  BOOST_HANA_DEFINE_STRUCT(Ready, (Value, value));
};

// Bracha's broadcast with a variant, and a set of voters for each value.
struct Bracha : Mutable<"bracha"> {
  using Message = std::variant<Init, Echo, Ready>;
  using Votes = std::map<Value, std::set<ProcessId>>;
  BOOST_HANA_DEFINE_STRUCT(Bracha, (Votes, echoes), (Votes, readies), (bool, echoed), (bool, readied),
                           (bool, done));

  void broadcast(auto& context, const Value& value) {
    context.send(rather<"init-to">(context.setup().everyone(), context.setup().others()), Init{value});
  }
  void receive(auto& context, ProcessId from, const Message& message) {
    const std::size_t n = context.setup().n;
    const std::size_t t = context.setup().t;
    if (const auto* init = std::get_if<Init>(&message)) {
      if (!equal<"from-sender">(from, context.sender()) || when<"echoed">(std::exchange(echoed, true)))
        return;
      context.send(rather<"echo-to">(context.setup().everyone(), context.setup().others()),
                   Echo{init->value});
    } else if (const auto* echo = std::get_if<Echo>(&message)) {
      echoes[echo->value].insert(rather<"echoer">(from, context.sender()));
      const auto entry = rather<"echo-entry">(echoes.find(echo->value), echoes.begin());
      if (less<"echo-quorum">(n + t, 2 * entry->second.size())) be_ready(context, entry->first);
    } else {
      const Value& value = std::get<Ready>(message).value;
      readies[value].insert(from);
      const std::size_t votes =
          rather<"ready-entry">(readies.find(value), std::prev(readies.end()))->second.size();
      if (less<"amplify">(t, votes)) be_ready(context, value);
      if (less<"ready-quorum">(2 * t, votes) && !when<"done">(std::exchange(done, true)))
        context.deliver(value);
    }
  }
  void be_ready(auto& context, const Value& value) {
    if (!when<"readied">(std::exchange(readied, true))) context.send_to_all(Ready{value});
  }

  static Message forge(const Value& value, const Value& /*other*/, Dice& dice) {
    return dice.any_of<Message>({Init{value}, Echo{value}, Ready{value}});
  }
};

// Bracha's broadcast with an enum for the phase, and one slot for each voter's first vote.
struct Slotted : Mutable<"slotted"> {
  enum Phase : int { propose = 1, echo = 2, ready = 4 };
  struct Message {
    BOOST_HANA_DEFINE_STRUCT(Message, (Phase, phase), (Value, value));
  };
  using Slots = std::vector<std::optional<Value>>;
  BOOST_HANA_DEFINE_STRUCT(Slotted, (Slots, echoes), (Slots, readies), (int, sent), (bool, done));

  void broadcast(auto& context, const Value& value) {
    say(context, rather<"first-phase">(propose, echo), value);
  }
  void receive(auto& context, ProcessId from, const Message& m) {
    const int n = static_cast<int>(context.setup().n);
    const int t = static_cast<int>(context.setup().t);
    if (m.phase == propose) {
      if (when<"from-sender">(from == context.sender())) say(context, rather<"answer">(echo, ready), m.value);
      return;
    }
    Slots& slots = when<"is-echo">(m.phase == echo) ? echoes : readies;
    slots.resize(n);
    if (when<"has-voted">(slots.at(from.index).has_value())) return;
    slots.at(from.index) = m.value;
    int votes = 0;
    for (const auto& slot : slots) votes += slot && equal<"same-value">(*slot, m.value) ? 1 : 0;
    const int needed = m.phase == echo ? number<"echo-quorum">(n - t) : number<"amplify">(t + 1);
    if (votes >= needed) say(context, ready, m.value);
    if (when<"is-ready">(m.phase == ready) && votes >= number<"ready-quorum">(2 * t + 1) && !done) {
      done = does<"finish">();
      if (does<"deliver">()) context.deliver(m.value);
    }
  }
  void say(auto& context, Phase phase, const Value& value) {
    if (rather<"said">(sent & phase, sent & ~propose) != 0) return;
    sent = rather<"remember">(sent | phase, int{phase});
    context.send_to_all(Message{phase, value});
  }

  static Message forge(const Value& value, const Value& /*other*/, Dice& dice) {
    return {dice.any_of<Phase>({propose, echo, ready}), value};
  }
};

// Bracha's broadcast with votes on hashes, counted in bit masks. Only an echo carries the value.
struct Hashed : Mutable<"hashed"> {
  struct Witness {
    BOOST_HANA_DEFINE_STRUCT(Witness, (Value, value), (std::uint64_t, digest));
  };
  struct Accept {
    BOOST_HANA_DEFINE_STRUCT(Accept, (std::uint64_t, digest));
  };
  using Message = std::variant<Init, Witness, Accept>;
  struct Tally {
    BOOST_HANA_DEFINE_STRUCT(Tally, (std::optional<Value>, value), (unsigned, witnesses),
                             (unsigned, accepts));
  };
  using Tallies = std::map<std::uint64_t, Tally>;
  BOOST_HANA_DEFINE_STRUCT(Hashed, (Tallies, tallies), (bool, witnessed), (bool, accepted), (bool, done));

  static std::uint64_t hash(const Value& value) { return fnv_hash(value.bytes); }

  void broadcast(auto& context, const Value& value) { context.send_to_all(Init{value}); }
  void receive(auto& context, ProcessId from, const Message& message) {
    if (const auto* init = std::get_if<Init>(&message)) {
      if (from != context.sender() || witnessed) return;
      witnessed = does<"witness-once">();
      context.send_to_all(Witness{init->value, whole<"sent-digest">(hash(init->value))});
    } else if (const auto* witness = std::get_if<Witness>(&message)) {
      if (!equal<"genuine">(witness->digest, hash(witness->value))) return;
      if (does<"keep-value">()) tallies[witness->digest].value = witness->value;
      add(tallies[witness->digest].witnesses, from);
      advance(context, witness->digest, does<"late-value">());
    } else {
      add(tallies[std::get<Accept>(message).digest].accepts, from);
      advance(context, std::get<Accept>(message).digest, does<"late-accept">());
    }
  }
  static void add(unsigned& voters, ProcessId voter) {
    const unsigned bit = 1U << voter.index;
    voters = rather<"or-not-xor">(voters | bit, voters ^ bit);
  }
  void advance(auto& context, std::uint64_t digest, bool may_deliver) {
    const int n = static_cast<int>(context.setup().n);
    const int t = static_cast<int>(context.setup().t);
    const Tally& tally = tallies[digest];
    const int accepts = std::popcount(rather<"accepts">(tally.accepts, tally.accepts | tally.witnesses));
    if ((at_most<"witness-quorum">(n - t, std::popcount(tally.witnesses)) || less<"amplify">(t, accepts)) &&
        !std::exchange(accepted, true))
      context.send_to_all(Accept{number<"accepted-digest">(digest)});
    if (may_deliver && less<"accept-quorum">(2 * t, accepts) && when<"has-value">(tally.value.has_value()) &&
        !std::exchange(done, true))
      context.deliver(tally.value.value());
  }

  static Message forge(const Value& value, const Value& other, Dice& dice) {
    return dice.any_of<Message>(
        {Init{value}, Witness{value, hash(dice.one_in(4) ? other : value)}, Accept{hash(value)}});
  }
};

// For crashes: pass a value on, one process at a time, before delivering it.
struct Relayed : Mutable<"relayed"> {
  using Message = Init;
  BOOST_HANA_DEFINE_STRUCT(Relayed, (int, copies));

  void broadcast(auto& context, const Value& value) {
    if (does<"start">()) context.send(context.self(), Init{value});
  }
  void receive(auto& context, ProcessId from, const Init& m) {
    if (less<"seen">(0, copies)) return;
    copies = number<"copies">(1);
    if (!does<"deliver-last">()) context.deliver(m.value);
    if (does<"others-relay">() || context.self() == context.sender()) {
      const auto n = static_cast<int>(context.setup().n);
      for (int i = number<"first">(0); i < number<"end">(n); ++i) {
        const ProcessId to{static_cast<std::uint32_t>(i)};
        if (!equal<"has-it">(to, from) && to != context.self()) context.send(to, m);
      }
    }
    if (does<"deliver-last">()) context.deliver(m.value);
  }
};

// For crashes that lose messages: deliver what more than t processes hold.
struct Acked : Mutable<"acked"> {
  using Message = Init;
  BOOST_HANA_DEFINE_STRUCT(Acked, (std::vector<ProcessId>, holders), (bool, relayed));

  void broadcast(auto& context, const Value& value) { relay(context, value); }
  void receive(auto& context, ProcessId from, const Init& m) {
    if (does<"relay">()) relay(context, m.value);
    if (when<"counted">(std::ranges::count(holders, from) > 0)) return;
    holders.push_back(rather<"holder">(from, context.self()));
    if (equal<"quorum">(holders.size(), number<"holders">(context.setup().t + 1))) context.deliver(m.value);
  }
  void relay(auto& context, const Value& value) {
    if (relayed) return;
    relayed = true;
    context.send(rather<"relay-to">(context.setup().everyone(), context.setup().others()), Init{value});
  }
};

}  // namespace mutation
