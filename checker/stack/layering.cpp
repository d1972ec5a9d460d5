#include <mtcheck/checker/stack/layering.hpp>

#include <mtcheck/checker/adversary/repertoire.hpp>
#include <mtcheck/src/ledger/none.hpp>

namespace mtcheck::detail {
namespace {

constexpr std::size_t most_tested_values = 64;

// A source that crashes in mid-flood is heard by nobody, which no complete reliable network would allow.
bool floods_apart(const Bounds& bounds) { return bounds.links && bounds.crashes == 0; }

bool instances_apart(const Subject& subject) {
  const Bounds& bounds = subject.bounds;
  if (!subject.is_total() && bounds.crashes > 0) return false;
  return !bounds.is_ideal() && !bounds.links && (bounds.has_accounts() || bounds.instances().size() > 1) &&
         subject.relies_on(Promise::symmetric_broadcast, subject.broadcast->symmetric);
}

// A ledger may broadcast of its own accord.
bool may_broadcast(const Bounds& bounds, ProcessId p) {
  return bounds.transfers[p] > 0 || (bounds.has_accounts() && !bounds.byzantine.contains(p));
}

Bounds one_broadcast(Bounds bounds, ProcessId sender) {
  bounds.ledger = "none";
  bounds.forged_sn = bounds.highest_sn();
  bounds.transfers = PerProcess<std::uint32_t>(bounds.n());
  bounds.transfers[sender] = 1;
  bounds.reads.reset();
  bounds.script.reset();
  bounds.properties.clear();
  return bounds;
}

// One instance carries opaque values, which stand for the ledger's only if the broadcast never reads them.
bool treats_values_alike(const Subject& subject) {
  const Bounds& bounds = subject.bounds;
  if (!bounds.has_accounts()) return true;
  const std::set<Bytes> honest = rehearse_transfers(subject, bounds.honest(), bounds.amounts)[{}];
  std::vector<Bytes> values(honest.begin(), honest.end());
  if (bounds.forges()) std::ranges::copy(Repertoire(subject).values().messages, std::back_inserter(values));
  const TransferId instance{*bounds.honest().begin(), {1}};
  const RehearsedInstance opaque = rehearse_instance(subject, instance, opaque_value(1));
  for (std::size_t i = 0; i < values.size() && !opaque.died; i += 1 + values.size() / most_tested_values) {
    if (rehearse_instance(subject, instance, {values[i]}).course != opaque.course) return false;
  }
  return true;
}

void take_floods_apart(Subject& subject, Layering& layering) {
  for (const ProcessId source : subject.bounds.honest()) {
    if (subject.bounds.is_ideal() && !may_broadcast(subject.bounds, source)) continue;  // nobody heeds it
    Bounds flood = one_broadcast(subject.bounds, source);
    flood.broadcast = "ideal";
    flood.channels = Channels::reliable;
    layering.layers.push_back({subject.with(flood), Palettes::Extent::one_flood});
  }
  subject.bounds.links.reset();
  subject.bounds.faults = {};
  subject.bounds.channels = Channels::reliable;  // flooding keeps no order
  layering.notes.emplace_back(
      "one flood from each source was checked apart, then the rest over a complete network");
}

void take_instances_apart(Subject& subject, bool use_symmetry, Layering& layering) {
  Bounds bounds = subject.bounds;
  ProcessSet covered;
  for (const ProcessId sender : bounds.everyone()) {
    if (!may_broadcast(bounds, sender) || covered.contains(sender)) continue;
    Subject instance = subject.with(one_broadcast(bounds, sender));
    instance.has_sibling_instances = true;
    layering.layers.push_back({instance});
    // Senders then differ only in being Byzantine or not.
    if (use_symmetry && instance.kind->symmetry(instance))
      covered = covered | (bounds.byzantine.contains(sender) ? bounds.byzantine : bounds.honest());
  }
  layering.promises = {Promise::symmetric_broadcast};
  layering.notes.push_back("one instance of " + bounds.broadcast +
                           " for each sender was checked apart, then the ledger over the ideal broadcast");
  bounds.broadcast = "ideal";
  bounds.channels = Channels::reliable;
  bounds.faults = {};
  subject.stands_for_a_partial_broadcast = !subject.is_total();
  // A ledger that uses a sequence number twice would not keep the instances apart.
  if (!bounds.properties.empty()) bounds.properties.push_back(name_of(Property::broadcast_integrity));
  if (!bounds.has_accounts()) bounds.transfers = PerProcess<std::uint32_t>(bounds.n());
  subject = subject.with(std::move(bounds));
  subject.loses_broadcasts = subject.bounds.crashes > 0;
}

}  // namespace

Layering layers_of_stack(Subject subject, bool use_symmetry) {
  Layering layering;
  if (floods_apart(subject.bounds)) take_floods_apart(subject, layering);
  if (instances_apart(subject)) {
    if (!treats_values_alike(subject))
      return {.refutations = {{Promise::symmetric_broadcast, "another value changes what it does"}}};
    take_instances_apart(subject, use_symmetry, layering);
  }
  if (!layering.notes.empty()) layering.layers.push_back({subject});
  return layering;
}

}  // namespace mtcheck::detail
