#include <mtcheck/checker/node/twins.hpp>

#include <mtcheck/checker/node/node_machine.hpp>

namespace mtcheck::detail {
namespace {

constexpr std::size_t most_messages_to_itself = 10'000;

// Each copy gives one value to a broadcast instance.
std::uint32_t acting_copies(const Bounds& bounds) {
  return static_cast<std::uint32_t>(std::min<std::size_t>(bounds.forged_values, 2));
}

class Twins final : public Process {
 public:
  Twins(const Bounds& bounds, ProcessId self, std::shared_ptr<NodeStates> first,
        std::shared_ptr<NodeStates> second)
      : bounds_(bounds),
        self_(self),
        copies_{{{{self, std::move(first)}, bounds.honest()}, {{self, std::move(second)}, bounds.honest()}}} {
  }

  void save(Bytes& out) const override {
    for (const Copy& copy : copies_) {
      copy.machine.save(out);
      encode(std::tie(copy.audience, copy.transfers), out);
    }
  }

  void load(std::string_view bytes) override {
    ByteReader in(bytes);
    for (Copy& copy : copies_) {
      copy.machine.load(in);
      decode(copy.audience, in);
      decode(copy.transfers, in);
    }
  }

  void handle(const Input& input, Clock /*clock*/, std::optional<Cut> /*cut*/, StepOutput& out) override {
    if (input.kind == Input::Kind::misbehave) return pay(from_bytes<TwinTransfer>(input.body), out);
    for (std::uint32_t i = 0; i < acting_copies(bounds_); ++i) {
      Effects effects;
      copies_.at(i).machine.receive(input.from, input.body, effects);
      publish(copies_.at(i), std::move(effects), out.effects);
    }
  }

  std::optional<Violation> inspect(Tally& /*tally*/) override { return {}; }
  [[nodiscard]] bool runs_handlers_here() const override { return false; }
  void own_steps(std::vector<Input>& /*inputs*/) const override {}

  void optional_steps(std::vector<Input>& inputs) const override {
    for (std::uint32_t i = 0; i < acting_copies(bounds_); ++i) {
      if (copies_.at(i).machine.pending() || copies_.at(i).transfers >= bounds_.transfers[self_]) continue;
      for (const ProcessSet audience : audiences()) {
        for (const ProcessId payee : bounds_.payees_of(self_)) {
          for (const Amount amount : bounds_.forged_amounts)
            inputs.push_back(
                {Input::Kind::misbehave, self_, to_bytes(TwinTransfer{i + 1, payee, amount, audience})});
        }
      }
    }
  }

  [[nodiscard]] bool allows(const Input& input) const override {
    if (input.kind != Input::Kind::misbehave) return false;
    const auto transfer = from_bytes<TwinTransfer>(input.body);
    return transfer.copy >= 1 && transfer.copy <= acting_copies(bounds_) &&
           !copies_.at(transfer.copy - 1).machine.pending() && transfer.to != self_ &&
           bounds_.init.has(transfer.to);
  }

  void outcome(bool /*crashed*/, Outcome& /*out*/) const override {}
  [[nodiscard]] Json state() const override { return boost::json::object(); }

 private:
  struct Copy {
    NodeMachine machine;
    ProcessSet audience;
    std::uint32_t transfers = 0;
  };

  // Leaving a message unreceived is enough to pick who hears what, but on a FIFO link it blocks the later
  // ones.
  [[nodiscard]] std::vector<ProcessSet> audiences() const {
    const std::uint64_t all = bounds_.honest().bits();
    std::vector<ProcessSet> sets{bounds_.honest()};
    while (bounds_.channels == Channels::fifo && !sets.back().empty())
      sets.push_back(ProcessSet::from_bits((sets.back().bits() - 1) & all));
    return sets;
  }

  void pay(const TwinTransfer& transfer, StepOutput& out) {
    Copy& copy = copies_.at(transfer.copy - 1);
    copy.audience = transfer.audience;
    ++copy.transfers;
    Effects effects;
    copy.machine.invoke({Request::Kind::transfer, transfer.to, transfer.amount}, effects);
    publish(copy, std::move(effects), out.effects);
    if (out.effects.empty()) return;
    out.tally.note(Reached::forgery);
    if (copies_[0].transfers == copies_[1].transfers) out.tally.note(Reached::equivocation);
  }

  // What a copy sends to its own name reaches that copy alone, at once. Its replies go nowhere.
  void publish(Copy& copy, Effects effects, Effects& out) const {
    for (std::size_t i = 0, to_itself = 0; i < effects.size(); ++i) {
      Effect effect = std::move(effects[i]);
      if (effect.receivers.contains(self_)) {
        if (++to_itself > most_messages_to_itself)
          throw InputError("node " + to_string(self_) + " floods: it never stops sending to itself");
        copy.machine.receive(self_, effect.body, effects);
      }
      effect.receivers = (effect.receivers & (copy.audience | bounds_.byzantine)) - ProcessSet::of(self_);
      if (!effect.receivers.empty()) out.push_back(std::move(effect));
    }
  }

  const Bounds& bounds_;
  ProcessId self_;
  std::array<Copy, 2> copies_;
};

}  // namespace

std::unique_ptr<Process> make_twins(const Bounds& bounds, ProcessId self, std::shared_ptr<NodeStates> first,
                                    std::shared_ptr<NodeStates> second) {
  return std::make_unique<Twins>(bounds, self, std::move(first), std::move(second));
}

void plan_twin_transfers(const Bounds& bounds, bool camps, Random& random, std::vector<Step>& steps) {
  if (bounds.forged_amounts.empty()) return;
  const ProcessSet honest = bounds.honest();
  const ProcessSet first_camp = random.subset(honest, 50);
  for (const ProcessId b : bounds.byzantine) {
    // An honest copy refuses most forged amounts, so those that it can afford come more often.
    std::vector<Amount> affordable = bounds.forged_amounts;
    std::erase_if(affordable, [&](Amount amount) { return amount <= Amount{0} || amount > bounds.init[b]; });
    for (std::uint32_t copy = 1; copy <= acting_copies(bounds); ++copy) {
      const ProcessSet audience = !camps ? honest : copy == 1 ? first_camp : honest - first_camp;
      for (std::uint32_t made = 0; made < bounds.transfers[b]; ++made) {
        const ProcessId payee = random.member(bounds.payees_of(b));
        const Amount amount =
            random.one_of(!affordable.empty() && random.percent(70) ? affordable : bounds.forged_amounts);
        steps.push_back(
            {b, {Input::Kind::misbehave, b, to_bytes(TwinTransfer{copy, payee, amount, audience})}, {}});
      }
    }
  }
}

}  // namespace mtcheck::detail
