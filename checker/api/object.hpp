// Any object built from processes that exchange messages, explored under crashes.
#pragma once

#include <mtcheck/checker/api/result.hpp>
#include <mtcheck/checker/object/replica.hpp>

namespace mtcheck {
namespace detail {

template <class T>
Json decoded_json(const Bytes& bytes) {
  return to_json(from_bytes<T>(bytes));
}

Result explore_object(const ReplicaKind& kind, const ObjectScenario<Bytes>& scenario, const Options& options);

}  // namespace detail

template <Replica R>
Result explore_object(const ObjectScenario<typename R::Request>& scenario, const Options& options = {}) {
  using detail::Bytes;
  using Context = ObjectContext<typename R::Message>;
  const detail::ReplicaKind kind{
      detail::to_bytes(R{}),
      [](Bytes& state, const Setup& setup, const Bytes& request, detail::Effects& out) {
        auto replica = detail::from_bytes<R>(state);
        Context context(setup, out);
        replica.invoke(context, detail::from_bytes<typename R::Request>(request));
        state = detail::to_bytes(replica);
      },
      [](Bytes& state, const Setup& setup, ProcessId from, const Bytes& message, detail::Effects& out) {
        auto replica = detail::from_bytes<R>(state);
        Context context(setup, out);
        replica.receive(context, from, detail::from_bytes<typename R::Message>(message));
        state = detail::to_bytes(replica);
      },
      detail::decoded_json<R>,
      detail::decoded_json<typename R::Request>,
      detail::decoded_json<typename R::Message>};

  ObjectScenario<Bytes> erased{
      {}, scenario.crashes, scenario.t, scenario.properties, scenario.drops, scenario.duplicates};
  for (const auto& script : scenario.scripts) {
    erased.scripts.emplace_back();
    for (const auto& request : script) erased.scripts.back().push_back(detail::to_bytes(request));
  }
  return detail::explore_object(kind, erased, options);
}

}  // namespace mtcheck
