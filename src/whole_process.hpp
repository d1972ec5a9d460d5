// What a protocol is: a whole process as one deterministic value type, with messages, timers and a disk.
#pragma once

#include <mtcheck/src/protocol.hpp>

namespace mtcheck {

template <class MessageType, class DiskType = std::monostate, class TimerType = std::monostate>
class ProtocolContext : public detail::Outbox {
 public:
  using Message = MessageType;
  using Disk = DiskType;
  using Timer = TimerType;

  using Outbox::Outbox;
  template <class T>
  [[nodiscard]] Signature<T> sign(const T& statement) const {
    return detail::signature_of(self(), statement);
  }

  // One send for each receiver, from p1 upward. A crash or a restart may fall before any.
  void send(ProcessSet receivers, const Message& message) { add_send(receivers, message); }
  void send(ProcessId to, const Message& message) { send(ProcessSet::of(to), message); }

  // Replaces what is on the disk, whole or not at all. A restart may fall before it.
  void write(const Disk& disk) { add({.kind = Kind::write, .body = detail::to_bytes(disk)}); }

  // A timer that is set fires once, at any time. Setting an equal one again changes nothing.
  void set_timer(const Timer& timer = {}) { add({.kind = Kind::set_timer, .body = detail::to_bytes(timer)}); }
  void cancel_timer(const Timer& timer = {}) {
    add({.kind = Kind::cancel_timer, .body = detail::to_bytes(timer)});
  }

  // The first two end the pending transfer(), and the third the pending read().
  void commit() { add({.kind = Kind::commit}); }
  void abort() { add({.kind = Kind::abort}); }
  void answer(Amount balance) { add({.kind = Kind::result, .amount = balance}); }
  // As for a ledger. A recovery may repeat earlier reports.
  void applied(TransferId id, ProcessId to, Amount amount) {
    add({.kind = Kind::applied, .payee = to, .id = id, .amount = amount});
  }
};

namespace detail {

template <class T>
concept HasProtocolContext = is_a<typename T::Context, ProtocolContext>;
template <class T>
concept Starts = requires(T process, typename T::Context& context) { process.start(context); };
template <class T>
concept Transfers =
    requires(T process, typename T::Context& context) { process.transfer(context, ProcessId{}, Amount{}); };
template <class T>
concept Receives =
    requires(T process, typename T::Context& context, const typename T::Context::Message& message) {
      process.receive(context, ProcessId{}, message);
    };
template <class T>
concept Reads = requires(T process, typename T::Context& context) { process.read(context, ProcessId{}); };
template <class T>
concept TimesOut = requires(T process, typename T::Context& context,
                            const typename T::Context::Timer& timer) { process.timeout(context, timer); };
template <class T>
concept Recovers = requires(T process, typename T::Context& context, const typename T::Context::Disk& disk) {
  process.recover(context, disk);
};

}  // namespace detail

// The state of one process. It needs timeout() if it sets timers, and recover() if it writes.
template <class T>
concept WholeProcess = detail::Record<T> && std::default_initializable<T> && detail::HasProtocolContext<T> &&
                       detail::Starts<T> && detail::Transfers<T> && detail::Receives<T> &&
                       (detail::HasBalance<T> || detail::Reads<T>);

}  // namespace mtcheck
