#include <mtcheck/checker/protocol/whole_process_kind.hpp>

#include <mtcheck/checker/adversary/byzantine_process.hpp>
#include <mtcheck/checker/adversary/plotting_attacker.hpp>
#include <mtcheck/checker/protocol/protocol_machine.hpp>

namespace mtcheck::detail {
namespace {

class ProtocolSystem final : public PaymentSystem {
 public:
  ProtocolSystem(const Subject& given, const SystemOptions& options, const Budget& budget)
      : PaymentSystem(given, options, budget), kind_(*given.protocol), forger_(subject()) {
    const Bounds& bounds = given.bounds;
    if (bounds.forges()) eavesdropper_.emplace(subject(), options.listens ? &forger_.repertoire() : nullptr);
    shape_.deaf = bounds.byzantine;
    shape_.sifts_forgeries = bounds.forges();
    shape_.has_signatures = bounds.forges() && has_signature(kind_.message.schema());
  }

  std::unique_ptr<Process> make_process(ProcessId p) override {
    if (shape_.byzantine.contains(p)) return make_byzantine_process(subject(), forger_, p);
    return make_honest_process(
        p, make_protocol_machine(subject(), p, eavesdropper_ ? &*eavesdropper_ : nullptr));
  }

  std::unique_ptr<Attacker> make_attacker(const FaultPlan& plan) override {
    return make_plotting_attacker(subject().bounds, forger_.repertoire(), plan);
  }

  Adversary adversary(std::uint64_t /*index*/) override {
    if (!subject().bounds.forges()) return {};
    Adversary adversary{.equivocates = true};
    for (const Listing* listing :
         {&forger_.repertoire().values(), &forger_.repertoire().counterfeiter().alone()}) {
      for (const Bytes& message : listing->messages) add_forgeries(message, adversary.forgeries);
    }
    return adversary;
  }
  std::vector<Forgery> forgeries_with(std::uint64_t /*index*/,
                                      const std::vector<Bytes>& signatures) override {
    std::vector<Forgery> forgeries;
    for (const Bytes* message : forger_.repertoire().counterfeiter().with(keyring_of(signatures)))
      add_forgeries(*message, forgeries);
    return forgeries;
  }
  void signatures_in(const Bytes& body, ProcessSet signers, std::vector<Bytes>& signatures) const override {
    append_signatures(forger_.repertoire().signed_fields(), body, signers, signatures);
  }
  Overheard overheard() override { return eavesdropper_ ? eavesdropper_->overheard() : Overheard(); }
  [[nodiscard]] bool can_forge(ProcessId to, const Input& input) const override {
    return shape_.byzantine.contains(input.from) && !shape_.byzantine.contains(to);
  }

  [[nodiscard]] Json body_to_json(const Input& input) const override {
    const ValueCodec* codec = codec_for(input.kind);
    return codec != nullptr ? codec->to_json({input.body}) : PaymentSystem::body_to_json(input);
  }
  [[nodiscard]] Bytes body_from_json(Input::Kind kind, const Json& json) const override {
    const ValueCodec* codec = codec_for(kind);
    return codec != nullptr ? codec->from_json(json).bytes : PaymentSystem::body_from_json(kind, json);
  }
  [[nodiscard]] std::string body_text(const Input& input) const override {
    if (input.kind == Input::Kind::timeout && input.body.empty()) return {};
    return codec_for(input.kind) != nullptr ? json_text(body_to_json(input))
                                            : PaymentSystem::body_text(input);
  }

 private:
  [[nodiscard]] const ValueCodec* codec_for(Input::Kind kind) const {
    if (kind == Input::Kind::timeout) return &kind_.timer_codec;
    return kind == Input::Kind::receive || kind == Input::Kind::forged ? &kind_.codec : nullptr;
  }

  void add_forgeries(const Bytes& message, std::vector<Forgery>& forgeries) const {
    for (const ProcessId b : shape_.byzantine)
      forgeries.push_back({subject().bounds.honest(), {Input::Kind::forged, b, message}});
  }

  const ProtocolKind& kind_;
  Forger forger_;
  std::optional<Eavesdropper> eavesdropper_;
};

class WholeProcessKind final : public ForgingKind {
 public:
  [[nodiscard]] std::unique_ptr<PaymentSystem> make_system(const Subject& subject,
                                                           const SystemOptions& options,
                                                           const Budget& budget) const override {
    return std::make_unique<ProtocolSystem>(subject, options, budget);
  }

  [[nodiscard]] Abilities abilities(const Subject& subject) const override {
    const ProtocolKind& protocol = *subject.protocol;
    // The monitor can answer for a read only if the view is what the read returns.
    return {.reports_transfers = !protocol.has_read && !protocol.own_reads,
            .splits = !subject.bounds.script,
            .has_cheap_steps = true,
            .has_foreign_handlers =
                subject.catalog->detail_entries().added.contains("--protocol " + protocol.name),
            .forges = subject.bounds.forges(),
            .resilience = protocol.resilience,
            .has_timers = true,
            .recovers = true,
            .forges_all_at_once = subject.bounds.forges()};
  }

  [[nodiscard]] std::vector<std::string> warnings(const Subject& subject) const override {
    std::vector<std::string> warnings;
    warn_of_unused_code(subject, warnings);
    warn_of_tolerance(subject.bounds, subject.bounds.protocol, subject.protocol->resilience, warnings);
    return warnings;
  }
};

}  // namespace

const SubjectKind& whole_process_kind() {
  static const WholeProcessKind kind;
  return kind;
}

}  // namespace mtcheck::detail
