#include <mtcheck/checker/subject/payment_system.hpp>

#include <mtcheck/checker/subject/report_trial.hpp>
#include <mtcheck/checker/subject/user_conditions.hpp>
#include <mtcheck/properties/monitors/across.hpp>
#include <mtcheck/properties/monitors/agreement.hpp>
#include <mtcheck/properties/monitors/compliance.hpp>
#include <mtcheck/properties/monitors/invariants.hpp>
#include <mtcheck/properties/oracle/oracle.hpp>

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

PaymentHistory as_users_see_it(const History& history) {
  using Kind = PaymentOperation::Kind;
  PaymentHistory shown{PerProcess<Amount>(history.init.size()),
                       PerProcess<std::vector<PaymentOperation>>(history.init.size())};
  std::ranges::copy(history.init, shown.init.begin());
  for (const ProcessId process : history.crashed) shown.crashed.insert(process);
  for (const ProcessId process : history.byzantine) shown.byzantine.insert(process);
  for (const Operation& op : history.operations) {
    const Kind kind = op.kind != OperationKind::transfer    ? Kind::read
                      : op.result == TransferResult::commit ? Kind::committed
                      : op.result == TransferResult::abort  ? Kind::aborted
                                                            : Kind::unknown;
    shown.operations[op.process].push_back({kind, kind == Kind::read ? op.account : op.to, op.amount});
  }
  return shown;
}

}  // namespace

std::vector<Violation> check_history_properties(const Subject& subject, const History& history) {
  const PaymentHistory shown = as_users_see_it(history);
  const PropertySet selected(subject.bounds.properties);
  std::vector<Violation> violations;
  for (const HistoryProperty& property : subject.catalog->detail_entries().history_properties) {
    try {
      if (selected.has(property.name) && !property.test(shown))
        violations.push_back({property.name, "The history does not satisfy " + property.name + ".", {}});
    } catch (const std::exception& error) {
      // Shrinking may remove a process that the predicate names. That is then another violation, and no
      // progress.
      violations.push_back({name_of(Property::no_exception), property.name + " threw: " + error.what(), {}});
    }
  }
  return violations;
}

PaymentSystem::PaymentSystem(Subject subject, const SystemOptions& options, const Budget& budget)
    : subject_(std::move(subject)), options_(options), budget_(budget), properties_(subject_.properties()) {
  const Abilities abilities = abilities_of(subject_);
  shows_deliveries_ = abilities.shows_broadcasts;
  has_peripherals_ = abilities.has_timers || abilities.recovers;
  const Bounds& bounds = subject_.bounds;
  shape_ = {.n = bounds.n(),
            .channels = bounds.channels,
            .crashes = bounds.crashes,
            .faults = bounds.faults,
            .has_timers = abilities.has_timers,
            .has_joint_conditions = std::ranges::any_of(
                subject_.code().joint_invariants,
                [this](const JointPredicate& invariant) { return properties_.has(invariant.name); }),
            .real_time =
                options.keep_time || (uses_real_time(subject_.spec) && properties_.has(Property::compliance)),
            .byzantine = bounds.byzantine};
}

std::unique_ptr<Process> PaymentSystem::make_honest_process(ProcessId p, std::unique_ptr<Machine> machine) {
  return std::make_unique<PaymentProcess>(subject_, properties_, p, options_.driving, has_peripherals_,
                                          std::move(machine));
}

Ending PaymentSystem::ending_of(const Stop& stop) const {
  const ProcessSet clients = subject_.bounds.clients();
  Ending ending{&subject_.bounds.init, std::vector<Observed>(clients.size()), shape_.byzantine & clients,
                stop.crashed & clients, shows_deliveries_};
  for (const ProcessId p : ending.honest()) {
    ending.processes[p.index] = static_cast<const PaymentProcess*>(stop.processes[p.index])->observed();
  }
  return ending;
}

std::optional<History> PaymentSystem::history(const Stop& stop) const { return history_of(ending_of(stop)); }

std::optional<Violation> PaymentSystem::check_jointly(std::span<const std::string_view> facts) const {
  return check_joint_conditions(subject_.code(), facts,
                                subject_.bounds.setup(*subject_.bounds.honest().begin()), properties_);
}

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
  check(Property::broadcast_consistency, [&] { return check_broadcast_consistency(ending, text, tally); });
  if (stop.quiescent) {
    check(Property::termination, [&] { return check_termination(ending); });
    check(Property::broadcast_termination_1,
          [&] { return check_broadcast_termination_1(ending, subject_.is_total()); });
    check(Property::broadcast_termination_2,
          [&] { return check_broadcast_termination_2(ending, text, tally); });
  }
  if (stop.quiescent && subject_.bounds.has_accounts()) {
    const bool proved = monitors_prove_compliance(ending);
    const auto reports_everything = [this] {
      if (!reports_everything_) reports_everything_ = reports_every_transfer(subject_, budget_);
      return *reports_everything_;
    };
    const Rigour rigour = options_.driving == Driving::searched ? Rigour::proof : Rigour::test;
    check(Property::agreement, [&] {
      return check_agreement(ending, proved && options_.trust_monitor, rigour, reports_everything);
    });
    if (properties_.has(Property::compliance)) judge_compliance(ending, proved, stop.explain, findings);
  }
  if (stop.quiescent && subject_.judges_whole_histories()) {
    findings.per_process = false;
    for (Violation& violation : check_history_properties(subject_, history_of(ending)))
      findings.violations.push_back(std::move(violation));
  }
  if (!findings.violations.empty() || !findings.undecided.empty()) findings.per_process = false;
  return findings;
}

Json PaymentSystem::body_to_json(const Input& input) const {
  if (input.kind == Input::Kind::own) return to_json(from_bytes<TransferId>(input.body));
  return input.kind == Input::Kind::invoke ? request_to_json(from_bytes<Request>(input.body)) : Json();
}

Bytes PaymentSystem::body_from_json(Input::Kind kind, const Json& json) const {
  if (kind == Input::Kind::own) return to_bytes(parse_json_as<TransferId>(json));
  return kind == Input::Kind::invoke ? to_bytes(request_from_json(json)) : Bytes();
}

std::string PaymentSystem::body_text(const Input& input) const {
  if (input.kind == Input::Kind::own) return to_string(from_bytes<TransferId>(input.body));
  return input.kind == Input::Kind::invoke ? call_text(from_bytes<Request>(input.body)) : std::string();
}

}  // namespace mtcheck::detail
