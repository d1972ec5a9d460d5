#include <mtcheck/checker/stack/stack_system.hpp>

#include <mtcheck/checker/adversary/byzantine_process.hpp>
#include <mtcheck/checker/adversary/forging_attacker.hpp>
#include <mtcheck/checker/stack/stack.hpp>
#include <mtcheck/checker/stack/wire.hpp>
#include <mtcheck/src/ledger/none.hpp>

namespace mtcheck::detail {
namespace {

bool is_packet(Input::Kind kind) { return kind == Input::Kind::receive || kind == Input::Kind::forged; }

class StackSystem final : public PaymentSystem {
 public:
  StackSystem(const Subject& given, const SystemOptions& options, const Budget& budget)
      : PaymentSystem(given, options, budget), forger_(subject()) {
    const Bounds& bounds = given.bounds;
    if (bounds.forges()) eavesdropper_.emplace(subject(), options.listens ? &forger_.repertoire() : nullptr);
    const bool abstract = bounds.is_ideal() && !bounds.links;
    if (abstract && bounds.channels == Channels::lossy) shape_.channels = Channels::reliable;
    shape_.deaf = bounds.byzantine;
    shape_.crash_may_void_sends = given.loses_broadcasts;
    if (given.stands_for_a_partial_broadcast) shape_.unreliable = bounds.byzantine;
    shape_.has_signatures = shape_.sifts_forgeries =
        bounds.forges() && has_signature(given.broadcast->message.schema());

    // A condition may look at what was put aside.
    const LedgerKind& ledger = *given.ledger;
    shape_.receipt_only_buffers = abstract && bounds.has_accounts() && bounds.channels != Channels::fifo &&
                                  given.relies_on(Promise::buffers, ledger.buffers) &&
                                  ledger.invariants.empty() && ledger.goals.empty() &&
                                  ledger.joint_invariants.empty() && shape_.unreliable.empty();
    shape_.has_votes = !bounds.is_ideal() && !bounds.links && bounds.channels == Channels::reliable &&
                       bounds.faults == EnvironmentFaults() &&
                       !has_signature(given.broadcast->message.schema()) &&
                       given.relies_on(Promise::counts_votes, given.broadcast->counts_votes);
    if (!shape_.has_votes || bounds.has_accounts() || bounds.crashes > 0 ||
        !given.relies_on(Promise::symmetric_broadcast, given.broadcast->symmetric))
      return;
    for (const ProcessId p : bounds.honest()) {
      if (bounds.transfers[p] == 0) shape_.alike.insert(p);
    }
  }

  std::unique_ptr<Process> make_process(ProcessId p) override {
    if (shape_.byzantine.contains(p)) return make_byzantine_process(subject(), forger_, p);
    return make_honest_process(p, make_stack(subject(), p, eavesdropper_ ? &*eavesdropper_ : nullptr));
  }

  std::unique_ptr<Attacker> make_attacker(const FaultPlan& plan) override {
    return make_forging_attacker(subject(), forger_, plan);
  }

  std::uint64_t adversaries() override {
    constexpr std::uint64_t beyond_reach = std::uint64_t{1} << 50U;
    const bool forges_packets = subject().bounds.forges() && !forger_.instances().empty();
    const std::size_t oddities = forges_packets ? forger_.repertoire().oddities() : 1;
    return palettes().size() < beyond_reach ? palettes().size() * oddities : palettes().size();
  }
  Adversary adversary(std::uint64_t index) override {
    return forger_.adversary(palettes().at(index % palettes().size()), index / palettes().size());
  }
  std::vector<Forgery> forgeries_with(std::uint64_t index, const std::vector<Bytes>& signatures) override {
    return forger_.forgeries_with(palettes().at(index % palettes().size()), index / palettes().size(),
                                  keyring_of(signatures));
  }
  void signatures_in(const Bytes& body, ProcessSet signers, std::vector<Bytes>& signatures) const override {
    append_signatures(forger_.repertoire().signed_fields(), forger_.unwrap(body).second, signers, signatures);
  }
  Overheard overheard() override { return eavesdropper_ ? eavesdropper_->overheard() : Overheard(); }
  [[nodiscard]] bool can_forge(ProcessId to, const Input& input) const override {
    return forger_.can_forge(to, input);
  }

  // A vote is a kind of message that others than the sender send, in a run without faults.
  bool is_vote(const Bytes& body) override {
    ByteReader in(body);
    TransferId instance;
    decode(instance, in);
    const auto& senders = forger_.repertoire().rehearsed({instance.sender, {1}}, opaque_value(1)).senders;
    const auto found = senders.find(kind_of_message(subject().broadcast->message.schema(), in.rest()));
    return found != senders.end() && found->second != ProcessSet::of(instance.sender);
  }

  [[nodiscard]] Json body_to_json(const Input& input) const override {
    if (is_packet(input.kind)) return wire_to_json(subject(), input.body);
    if (input.kind != Input::Kind::misbehave) return PaymentSystem::body_to_json(input);
    return to_json(from_bytes<ByzantineBroadcast>(input.body), value_codec(subject()));
  }
  [[nodiscard]] Bytes body_from_json(Input::Kind kind, const Json& json) const override {
    if (is_packet(kind)) return wire_from_json(subject(), json);
    if (kind != Input::Kind::misbehave) return PaymentSystem::body_from_json(kind, json);
    return to_bytes(parse_json_as<ByzantineBroadcast>(json, value_codec(subject())));
  }
  [[nodiscard]] std::string body_text(const Input& input) const override {
    if (is_packet(input.kind)) return wire_text(subject(), input.body);
    return input.kind == Input::Kind::misbehave ? "FORGES a transfer" : PaymentSystem::body_text(input);
  }
  [[nodiscard]] std::string value_text(const Value& value) const override {
    return json_text(to_json(value, value_codec(subject())));
  }

 private:
  const Palettes& palettes() {
    if (palettes_) return *palettes_;
    const std::vector<TransferId> instances = forger_.instances();
    std::vector<Value> alphabet;
    if (!instances.empty()) {
      for (const Bytes& value : forger_.repertoire().values().messages) alphabet.push_back({value});
    }
    return palettes_.emplace(subject().bounds, instances, std::move(alphabet), options().adversaries);
  }

  Forger forger_;
  std::optional<Eavesdropper> eavesdropper_;
  std::optional<Palettes> palettes_;
};

}  // namespace

std::unique_ptr<PaymentSystem> make_stack_system(const Subject& subject, const SystemOptions& options,
                                                 const Budget& budget) {
  return std::make_unique<StackSystem>(subject, options, budget);
}

}  // namespace mtcheck::detail
