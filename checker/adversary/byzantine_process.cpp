#include <mtcheck/checker/adversary/byzantine_process.hpp>

#include <set>

namespace mtcheck::detail {
namespace {

class ByzantineProcess final : public Process {
 public:
  ByzantineProcess(const Subject& subject, Forger& forger, ProcessId self)
      : subject_(subject), forger_(forger), self_(self) {}

  void save(Bytes& out) const override { encode(used_, out); }
  void load(std::string_view bytes) override { used_ = from_bytes<std::set<SeqNo>>(bytes); }

  void handle(const Input& input, Clock /*clock*/, std::optional<Cut> /*cut*/, StepOutput& out) override {
    const auto [sn, value] = from_bytes<ByzantineBroadcast>(input.body);
    const TransferId id{self_, sn};
    used_.insert(sn);
    out.effects.push_back({.kind = Effect::Kind::broadcast, .id = id, .body = value.bytes});
    subject_.broadcast->make()->broadcast(subject_.bounds.setup(self_), id, value, out.effects);
    out.effects.back().body = forger_.from_source(self_, out.effects.back().body);
    out.tally.note(Reached::forgery);
  }

  std::optional<Violation> inspect(Tally& /*tally*/) override { return {}; }
  [[nodiscard]] bool runs_handlers_here() const override { return false; }
  void own_steps(std::vector<Input>& /*inputs*/) const override {}

  void optional_steps(std::vector<Input>& inputs) const override {
    const Bounds& bounds = subject_.bounds;
    if (!broadcasts() || used_.size() == bounds.transfers[self_] || bounds.forged_values == 0) return;
    for (SeqNo sn{1}; sn.value <= bounds.transfers[self_]; sn = sn.next()) {
      if (used_.contains(sn)) continue;
      for (const Bytes& value : forger_.repertoire().values().messages) {
        inputs.push_back({Input::Kind::misbehave, self_, to_bytes(ByzantineBroadcast{sn, {value}})});
      }
    }
  }

  [[nodiscard]] bool allows(const Input& input) const override {
    return broadcasts() && input.kind == Input::Kind::misbehave &&
           !used_.contains(from_bytes<ByzantineBroadcast>(input.body).sn);
  }

  void outcome(bool /*crashed*/, Outcome& /*out*/) const override {}
  [[nodiscard]] Json state() const override { return boost::json::object(); }

 private:
  [[nodiscard]] bool broadcasts() const { return subject_.protocol == nullptr && subject_.bounds.is_ideal(); }

  const Subject& subject_;
  Forger& forger_;
  ProcessId self_;
  std::set<SeqNo> used_;
};

}  // namespace

std::unique_ptr<Process> make_byzantine_process(const Subject& subject, Forger& forger, ProcessId self) {
  return std::make_unique<ByzantineProcess>(subject, forger, self);
}

}  // namespace mtcheck::detail
