// Algorithm 1 as one would deploy it: on a network that loses and repeats messages, at processes that
// restart. A transfer is on the disk before it is sent, applied or acknowledged.
#pragma once

#include <mtcheck/src/whole_process.hpp>

#include <map>

namespace mtcheck::detail {
namespace durable {

struct Copy {
  BOOST_HANA_DEFINE_STRUCT(Copy, (TransferId, id), (ProcessId, to), (Amount, amount));
};
struct Ack {
  BOOST_HANA_DEFINE_STRUCT(Ack, (TransferId, id));
};
struct Resend {};
struct Flush {};

using Message = std::variant<Copy, Ack>;
using Timer = std::variant<Resend, Flush>;
using Log = std::map<TransferId, Copy>;

struct Rules {
  static constexpr bool applies_once = true;
  static constexpr bool resends = true;
  static constexpr bool writes_before_ack = true;
  static constexpr bool writes_before_send = true;
};

struct State {
  using Context = ProtocolContext<Message, Log, Timer>;
  using Lacking = std::map<TransferId, ProcessSet>;
  BOOST_HANA_DEFINE_STRUCT(State, (Log, log), (Lacking, lacking),  // those that have not acknowledged
                           (PerProcess<Amount>, account), (PerProcess<SeqNo>, del));
};

template <class R>
struct With : State {
  void start(Context& context) {
    account = context.setup().init;
    del.resize(account.size());
  }

  void recover(Context& context, const Log& disk) {
    start(context);
    for (const auto& [id, copy] : disk) hold(context, copy, id.sender);
    apply_all(context);
  }

  [[nodiscard]] Amount balance(ProcessId j) const { return account[j]; }

  void transfer(Context& context, ProcessId to, Amount amount) {
    const ProcessId self = context.self();
    if (amount > account[self]) return context.abort();
    const Copy copy{{self, del[self].next()}, to, amount};
    hold(context, copy, self);
    if (R::writes_before_send) context.write(log);
    context.send(context.setup().others(), copy);
    if (!R::writes_before_send) context.write(log);
    apply_all(context);
    context.commit();
  }

  void receive(Context& context, ProcessId from, const Message& message) {
    std::visit([&](const auto& m) { this->on(context, from, m); }, message);
  }

  void on(Context& context, ProcessId from, const Copy& copy) {
    if (!account.has(copy.id.sender) || !account.has(copy.to) || copy.amount < Amount{0}) return;
    if (!log.contains(copy.id)) {
      hold(context, copy, from);
      R::writes_before_ack ? context.write(log) : context.set_timer(Flush{});
    } else if (!R::applies_once && copy.id.sn <= del[copy.id.sender]) {
      apply(context, copy);
    }
    apply_all(context);
    context.send(from, Ack{copy.id});
  }

  void on(Context& context, ProcessId from, const Ack& ack) {
    const auto found = lacking.find(ack.id);
    if (found == lacking.end()) return;
    found->second.erase(from);
    if (found->second.empty()) lacking.erase(found);
    if (lacking.empty()) context.cancel_timer(Resend{});
  }

  void timeout(Context& context, const Timer& timer) {
    if (std::holds_alternative<Flush>(timer)) return context.write(log);
    for (const auto& [id, processes] : lacking) context.send(processes, log.at(id));
    context.set_timer(Resend{});
  }

  void hold(Context& context, const Copy& copy, ProcessId from) {
    log.emplace(copy.id, copy);
    const ProcessSet rest = context.setup().others() - ProcessSet::of(from) - ProcessSet::of(copy.id.sender);
    if (rest.empty()) return;
    lacking[copy.id] = rest;
    if (R::resends) context.set_timer(Resend{});
  }

  void apply(Context& context, const Copy& copy) {
    account[copy.id.sender] -= copy.amount;
    account[copy.to] += copy.amount;
    context.applied(copy.id, copy.to, copy.amount);
  }

  void apply_all(Context& context) {
    for (bool applied = true; std::exchange(applied, false);) {
      for (const ProcessId j : context.setup().clients()) {
        const auto next = log.find({j, del[j].next()});
        if (next == log.end() || next->second.amount > account[j]) continue;
        del[j] = del[j].next();
        apply(context, next->second);
        applied = true;
      }
    }
  }
};

}  // namespace durable
}  // namespace mtcheck::detail
