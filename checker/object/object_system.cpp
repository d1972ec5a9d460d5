#include <mtcheck/checker/object/object_system.hpp>

namespace mtcheck::detail {
namespace {

class ObjectProcess final : public Process {
 public:
  ObjectProcess(const ReplicaKind& kind, const std::vector<Bytes>& script, Setup setup)
      : kind_(kind), script_(script), setup_(std::move(setup)), replica_(kind.initial) {}

  void save(Bytes& out) const override { encode(std::tie(replica_, clocks_, results_), out); }
  void load(std::string_view bytes) override {
    ByteReader in(bytes);
    auto fields = std::tie(replica_, clocks_, results_);
    decode(fields, in);
  }

  void handle(const Input& input, Clock clock, std::optional<Cut> cut, StepOutput& out) override {
    if (input.kind == Input::Kind::invoke) {
      clocks_.emplace_back(clock.begin(), clock.end());
      kind_.invoke(replica_, setup_, input.body, out.effects);
    } else {
      kind_.receive(replica_, setup_, input.from, input.body, out.effects);
    }
    out.crashed = cut && cut_effects(out.effects, *cut);
    if (out.crashed) replica_ = kind_.initial;
    for (const Effect& effect : out.effects) {
      if (!is_return(effect)) continue;
      if (!pending()) throw std::logic_error("the process responded, but no operation was pending");
      results_.push_back(effect.amount.value);
    }
  }

  std::optional<Violation> inspect(Tally& /*tally*/) override { return {}; }
  void own_steps(std::vector<Input>& /*inputs*/) const override {}
  void optional_steps(std::vector<Input>& inputs) const override {
    if (!pending() && clocks_.size() < script_.size())
      inputs.push_back({Input::Kind::invoke, setup_.self, script_[clocks_.size()]});
  }
  [[nodiscard]] bool allows(const Input& input) const override {
    std::vector<Input> next;
    optional_steps(next);
    return next == std::vector{input};
  }
  void outcome(bool /*crashed*/, Outcome& out) const override {
    encode(std::tie(clocks_, results_), out.whole);
    encode(std::make_pair(clocks_.size(), results_), out.history);
  }
  [[nodiscard]] Json state() const override { return kind_.state_json(replica_); }

  [[nodiscard]] bool pending() const { return results_.size() < clocks_.size(); }
  void append_calls(std::vector<Call>& calls) const {
    for (std::size_t i = 0; i < clocks_.size(); ++i) {
      calls.push_back(
          {setup_.self, i, i < results_.size() ? std::optional(results_[i]) : std::nullopt, clocks_[i]});
    }
  }

 private:
  const ReplicaKind& kind_;
  const std::vector<Bytes>& script_;
  Setup setup_;
  Bytes replica_;
  std::vector<std::vector<std::uint32_t>> clocks_;  // of each invocation
  std::vector<std::int64_t> results_;
};

class ObjectSystem final : public System {
 public:
  ObjectSystem(const ReplicaKind& kind, const ObjectScenario<Bytes>& scenario)
      : kind_(kind),
        scenario_(scenario),
        shape_{.n = scenario.scripts.size(),
               .crashes = scenario.crashes,
               .faults = {.drops = scenario.drops, .duplicates = scenario.duplicates},
               .real_time = true} {}

  [[nodiscard]] const SystemShape& shape() const override { return shape_; }
  std::unique_ptr<Process> make_process(ProcessId p) override {
    return std::make_unique<ObjectProcess>(kind_, scenario_.scripts[p.index],
                                           Setup{p, shape_.n, scenario_.t, {}});
  }

  Findings judge(const Stop& stop, Tally& /*tally*/) override {
    Findings findings;
    if (!stop.quiescent) return findings;
    std::vector<Call> calls;
    for (const ProcessId p : ProcessSet::first(shape_.n)) {
      const auto& process = static_cast<const ObjectProcess&>(*stop.processes[p.index]);
      process.append_calls(calls);
      if (!process.pending() || stop.crashed.contains(p)) continue;
      findings.violations.push_back(
          {name_of(Property::termination),
           to_string(p) + " is correct and nothing is left to happen, but its operation has not returned.",
           p});
    }
    for (const ObjectProperty& property : scenario_.properties) {
      if (const auto why = property.refute(calls)) findings.violations.push_back({property.name, *why, {}});
    }
    return findings;
  }

  [[nodiscard]] Json body_to_json(const Input& input) const override {
    return (input.kind == Input::Kind::invoke ? kind_.request_json : kind_.message_json)(input.body);
  }
  [[nodiscard]] Bytes body_from_json(Input::Kind /*kind*/, const Json& /*json*/) const override {
    throw InputError("a run of an object cannot be read from a file");
  }

 private:
  const ReplicaKind& kind_;
  const ObjectScenario<Bytes>& scenario_;
  SystemShape shape_;
};

}  // namespace

std::unique_ptr<System> make_object_system(const ReplicaKind& kind, const ObjectScenario<Bytes>& scenario) {
  return std::make_unique<ObjectSystem>(kind, scenario);
}

}  // namespace mtcheck::detail
