#include <mtcheck/checker/adversary/forger.hpp>

#include <mtcheck/src/broadcast/flooding.hpp>

#include <algorithm>

namespace mtcheck::detail {

Forger::Forger(const Subject& subject) : subject_(subject), repertoire_(subject) {}

std::vector<TransferId> Forger::instances() const {
  const Bounds& bounds = subject_.bounds;
  if (bounds.byzantine.empty() || (subject_.bounds.is_ideal() && !bounds.links)) return {};
  std::vector<TransferId> ids = bounds.instances();
  if (subject_.bounds.is_ideal())
    std::erase_if(ids, [&](TransferId id) { return bounds.byzantine.contains(id.sender); });
  return ids;
}

ProcessSet Forger::receivers(ProcessId forger) const {
  const Bounds& bounds = subject_.bounds;
  return bounds.links ? bounds.honest() & (*bounds.links)[forger] : bounds.honest();
}

Bytes Forger::from_source(ProcessId source, Bytes packet) const {
  if (!subject_.bounds.links) return packet;
  return to_bytes(FloodMessage{{source, subject_.bounds.everyone(), 0, std::move(packet)}, {}});
}

Bytes Forger::any_flood(ProcessId forger, std::optional<ProcessId> source, Bytes packet,
                        const Choose& choose) const {
  const Bounds& bounds = subject_.bounds;
  const auto any_process = [&] { return ProcessId{static_cast<std::uint32_t>(choose(bounds.n()))}; };
  FloodMessage flood{{source ? *source : any_process(), bounds.everyone(), 0, std::move(packet)}, {}};
  if (!source && choose(2) != 0) flood.content.destinations = ProcessSet::of(any_process());
  if (flood.content.source == forger) return to_bytes(flood);
  // A path through the source or the forger is a cycle, which every receiver drops.
  for (const ProcessId relay :
       bounds.everyone() - ProcessSet::of(forger) - ProcessSet::of(flood.content.source)) {
    if (choose(2) != 0) flood.path.insert(relay);
  }
  return to_bytes(flood);
}

Adversary Forger::adversary(const Palette& palette, std::size_t oddity) {
  Adversary adversary;
  for (const auto& [instance, values] : palette.values) {
    adversary.equivocates |= values.size() > 1;
    const auto source = palette.one_flood ? std::optional(instance.sender) : std::nullopt;
    for (const Bytes& message :
         repertoire_.packets(repertoire_.domain_of(instance, values, oddity)).messages) {
      const Bytes packet = to_bytes(instance) + message;
      for (const ProcessId forger : subject_.bounds.byzantine) {
        for_each_choice([&](const Choose& choose) {
          Bytes body = subject_.bounds.links ? any_flood(forger, source, packet, choose) : packet;
          adversary.forgeries.push_back({receivers(forger), {Input::Kind::forged, forger, std::move(body)}});
        });
      }
    }
  }
  return adversary;
}

bool Forger::can_forge(ProcessId to, const Input& input) const {
  const Bounds& bounds = subject_.bounds;
  if (!bounds.byzantine.contains(input.from) || !receivers(input.from).contains(to)) return false;
  if (!subject_.bounds.is_ideal()) return true;
  if (!bounds.links) return false;
  return !bounds.byzantine.contains(
      from_bytes<TransferId>(from_bytes<FloodMessage>(input.body).content.packet).sender);
}

}  // namespace mtcheck::detail
