// Makes the erased form of a ledger or a broadcast from its type.
#pragma once

#include <mtcheck/checker/catalog/ports.hpp>

#include <map>

namespace mtcheck::detail {

template <Ledger L>
class ErasedLedger final : public LedgerPort {
 public:
  void start(const Setup& setup) override { ledger_.start(setup); }
  void save(Bytes& out) const override { encode(ledger_, out); }
  void load(ByteReader& in) override { decode(ledger_, in); }
  [[nodiscard]] Json state() const override { return to_json(ledger_); }
  [[nodiscard]] const void* address() const override { return &ledger_; }

  void view(const Setup& setup, std::vector<Amount>& balances) const override {
    balances.resize(setup.n);
    for (const ProcessId j : setup.everyone()) balances[j.index] = ledger_.balance(j);
  }
  void transfer(const Setup& setup, ProcessId to, Amount amount, Effects& out) override {
    Context context(setup, out);
    ledger_.transfer(context, to, amount);
  }
  void deliver(const Setup& setup, TransferId id, std::string_view value, Effects& out) override {
    Context context(setup, out);
    ledger_.deliver(context, id, from_bytes<typename L::Message>(value));
  }
  void ready(const Setup& setup, std::vector<TransferId>& ids) const override {
    if constexpr (HasReady<L>) ledger_.ready(setup, ids);
  }
  void apply(const Setup& setup, TransferId id, Effects& out) override {
    if constexpr (HasApply<L>) {
      Context context(setup, out);
      ledger_.apply(context, id);
    }
  }

 private:
  using Context = LedgerContext<typename L::Message>;
  L ledger_{};
};

template <Broadcast B>
class ErasedBroadcast final : public BroadcastPort {
 public:
  // An instance in its initial state is left out, so that a message which it ignores changes nothing.
  void save(Bytes& out) const override {
    static const Bytes initial = to_bytes(B{});
    for (const auto& [id, instance] : instances_) {
      const std::size_t entry = out.size();
      encode(true, out);
      encode(id, out);
      const std::size_t state = out.size();
      encode(instance, out);
      if (std::string_view(out).substr(state) == initial) out.resize(entry);
    }
    encode(false, out);
  }
  void load(ByteReader& in) override {
    instances_.clear();
    while (in.take_unsigned() != 0) {
      TransferId id;
      decode(id, in);
      decode(instances_[id], in);
    }
  }
  void state(const ValueCodec& codec, boost::json::object& out) const override {
    for (const auto& [id, instance] : instances_) {
      out[to_string(id.sender) + "#" + std::to_string(id.sn.value)] = to_json(instance, codec);
    }
  }

  void broadcast(const Setup& setup, TransferId id, const Value& value, Effects& out) override {
    Context context(setup, id, out);
    instance(id).broadcast(context, value);
  }
  void receive(const Setup& setup, ProcessId from, std::string_view packet, Effects& out) override {
    const auto [id, message] = from_bytes<std::pair<TransferId, typename B::Message>>(packet);
    Context context(setup, id, out);
    instance(id).receive(context, from, message);
  }

 private:
  using Context = BroadcastContext<typename B::Message>;
  B& instance(TransferId id) { return std::is_empty_v<B> ? stateless_ : instances_[id]; }

  std::map<TransferId, B> instances_;
  B stateless_{};
};

template <class Message>
MessageSummary summarise(std::string_view value) {
  MessageSummary summary;
  for_each_leaf(from_bytes<Message>(value), [&]<class Leaf>(const Leaf& leaf) {
    if constexpr (std::same_as<Leaf, ProcessId>) {
      if (!summary.payee) return void(summary.payee = leaf);
    } else if constexpr (std::same_as<Leaf, Amount>) {
      if (!summary.amount) return void(summary.amount = leaf);
    }
    ++summary.control_integers;
  });
  return summary;
}

template <class T>
ValueCodec codec_of() {
  return {[](const Value& value) { return to_json(from_bytes<T>(value.bytes)); },
          [](const Json& json) { return Value{to_bytes(parse_json_as<T>(json))}; }};
}

// Each assertion names one missing member, where a failed concept would print pages.
template <class L>
LedgerKind ledger_kind(std::string name, std::string summary) {
  static_assert(Record<L>, "mtcheck: a ledger declares its fields with BOOST_HANA_DEFINE_STRUCT");
  static_assert(std::default_initializable<L>, "mtcheck: a ledger needs a default constructor");
  static_assert(HasMessage<L>, "mtcheck: a ledger needs `using Message = ...;`");
  static_assert(HasStart<L>, "mtcheck: a ledger needs `void start(const Setup&)`");
  static_assert(HasBalance<L>, "mtcheck: a ledger needs `Amount balance(ProcessId) const`");
  static_assert(!HasMessage<L> || HasTransfer<L>,
                "mtcheck: a ledger needs `void transfer(LedgerContext<Message>&, ProcessId, Amount)`");
  static_assert(
      !HasMessage<L> || HasDeliver<L>,
      "mtcheck: a ledger needs `void deliver(LedgerContext<Message>&, TransferId, const Message&)`");
  static_assert(HasReady<L> == HasApply<L>,
                "mtcheck: `void ready(const Setup&, std::vector<TransferId>&) const` and "
                "`void apply(LedgerContext<Message>&, TransferId)` come together");
  LedgerKind kind{{.name = std::move(name), .summary = std::move(summary)}};
  if constexpr (Ledger<L>) {
    using Message = typename L::Message;
    kind.make = []() -> std::unique_ptr<LedgerPort> { return std::make_unique<ErasedLedger<L>>(); };
    kind.codec = codec_of<Message>();
    kind.message = message_type<Message>();
    kind.summarise = summarise<Message>;
  }
  return kind;
}

template <class B>
BroadcastKind broadcast_kind(std::string name, std::string summary) {
  static_assert(Record<B>, "mtcheck: a broadcast declares its fields with BOOST_HANA_DEFINE_STRUCT");
  static_assert(std::default_initializable<B>, "mtcheck: a broadcast needs a default constructor");
  static_assert(HasMessage<B>, "mtcheck: a broadcast needs `using Message = ...;`");
  static_assert(!HasMessage<B> || HasBroadcast<B>,
                "mtcheck: a broadcast needs `void broadcast(BroadcastContext<Message>&, const Value&)`");
  static_assert(
      !HasMessage<B> || HasReceive<B>,
      "mtcheck: a broadcast needs `void receive(BroadcastContext<Message>&, ProcessId, const Message&)`");
  BroadcastKind kind{.name = std::move(name), .summary = std::move(summary)};
  if constexpr (Broadcast<B>) {
    using Message = typename B::Message;
    kind.make = []() -> std::unique_ptr<BroadcastPort> { return std::make_unique<ErasedBroadcast<B>>(); };
    kind.to_json = [](std::string_view bytes, const ValueCodec& codec) {
      return to_json(from_bytes<Message>(bytes), codec);
    };
    kind.from_json = [](const Json& json, const ValueCodec& codec) {
      return to_bytes(parse_json_as<Message>(json, codec));
    };
    kind.message = message_type<Message>();
  }
  return kind;
}

}  // namespace mtcheck::detail
