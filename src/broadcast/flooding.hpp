// Path flooding (§6.3; Dolev, with the shortcuts of Bonomi et al.): a complete network on top of a
// (2t+1)-connected one.
#pragma once

#include <mtcheck/src/protocol.hpp>

#include <map>
#include <optional>
#include <set>

namespace mtcheck::detail {

struct FloodContent {
  // `copy` tells apart equal messages from one source, which would otherwise be accepted as one.
  BOOST_HANA_DEFINE_STRUCT(FloodContent, (ProcessId, source), (ProcessSet, destinations),
                           (std::uint32_t, copy), (Bytes, packet));
  auto operator<=>(const FloodContent&) const = default;
};

struct FloodMessage {
  // `path` holds the relays before the neighbour that sends this. Their order is of no use.
  BOOST_HANA_DEFINE_STRUCT(FloodMessage, (FloodContent, content), (ProcessSet, path));
};

struct Flooding {
  struct Progress {
    BOOST_HANA_DEFINE_STRUCT(Progress, (std::set<ProcessSet>, paths), (bool, accepted));
  };
  using Floods = std::map<FloodContent, Progress>;
  BOOST_HANA_DEFINE_STRUCT(Flooding, (Floods, floods));

  void send(const Setup& setup, ProcessSet neighbours, ProcessSet destinations, Bytes packet,
            Effects& outbox);
  // Returns the content if this process now accepts it and is one of its destinations.
  std::optional<FloodContent> receive(const Setup& setup, ProcessSet neighbours, ProcessId from,
                                      FloodMessage message, Effects& outbox);
};

}  // namespace mtcheck::detail
