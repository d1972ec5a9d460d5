#include <mtcheck/checker/subject/payment_process.hpp>

#include <mtcheck/checker/subject/user_conditions.hpp>
#include <mtcheck/properties/monitors/invariants.hpp>

#include <algorithm>

namespace mtcheck::detail {
namespace {

bool only_aborts(const Effects& effects) {
  std::size_t aborts = 0;
  for (const Effect& effect : effects) {
    const bool is_abort = effect.kind == Effect::Kind::abort || effect.kind == Effect::Kind::refused;
    if (!is_abort && effect.kind != Effect::Kind::applied) return false;
    aborts += is_abort ? 1 : 0;
  }
  return aborts == 1;
}

}  // namespace

std::uint32_t choice_number(const Bounds& bounds, ProcessId payee, std::size_t amount_index) {
  return static_cast<std::uint32_t>(1 + payee.index * bounds.amounts.size() + amount_index);
}

PaymentProcess::PaymentProcess(const Subject& subject, const PropertySet& properties, ProcessId self,
                               Driving driving, bool has_peripherals, std::unique_ptr<Machine> machine)
    : subject_(subject),
      properties_(properties),
      setup_(subject.bounds.setup(self)),
      driving_(driving),
      machine_(std::move(machine)),
      has_peripherals_(has_peripherals),
      has_conditions_(!subject.code().invariants.empty() || !subject.code().joint_invariants.empty() ||
                      !subject.code().goals.empty()) {
  observer_.start(setup_);
}

// The state of a machine that crashed in mid-step is one that its code never left behind, so it is dropped.
void PaymentProcess::save(Bytes& out) const {
  encode(observer_, out);
  save_core(out);
}

void PaymentProcess::save_core(Bytes& out) const {
  encode(crashed_mid_step_, out);
  if (crashed_mid_step_) return;
  if (has_peripherals_) encode(peripherals_, out);
  machine_->save(out);
}

void PaymentProcess::load(std::string_view bytes) {
  ByteReader in(bytes);
  decode(observer_, in);
  decode(crashed_mid_step_, in);
  started_ = true;
  if (crashed_mid_step_) return peripherals_.timers.clear();
  if (has_peripherals_) decode(peripherals_, in);
  machine_->load(in);
}

bool PaymentProcess::may_transfer() const {
  return observer_.transfers < subject_.bounds.transfers[setup_.self];
}

bool PaymentProcess::may_read() const {
  const auto& reads = subject_.bounds.reads;
  return reads && observer_.history.size() - observer_.transfers < (*reads)[setup_.self];
}

void PaymentProcess::invoke(const Request& request, StepOutput& out) {
  // Past the last transfer only aborts are wanted, and a call with the funds that fails would have been none.
  // This is settled beforehand, since the handler may never come back.
  if (request.kind == Request::Kind::transfer && !may_transfer()) {
    machine_->view(view_);
    own_balance_ = machine_->own_balance();
    if (request.amount <= balance().value_or(Amount::largest()))
      out.standing = StepOutput::Standing::outside_bounds;
  }
  machine_->invoke(request, out.effects);
  out.standing = StepOutput::Standing::within_bounds;
}

void PaymentProcess::record(const Request& request, Clock clock, StepOutput& out) {
  const bool is_read = request.kind == Request::Kind::read;
  const bool aborts_at_once = !is_read && !out.crashed && !out.restarted && only_aborts(out.effects);
  if (aborts_at_once && !subject_.bounds.reads && driving_ == Driving::searched) {
    out.standing = StepOutput::Standing::unrecorded;
  } else if (!(is_read || aborts_at_once ? may_read() : may_transfer())) {
    out.standing = StepOutput::Standing::outside_bounds;
  }
  observer_.invoke(request, clock, aborts_at_once);
}

void PaymentProcess::observe(const Effect& effect, Tally& tally) {
  if (effect.kind == Effect::Kind::broadcast && subject_.bounds.has_accounts()) {
    // The sequence number is the one control integer that every ledger sends.
    tally.control_integers =
        std::max(tally.control_integers, 1 + machine_->summarise(effect.body).control_integers);
  } else if (effect.kind == Effect::Kind::deliver && subject_.bounds.has_accounts()) {
    const ProcessId sender = effect.id.sender;
    if (effect.id.sn.value > observer_.applied[sender].size() + std::uint64_t{setup_.window}) {
      tally.note(Reached::waited_for_order);
    } else if (!tally.has(Reached::waited_for_funds) &&
               machine_->summarise(effect.body).amount > observer_.balances[sender]) {
      tally.note(Reached::waited_for_funds);
    }
  } else if (effect.kind == Effect::Kind::applied && driving_ == Driving::live) {
    const std::size_t completed = observer_.history.size() - (observer_.pending() ? 1 : 0);
    applied_order_.push_back({effect.id.sender, {effect.id.sn, effect.payee, effect.amount}, completed});
  }
  if (has_peripherals_) peripherals_.obey(effect, subject_.bounds.faults.restarts > 0);
  observer_.observe(effect, setup_.self, subject_.spec.justified_aborts, tally);
}

void PaymentProcess::handle(const Input& input, Clock clock, std::optional<Cut> cut, StepOutput& out) {
  const bool invokes = input.kind == Input::Kind::invoke;
  const Request request = invokes ? from_bytes<Request>(input.body) : Request{};
  if (invokes) {
    invoke(request, out);
  } else if (input.kind == Input::Kind::own) {
    machine_->apply(from_bytes<TransferId>(input.body), out.effects);
  } else if (input.kind == Input::Kind::timeout) {
    std::erase(peripherals_.timers, input.body);
    machine_->timeout(input.body, out.effects);
  } else if (input.kind == Input::Kind::restart) {
    return restart(out);
  } else {
    machine_->receive(input.from, input.body, out.effects);
  }
  if (cut && cut_effects(out.effects, *cut, machine_->sends_at_once())) {
    (cut->restarts ? out.restarted : out.crashed) = true;
    crashed_mid_step_ = out.crashed;
    // A report and the write that bears it out may lie on either side of the cut.
    observer_.reports_belied |= out.restarted;
  }

  if (invokes) record(request, clock, out);
  if (out.standing == StepOutput::Standing::outside_bounds && driving_ == Driving::searched) {
    if (!out.effects.empty() && out.effects[0].kind == Effect::Kind::abort) out.tally.note(Reached::abort);
    return;
  }
  for (const Effect& effect : out.effects) {
    if (effect.kind == Effect::Kind::abort && (!invokes || !only_aborts(out.effects)))
      out.tally.note(Reached::late_abort);
    observe(effect, out.tally);
  }
  if (out.standing == StepOutput::Standing::unrecorded) observer_.history.pop_back();
  if (out.restarted) restart(out);
}

void PaymentProcess::feed(const Input& message, StepOutput& out) {
  machine_->receive(message.from, message.body, out.effects);
  for (const Effect& effect : out.effects) peripherals_.obey(effect, subject_.bounds.faults.restarts > 0);
}

void PaymentProcess::restart(StepOutput& out) {
  out.restarted = true;
  Effects recovery{{.kind = Effect::Kind::restart}};
  machine_->restart(peripherals_.disk, recovery);
  if (std::ranges::any_of(recovery, is_return))
    throw std::logic_error(
        "the process returned from an operation while it recovered, but a restart leaves none pending");
  if (observer_.pending()) recovery.push_back({.kind = Effect::Kind::cut_off});
  for (Effect& effect : recovery) {
    if (observer_.has_applied(effect)) continue;
    observe(effect, out.tally);
    out.effects.push_back(std::move(effect));
  }
}

// At the first inspection, so that an exception from it is a violation like any other.
void PaymentProcess::start() {
  Effects effects;
  machine_->start(effects);
  for (const Effect& effect : effects) {
    if (effect.kind < Effect::Kind::write || effect.kind > Effect::Kind::cancel_timer)
      throw std::logic_error("start() may only write and set timers");
    peripherals_.obey(effect, subject_.bounds.faults.restarts > 0);
  }
}

// The checker looks far more often than a client would, so a look must change nothing.
std::optional<Violation> PaymentProcess::inspect(Tally& tally) {
  constexpr std::uint64_t sample = 64;
  const std::uint64_t earlier = looks_++;
  const bool compares =
      driving_ == Driving::searched && earlier > 0 && (earlier < sample || earlier % sample == 0);
  if (!compares || !runs_handlers_here()) return look(tally);
  before_.clear();
  machine_->save(before_);
  std::optional<Violation> violation = look(tally);
  after_.clear();
  machine_->save(after_);
  if (after_ != before_)
    throw NotDeterministic("balance(), ready() or a condition changed the state of " +
                           to_string(setup_.self));
  return violation;
}

std::optional<Violation> PaymentProcess::look(Tally& tally) {
  if (!std::exchange(started_, true)) start();
  if (crashed_mid_step_) view_.clear();
  own_balance_.reset();
  ready_.clear();
  facts_.clear();
  if (!crashed_mid_step_) {
    machine_->view(view_);
    if (view_.empty()) own_balance_ = machine_->own_balance();
    machine_->ready(ready_);
    if (subject_.bounds.has_accounts()) observer_.compare(view_);
  }
  std::optional<Violation> violation = check_invariants(setup_, observer_, view_, properties_, subject_.spec);
  if (!violation && own_balance_)
    violation = check_own_overdraft(setup_, *own_balance_, properties_, subject_.spec);
  if (violation || crashed_mid_step_) return violation;
  if (has_conditions_)
    return check_conditions(subject_.code(), *machine_, setup_, properties_, tally, facts_);
  return machine_->check(properties_, tally);
}

void PaymentProcess::own_steps(std::vector<Input>& inputs) const {
  for (const TransferId id : ready_) {
    Input& input = inputs.emplace_back();
    input.kind = Input::Kind::own;
    input.from = setup_.self;
    encode(id, input.body);
  }
}

ProcessSet PaymentProcess::readable() const {
  return subject_.has_own_reads() ? ProcessSet::of(setup_.self) : setup_.clients();
}

void PaymentProcess::optional_steps(std::vector<Input>& inputs) const {
  if (observer_.pending() || crashed_mid_step_ || !setup_.init.has(setup_.self)) return;
  const Bounds& bounds = subject_.bounds;
  const auto offer = [&](const Request& request) {
    inputs.push_back({Input::Kind::invoke, setup_.self, to_bytes(request)});
  };
  if (bounds.script) {
    const std::vector<Request>& script = (*bounds.script)[setup_.self];
    if (observer_.history.size() < script.size()) offer(script[observer_.history.size()]);
    return;
  }
  if (!bounds.has_accounts()) {
    if (may_transfer()) offer({Request::Kind::broadcast, {}, {}});
    return;
  }
  // Past its last transfer a client may still abort. Only the step itself tells whether it does.
  if (may_transfer() || may_read() || !bounds.reads) {
    for (const ProcessId payee : bounds.payees_of(setup_.self)) {
      for (const Amount amount : bounds.amounts) offer({Request::Kind::transfer, payee, amount});
    }
  }
  for (const ProcessId account : may_read() ? readable() : ProcessSet())
    offer({Request::Kind::read, account, {}});
}

// An abort that changes nothing is no step of the search, and nor is a transfer past the last.
void PaymentProcess::drop_idle_steps(std::vector<Input>& inputs, Tally& tally) {
  // With justified aborts the monitor must see each.
  if (!subject_.bounds.has_accounts() || subject_.bounds.reads || subject_.spec.justified_aborts ||
      !runs_handlers_here())
    return;
  before_.clear();
  machine_->save(before_);
  auto known = calls_.find(before_);
  if (known == calls_.end()) known = calls_.emplace(before_, try_calls(inputs, tally)).first;
  std::size_t kept = 0;
  for (std::size_t i = 0; i < inputs.size(); ++i) {
    const char call = known->second[i];
    if (call == 'a' || (call == 't' && may_transfer())) std::swap(inputs[kept++], inputs[i]);
  }
  inputs.resize(kept);
}

std::string PaymentProcess::try_calls(const std::vector<Input>& inputs, Tally& tally) {
  std::string calls;
  for (const Input& input : inputs) {
    effects_.clear();
    machine_->invoke(from_bytes<Request>(input.body), effects_);
    after_.clear();
    machine_->save(after_);
    const bool aborts = only_aborts(effects_);
    if (aborts) tally.note(Reached::abort);
    calls += !aborts ? 't' : after_ != before_ || effects_.size() > 1 ? 'a' : '-';
    if (ByteReader in(before_); after_ != before_) machine_->load(in);
  }
  return calls;
}

bool PaymentProcess::allows(const Input& input) const {
  if (input.kind != Input::Kind::invoke || observer_.pending() || !setup_.init.has(setup_.self)) return false;
  const auto request = from_bytes<Request>(input.body);
  if ((request.kind == Request::Kind::broadcast) == subject_.bounds.has_accounts()) return false;
  if (request.kind != Request::Kind::transfer) return readable().contains(request.account);
  return subject_.bounds.payees_of(setup_.self).contains(request.account) && request.amount >= Amount{0};
}

Choices PaymentProcess::choices() const {
  const Bounds& bounds = subject_.bounds;
  Choices choices{};
  std::size_t made = 0;
  for (const Recorded& operation : observer_.history) {
    if (operation.request.kind != Request::Kind::transfer || !operation.counts || made == choices.size())
      continue;
    const auto amount = std::find(bounds.amounts.begin(), bounds.amounts.end(), operation.request.amount);
    choices.at(made++) = choice_number(bounds, operation.request.account,
                                       static_cast<std::size_t>(amount - bounds.amounts.begin()));
  }
  return choices;
}

void PaymentProcess::outcome(bool crashed, Outcome& out) const {
  if (!setup_.init.has(setup_.self)) return;
  encode(observer_, out.whole);
  for (const Recorded& operation : observer_.history) {
    encode(std::tie(operation.request, operation.status, operation.result), out.history);
    if (operation.issued()) encode(std::make_tuple(true, operation.request, operation.status), out.group);
  }
  encode(false, out.group);
  encode(std::tie(observer_.broadcasts, observer_.reports_belied), out.group);
  encode(view_, out.whole);
  if (own_balance_) encode(*own_balance_, out.whole);
  if (crashed) return;
  encode(std::tie(observer_.applied, observer_.delivered, view_), out.group);
}

Observed PaymentProcess::observed() const {
  return {&observer_, &view_, driving_ == Driving::live ? &applied_order_ : nullptr, own_balance_};
}

}  // namespace mtcheck::detail
