#include <mtcheck/src/broadcast/flooding.hpp>

namespace mtcheck::detail {
namespace {

using Path = std::set<ProcessSet>::const_iterator;

bool has_disjoint_paths(Path first, Path last, ProcessSet used, std::size_t wanted) {
  if (wanted == 0) return true;
  for (; first != last; ++first) {
    if ((*first & used).empty() && has_disjoint_paths(std::next(first), last, used | *first, wanted - 1))
      return true;
  }
  return false;
}

void pass_on(ProcessSet receivers, const FloodMessage& message, Effects& outbox) {
  if (!receivers.empty()) outbox.push_back({.receivers = receivers, .body = to_bytes(message)});
}

}  // namespace

void Flooding::send(const Setup& setup, ProcessSet neighbours, ProcessSet destinations, Bytes packet,
                    Effects& outbox) {
  FloodContent content{setup.self, destinations, 0, std::move(packet)};
  while (!floods.emplace(content, Progress{{}, true}).second) ++content.copy;
  const ProcessSet self = destinations & ProcessSet::of(setup.self);
  pass_on(destinations == self ? self : neighbours | self, {content, {}}, outbox);
}

std::optional<FloodContent> Flooding::receive(const Setup& setup, ProcessSet neighbours, ProcessId from,
                                              FloodMessage message, Effects& outbox) {
  const FloodContent& content = message.content;
  if (content.source == setup.self) return from == setup.self ? std::optional(content) : std::nullopt;

  const ProcessSet source = ProcessSet::of(content.source);
  const bool direct = from == content.source;
  const bool cycles = !(message.path & (source | ProcessSet::of(setup.self) | ProcessSet::of(from))).empty();
  if (!direct && cycles) return {};

  Progress& progress = floods[content];
  if (progress.accepted) return {};
  if (!direct) {
    message.path.insert(from);
    // A path that contains a known one is never the only way to t+1 disjoint paths, here or further on.
    for (const ProcessSet known : progress.paths) {
      if (message.path.includes(known)) return {};
    }
    std::erase_if(progress.paths, [&](ProcessSet known) { return known.includes(message.path); });
    progress.paths.insert(message.path);
    if (!has_disjoint_paths(progress.paths.begin(), progress.paths.end(), message.path, setup.t)) {
      pass_on(neighbours - message.path - source, message, outbox);
      return {};
    }
  }
  progress = {{}, true};
  pass_on(neighbours - source, {content, {}}, outbox);
  return content.destinations.contains(setup.self) ? std::optional(content) : std::nullopt;
}

}  // namespace mtcheck::detail
