#include <mtcheck/checker/system/payment_system.hpp>

#include <mtcheck/checker/system/byzantine_process.hpp>
#include <mtcheck/checker/system/stack.hpp>
#include <mtcheck/properties/monitors/across.hpp>
#include <mtcheck/properties/monitors/agreement.hpp>
#include <mtcheck/properties/monitors/compliance.hpp>
#include <mtcheck/properties/monitors/invariants.hpp>
#include <mtcheck/properties/oracle/oracle.hpp>

#include <fmt/core.h>

namespace mtcheck::detail {
namespace {

// A live run gives up on one hard history, so that the other runs can go on.
constexpr double oracle_seconds_in_a_live_run = 10;

Json request_to_json(const Request& request) {
  if (request.kind == Request::Kind::broadcast) return {{"op", "broadcast"}};
  if (request.kind == Request::Kind::read) return {{"op", "balance"}, {"account", to_json(request.account)}};
  return {{"op", "transfer"}, {"to", to_json(request.account)}, {"amount", request.amount.value}};
}

Request request_from_json(const Json& json) {
  const std::string op = json_string(json_field(json, "op"));
  if (op == "broadcast") return {Request::Kind::broadcast, {}, {}};
  if (op == "balance") return {Request::Kind::read, json_process(json_field(json, "account")), {}};
  if (op != "transfer") unexpected_json(json, "the op transfer, balance or broadcast");
  return {Request::Kind::transfer, json_process(json_field(json, "to")),
          parse_json_as<Amount>(json_field(json, "amount"))};
}

}  // namespace

PaymentSystem::PaymentSystem(Subject subject, const SystemOptions& options, const Budget& budget)
    : subject_(std::move(subject)),
      options_(options),
      budget_(budget),
      properties_(subject_.bounds.properties),
      forger_(subject_) {
  const Bounds& bounds = subject_.bounds;
  if (subject_.forges()) eavesdropper_.emplace(subject_, options.listens ? &forger_.repertoire() : nullptr);
  const bool abstract = subject_.ideal() && !bounds.links;
  shape_ = {
      .n = bounds.n(),
      .channels = abstract && bounds.channels == Channels::lossy ? Channels::reliable : bounds.channels,
      .crashes = bounds.crashes,
      .real_time = options.keep_time || (subject_.spec.real_time && properties_.has(Property::compliance)),
      .byzantine = bounds.byzantine,
      .deaf = bounds.byzantine,
      .receipt_only_buffers =
          abstract && bounds.has_accounts() && subject_.ledger->buffers && bounds.channels != Channels::fifo};
}

std::unique_ptr<Process> PaymentSystem::make_honest_process(ProcessId p, std::unique_ptr<Machine> machine) {
  return std::make_unique<PaymentProcess>(subject_, properties_, p, options_.driving, std::move(machine));
}

std::unique_ptr<Process> PaymentSystem::make_process(ProcessId p) {
  if (shape_.byzantine.contains(p)) return make_byzantine_process(subject_, forger_, p);
  return make_honest_process(p, make_stack(subject_, p, eavesdropper_ ? &*eavesdropper_ : nullptr));
}

const Palettes& PaymentSystem::palettes() {
  if (!palettes_) {
    const std::vector<TransferId> instances = forger_.instances();
    std::vector<Value> alphabet;
    if (!instances.empty()) {
      for (const Bytes& value : forger_.repertoire().values().messages) alphabet.push_back({value});
    }
    palettes_.emplace(subject_.bounds, instances, std::move(alphabet), options_.adversaries);
  }
  return *palettes_;
}

std::uint64_t PaymentSystem::adversaries() {
  constexpr std::uint64_t beyond_reach = std::uint64_t{1} << 50U;
  const std::size_t oddities =
      subject_.forges() && !forger_.instances().empty() ? forger_.repertoire().oddities() : 1;
  return palettes().size() < beyond_reach ? palettes().size() * oddities : palettes().size();
}

Adversary PaymentSystem::adversary(std::uint64_t index) {
  return forger_.adversary(palettes().at(index % palettes().size()), index / palettes().size());
}

bool PaymentSystem::is_vote(const Bytes& body) const {
  if (!subject_.broadcast->counts_votes || subject_.bounds.links) return false;
  const auto [instance, alternative] = from_bytes<std::pair<TransferId, std::size_t>>(body);
  return alternative > 0;
}

Ending PaymentSystem::ending_of(const Stop& stop) const {
  Ending ending{&subject_.bounds.init, std::vector<Observed>(shape_.n), shape_.byzantine, stop.crashed};
  for (const ProcessId p : ending.honest()) {
    ending.processes[p.index] = static_cast<const PaymentProcess*>(stop.processes[p.index])->observed();
  }
  return ending;
}

std::optional<History> PaymentSystem::history(const Stop& stop) const { return history_of(ending_of(stop)); }

void PaymentSystem::judge_compliance(const Ending& ending, bool monitors_proved, bool explain,
                                     Findings& findings) const {
  const Specification& spec = subject_.spec;
  const bool proved = is_per_process(spec) && monitors_proved;
  findings.monitor_failed = !proved;
  if (proved && options_.trust_monitor) return;

  const Budget live_budget(oracle_seconds_in_a_live_run, budget_.memory_limit());
  const Budget& budget = options_.driving == Driving::live ? live_budget : budget_;
  const ComplianceVerdict compliance = ask_oracle(ending, spec, budget);
  findings.per_process = compliance.per_process;
  if (compliance.verdict == Verdict::unknown) findings.undecided = "the oracle gave up: " + compliance.reason;
  if (compliance.verdict != Verdict::violated) return;
  const Explanation why = explain ? detail::explain(history_of(ending), spec, budget) : Explanation{};
  findings.violations.push_back({name_of(Property::compliance), why.text, why.process.value_or(ProcessId{})});
}

Findings PaymentSystem::judge(const Stop& stop, Tally& tally) {
  const Ending ending = ending_of(stop);
  const ValueText text = [this](const Value& value) { return value_text(value); };
  Findings findings{.per_process = true};
  const auto check = [&](Property property, const auto& find) {
    if (!properties_.has(property)) return;
    if (std::optional<Violation> violation = find()) findings.violations.push_back(std::move(*violation));
  };
  check(Property::broadcast_validity, [&] { return check_broadcast_validity(ending, text); });
  if (stop.quiescent) {
    check(Property::termination, [&] { return check_termination(ending); });
    check(Property::broadcast_termination_1, [&] { return check_broadcast_termination_1(ending); });
    check(Property::broadcast_termination_2,
          [&] { return check_broadcast_termination_2(ending, text, tally); });
  }
  if (stop.quiescent && subject_.bounds.has_accounts()) {
    const bool proved = monitors_prove_compliance(ending);
    const Rigour rigour = options_.driving == Driving::searched ? Rigour::proof : Rigour::test;
    check(Property::agreement,
          [&] { return check_agreement(ending, proved && options_.trust_monitor, rigour); });
    if (properties_.has(Property::compliance)) judge_compliance(ending, proved, stop.explain, findings);
  }
  if (!findings.violations.empty() || !findings.undecided.empty()) findings.per_process = false;
  return findings;
}

Json PaymentSystem::body_to_json(const Input& input) const {
  switch (input.kind) {
    case Input::Kind::receive:
    case Input::Kind::forged:
      return wire_to_json(subject_, input.body);
    case Input::Kind::own:
      return to_json(from_bytes<TransferId>(input.body));
    case Input::Kind::invoke:
      return request_to_json(from_bytes<Request>(input.body));
    case Input::Kind::misbehave:
      return to_json(from_bytes<ByzantineBroadcast>(input.body), subject_.ledger->codec);
    case Input::Kind::crash:
      break;
  }
  return {};
}

Bytes PaymentSystem::body_from_json(Input::Kind kind, const Json& json) const {
  switch (kind) {
    case Input::Kind::receive:
    case Input::Kind::forged:
      return wire_from_json(subject_, json);
    case Input::Kind::own:
      return to_bytes(parse_json_as<TransferId>(json));
    case Input::Kind::invoke:
      return to_bytes(request_from_json(json));
    case Input::Kind::misbehave:
      return to_bytes(parse_json_as<ByzantineBroadcast>(json, subject_.ledger->codec));
    case Input::Kind::crash:
      break;
  }
  return {};
}

std::string PaymentSystem::body_text(const Input& input) const {
  if (input.kind == Input::Kind::own) return to_string(from_bytes<TransferId>(input.body));
  if (input.kind == Input::Kind::receive || input.kind == Input::Kind::forged)
    return wire_text(subject_, input.body);
  if (input.kind != Input::Kind::invoke) return "FORGES a transfer";
  const auto request = from_bytes<Request>(input.body);
  if (request.kind == Request::Kind::broadcast) return "broadcast()";
  if (request.kind == Request::Kind::read) return fmt::format("balance({})", to_string(request.account));
  return fmt::format("transfer({}, {})", to_string(request.account), request.amount.value);
}

std::string PaymentSystem::value_text(const Value& value) const {
  return json_text(to_json(value, subject_.ledger->codec));
}

}  // namespace mtcheck::detail
