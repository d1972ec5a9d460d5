// Any object built from processes that exchange messages: what its user writes, and that with its types
// erased.
#pragma once

#include <mtcheck/src/protocol.hpp>
#include <mtcheck/src/reflect/json.hpp>

namespace mtcheck {

template <class Message>
class ObjectContext : public detail::Outbox {
 public:
  using Outbox::Outbox;

  void send(ProcessSet receivers, const Message& message) { add_send(receivers, message); }
  void send(ProcessId to, const Message& message) { send(ProcessSet::of(to), message); }
  // Ends the pending operation.
  void respond(std::int64_t result) { add({.kind = Kind::result, .amount = {result}}); }
};

// The state of one process, as a Hana struct.
template <class T>
concept Replica = detail::Record<T> && std::default_initializable<T> &&
                  requires(T replica, ObjectContext<typename T::Message>& context,
                           const typename T::Request& request, const typename T::Message& message) {
                    replica.invoke(context, request);
                    replica.receive(context, ProcessId{}, message);
                  };

// An operation of a history: number `index` of its process's script.
struct Call {
  ProcessId process;
  std::size_t index = 0;
  std::optional<std::int64_t> result;      // none if it is pending
  std::vector<std::uint32_t> began_after;  // for each process, how many of its operations had returned

  [[nodiscard]] bool precedes(const Call& later) const { return index < later.began_after[process.index]; }
};

struct ObjectProperty {
  std::string name;
  // Says why the history of a quiescent state is wrong, or returns nothing.
  std::function<std::optional<std::string>(const std::vector<Call>&)> refute;
};

template <class Request>
struct ObjectScenario {
  std::vector<std::vector<Request>> scripts;  // one for each process; a client may stop at any point
  std::size_t crashes = 0;
  std::size_t t = 0;
  std::vector<ObjectProperty> properties;  // `termination` is always checked
  std::uint32_t drops = 0;                 // as the keys of a scenario
  std::uint32_t duplicates = 0;
};

namespace detail {

// A replica with its types erased. Its state is kept as bytes.
struct ReplicaKind {
  Bytes initial;
  void (*invoke)(Bytes& state, const Setup&, const Bytes& request, Effects&);
  void (*receive)(Bytes& state, const Setup&, ProcessId from, const Bytes& message, Effects&);
  Json (*state_json)(const Bytes&);
  Json (*request_json)(const Bytes&);
  Json (*message_json)(const Bytes&);
};

}  // namespace detail
}  // namespace mtcheck
