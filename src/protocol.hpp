// What a ledger and a broadcast are: deterministic value types whose handlers write effects to a context.
#pragma once

#include <mtcheck/src/signature.hpp>
#include <mtcheck/src/vocabulary.hpp>

#include <concepts>
#include <vector>

namespace mtcheck {

// What a process knows from the start.
struct Setup {
  ProcessId self;
  std::size_t n = 0;  // clients and replicas
  std::size_t t = 0;
  PerProcess<Amount> init;   // one for each client
  std::uint32_t window = 1;  // k of §5.4

  [[nodiscard]] ProcessSet everyone() const { return ProcessSet::first(n); }
  [[nodiscard]] ProcessSet others() const { return everyone() - ProcessSet::of(self); }
  [[nodiscard]] ProcessSet clients() const { return ProcessSet::first(init.size()); }
  [[nodiscard]] ProcessSet replicas() const { return everyone() - clients(); }
};

// Names a transfer, and the broadcast instance that carries it.
struct TransferId {
  BOOST_HANA_DEFINE_STRUCT(TransferId, (ProcessId, sender), (SeqNo, sn));
  auto operator<=>(const TransferId&) const = default;
};

namespace detail {

struct Effect {
  enum class Kind : std::uint8_t {
    send,          // `body` to `receivers`
    broadcast,     // `body` as instance `id`
    deliver,       // `body` of instance `id`
    applied,       // transfer `id`, of `amount` to `payee`
    write,         // `body` replaces what is on the disk
    set_timer,     // a timer is known by its `body`
    cancel_timer,  // likewise
    restart,       // the process lost its memory here, and what follows is its recovery
    commit,
    abort,
    refused,  // the operation did not happen, and not for want of funds
    unknown,  // the operation ended, and may or may not have happened
    cut_off,  // likewise, by a restart
    result,   // the operation returned `amount`
  };
  Kind kind = Kind::send;
  ProcessId payee;
  TransferId id;
  ProcessSet receivers;
  Amount amount;
  Bytes body;
};
using Effects = std::vector<Effect>;

// What every context has.
class Outbox {
 public:
  Outbox(const Setup& setup, Effects& effects) : setup_(setup), effects_(effects) {}
  [[nodiscard]] const Setup& setup() const { return setup_; }
  [[nodiscard]] ProcessId self() const { return setup_.self; }

 protected:
  using Kind = Effect::Kind;
  void add(Effect&& effect) { effects_.push_back(std::move(effect)); }
  template <class... Parts>
  void add_send(ProcessSet receivers, const Parts&... parts) {
    if (!setup_.everyone().includes(receivers))
      throw std::out_of_range("a message was sent to an unknown process");
    if (receivers.empty()) return;
    add({.kind = Kind::send, .receivers = receivers});
    (encode(parts, effects_.back().body), ...);
  }

 private:
  const Setup& setup_;
  Effects& effects_;
};

}  // namespace detail

template <class Message>
class LedgerContext : public detail::Outbox {
 public:
  using Outbox::Outbox;

  // r_broadcast(sn, message). A process's k-th transfer has sequence number k.
  void broadcast(SeqNo sn, const Message& message) {
    add({.kind = Kind::broadcast, .id = {self(), sn}, .body = detail::to_bytes(message)});
  }
  // These two end the pending transfer().
  void commit() { add({.kind = Kind::commit}); }
  void abort() { add({.kind = Kind::abort}); }
  // Reports that this process applied a transfer. S_i is rebuilt from these reports.
  void applied(TransferId id, ProcessId to, Amount amount) {
    add({.kind = Kind::applied, .payee = to, .id = id, .amount = amount});
  }
};

// The context of one broadcast instance at one process.
template <class Message>
class BroadcastContext : public detail::Outbox {
 public:
  BroadcastContext(const Setup& setup, TransferId instance, detail::Effects& outbox)
      : Outbox(setup, outbox), instance_(instance) {}
  [[nodiscard]] ProcessId sender() const { return instance_.sender; }
  [[nodiscard]] TransferId instance() const { return instance_; }
  template <class T>
  [[nodiscard]] Signature<T> sign(const T& statement) const {
    return detail::signature_of(self(), statement);
  }

  // One send for each receiver, from p1 upward. A crash may fall between any two.
  void send(ProcessSet receivers, const Message& message) { add_send(receivers, instance_, message); }
  void send(ProcessId to, const Message& message) { send(ProcessSet::of(to), message); }
  void send_to_all(const Message& message) { send(setup().everyone(), message); }
  void deliver(const Value& value) { add({.kind = Kind::deliver, .id = instance_, .body = value.bytes}); }

 private:
  TransferId instance_;
};

namespace detail {

template <class T>
concept HasMessage = requires { typename T::Message; };
template <class T>
concept HasStart = requires(T ledger, const Setup& setup) { ledger.start(setup); };
template <class T>
concept HasBalance = requires(const T ledger) {
  { ledger.balance(ProcessId{}) } -> std::same_as<Amount>;
};
template <class T>
concept HasTransfer = requires(T ledger, LedgerContext<typename T::Message>& context) {
  ledger.transfer(context, ProcessId{}, Amount{});
};
template <class T>
concept HasDeliver =
    requires(T ledger, LedgerContext<typename T::Message>& context, const typename T::Message& message) {
      ledger.deliver(context, TransferId{}, message);
    };
template <class T>
concept HasReady =
    requires(const T ledger, const Setup& setup, std::vector<TransferId>& ids) { ledger.ready(setup, ids); };
template <class T>
concept HasApply =
    requires(T ledger, LedgerContext<typename T::Message>& context) { ledger.apply(context, TransferId{}); };
template <class T>
concept HasBroadcast = requires(T instance, BroadcastContext<typename T::Message>& context,
                                const Value& value) { instance.broadcast(context, value); };
template <class T>
concept HasReceive =
    requires(T instance, BroadcastContext<typename T::Message>& context, const typename T::Message& message) {
      instance.receive(context, ProcessId{}, message);
    };

}  // namespace detail

// The state of one process. ready() and apply() come together or not at all: they give it steps of its own.
template <class T>
concept Ledger =
    detail::Record<T> && std::default_initializable<T> && detail::HasStart<T> && detail::HasBalance<T> &&
    detail::HasTransfer<T> && detail::HasDeliver<T> && (detail::HasReady<T> == detail::HasApply<T>);

// The state of one instance (sender, sequence number) at one process.
template <class T>
concept Broadcast =
    detail::Record<T> && std::default_initializable<T> && detail::HasBroadcast<T> && detail::HasReceive<T>;

}  // namespace mtcheck
