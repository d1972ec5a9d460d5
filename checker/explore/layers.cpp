#include <mtcheck/checker/explore/layers.hpp>

namespace mtcheck::detail {
namespace {

// A source that crashes in mid-flood is heard by nobody, which no complete reliable network would allow.
bool floods_apart(const Subject& subject) { return subject.bounds.links && subject.bounds.crashes == 0; }

// A real broadcast may lose the message of a sender that crashes. That is like never having sent it only if
// the ledger does nothing after its broadcast but wait.
bool instances_apart(const Subject& subject) {
  const Bounds& bounds = subject.bounds;
  return !subject.outside() && !subject.ideal() && !bounds.links && subject.broadcast->symmetric &&
         (bounds.has_accounts() || bounds.instances().size() > 1) &&
         (bounds.crashes == 0 || subject.ledger->buffers);
}

// A user's ledger may broadcast of its own accord.
bool may_broadcast(const Subject& subject, ProcessId p) {
  return subject.bounds.transfers[p] > 0 ||
         (!subject.ledger->built_in && !subject.bounds.byzantine.contains(p));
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

class Layers {
 public:
  Layers(const Subject& subject, const ExploreSettings& settings, const Resources& resources)
      : settings_(settings), resources_(resources), explored_{subject} {
    lemma_settings_ = settings;
    lemma_settings_.part.reset();
  }

  Explored explore(Subject subject) {
    if (floods_apart(subject)) {
      if (!floods_hold(subject)) return explored_;
      Bounds complete = subject.bounds;
      complete.links.reset();
      complete.channels = Channels::reliable;  // flooding keeps no order
      subject = subject.with(std::move(complete));
      notes_.emplace_back(
          "one flood from each source was checked apart, then the rest over a complete network");
    }
    if (instances_apart(subject)) {
      if (!instances_hold(subject)) return explored_;
      notes_.push_back("one instance of " + subject.bounds.broadcast +
                       " for each sender was checked apart, then the ledger over the ideal broadcast");
      Bounds ideal = subject.bounds;
      ideal.broadcast = "ideal";
      ideal.channels = Channels::reliable;
      // A ledger that uses a sequence number twice would not keep the instances apart.
      if (!ideal.properties.empty()) ideal.properties.push_back(name_of(Property::broadcast_integrity));
      subject = subject.with(std::move(ideal));
      if (!subject.bounds.has_accounts())
        subject.bounds.transfers = PerProcess<std::uint32_t>(subject.bounds.n());
    }
    add(explore_directly(subject, settings_, resources_));
    explored_.notes.insert(explored_.notes.begin(), notes_.begin(), notes_.end());
    explored_.result.tally.messages = 0;  // no layer saw a whole run
    return explored_;
  }

 private:
  bool add(Explored layer) {
    layer.result.add_effort(explored_.result);
    explored_ = std::move(layer);
    return explored_.holds();
  }

  bool floods_hold(const Subject& subject) {
    for (const ProcessId source : subject.bounds.honest()) {
      if (subject.ideal() && !may_broadcast(subject, source)) continue;  // nobody heeds its messages
      Bounds flood = one_broadcast(subject.bounds, source);
      flood.broadcast = "ideal";
      flood.channels = Channels::reliable;
      if (!add(explore_directly(subject.with(flood), lemma_settings_, resources_,
                                Palettes::Extent::one_flood)))
        return false;
    }
    return true;
  }

  bool instances_hold(const Subject& subject) {
    const Bounds& bounds = subject.bounds;
    // Without crashes, whose cuts follow the order of the names, senders differ only in being Byzantine or
    // not.
    const bool senders_alike = bounds.crashes == 0 && settings_.reductions.symmetry;
    ProcessSet covered;
    for (const ProcessId sender : bounds.everyone()) {
      if (!may_broadcast(subject, sender) || covered.contains(sender)) continue;
      if (!add(explore_directly(subject.with(one_broadcast(bounds, sender)), lemma_settings_, resources_)))
        return false;
      if (senders_alike)
        covered = covered | (bounds.byzantine.contains(sender) ? bounds.byzantine : bounds.honest());
    }
    return true;
  }

  const ExploreSettings& settings_;
  ExploreSettings lemma_settings_;
  const Resources& resources_;
  Explored explored_;
  std::vector<std::string> notes_;
};

}  // namespace

bool has_layers(const Subject& subject) { return floods_apart(subject) || instances_apart(subject); }

Explored explore_layers(const Subject& subject, const ExploreSettings& settings, const Resources& resources) {
  return Layers(subject, settings, resources).explore(subject);
}

}  // namespace mtcheck::detail
