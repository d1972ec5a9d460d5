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

void Forger::add_forgeries(const Palette& palette, TransferId instance, const Bytes& message,
                           std::vector<Forgery>& forgeries) const {
  const auto source = palette.one_flood ? std::optional(instance.sender) : std::nullopt;
  const Bytes packet = to_bytes(instance) + message;
  for (const ProcessId forger : subject_.bounds.byzantine) {
    for_each_choice([&](const Choose& choose) {
      Bytes body = subject_.bounds.links ? any_flood(forger, source, packet, choose) : packet;
      forgeries.push_back({receivers(forger), {Input::Kind::forged, forger, std::move(body)}});
    });
  }
}

Adversary Forger::adversary(const Palette& palette, std::size_t oddity) {
  Adversary adversary;
  for (const auto& [instance, values] : palette.values) {
    adversary.equivocates |= values.size() > 1;
    const auto counterfeiter = repertoire_.counterfeiter(instance, values, oddity);
    for (const Bytes& message : repertoire_.packets(counterfeiter->domain()).messages)
      add_forgeries(palette, instance, message, adversary.forgeries);
    for (const Bytes& message : counterfeiter->alone().messages)
      add_forgeries(palette, instance, message, adversary.forgeries);
  }
  return adversary;
}

// One differs in its sender, and one in its number. If a signature is bound to both, none of these helps.
void Forger::add_signatures_of_siblings(TransferId instance, const std::vector<Value>& values,
                                        Keyring& sent) {
  const Bounds& bounds = subject_.bounds;
  const ProcessId next{static_cast<std::uint32_t>((instance.sender.index + 1) % bounds.n())};
  for (const TransferId sibling :
       {TransferId{next, instance.sn}, TransferId{instance.sender, instance.sn.next()}}) {
    for (const Value& value : values) {
      const Vocabulary& heard = repertoire_.rehearsed(sibling, value).vocabulary;
      for (const Bytes& message : heard.contains({}) ? heard.at({}) : std::set<Bytes>())
        collect_signatures(repertoire_.signed_fields(), message, bounds.byzantine, sent);
    }
  }
}

std::vector<Forgery> Forger::forgeries_with(const Palette& palette, std::size_t oddity, Keyring sent) {
  std::vector<Forgery> forgeries;
  for (const auto& [instance, values] : palette.values) {
    if (subject_.has_sibling_instances) add_signatures_of_siblings(instance, values, sent);
    const auto counterfeiter = repertoire_.counterfeiter(instance, values, oddity);
    for (const Bytes* message : counterfeiter->with(sent))
      add_forgeries(palette, instance, *message, forgeries);
  }
  return forgeries;
}

std::pair<TransferId, Bytes> Forger::unwrap(const Bytes& body) const {
  const Bytes packet = subject_.bounds.links ? from_bytes<FloodMessage>(body).content.packet : body;
  ByteReader in(packet);
  TransferId instance;
  decode(instance, in);
  return {instance, Bytes(in.rest())};
}

bool Forger::can_forge(ProcessId to, const Input& input) const {
  const Bounds& bounds = subject_.bounds;
  if (!bounds.byzantine.contains(input.from) || !receivers(input.from).contains(to)) return false;
  if (!subject_.bounds.is_ideal()) return true;
  if (!bounds.links) return false;
  return !bounds.byzantine.contains(unwrap(input.body).first.sender);
}

}  // namespace mtcheck::detail
