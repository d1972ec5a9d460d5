#include <mtcheck/checker/system/run.hpp>

#include <mtcheck/checker/guard/handler_guard.hpp>
#include <mtcheck/src/text.hpp>

#include <algorithm>

namespace mtcheck::detail {

Run::Run(System& system, Transcript* transcript, std::span<const std::string_view> saved, ProcessSet crashed)
    : system_(system),
      transcript_(transcript),
      shape_(system.shape()),
      own_steps_(shape_.n),
      links_(shape_.n * shape_.n),
      clock_(shape_.real_time ? shape_.n : 0),
      crashed_(crashed),
      has_faults_(shape_.has_timers || shape_.faults != EnvironmentFaults()),
      suffered_(shape_.n),
      settling_timeouts_(shape_.n) {
  const std::size_t usual_steps = saved.empty() ? 512 : 0;
  inputs_.reserve(usual_steps);
  messages_.reserve(usual_steps);
  taken_.reserve(usual_steps);
  for (const ProcessId p : ProcessSet::first(shape_.n)) {
    processes_.push_back(system.make_process(p));
    views_.push_back(processes_.back().get());
    if (!dead_.empty()) continue;
    if (!saved.empty()) processes_.back()->load(saved[p.index]);
    inspect(*processes_.back(), p, out_);
    after_inspection(p);
  }
  if (shape_.has_joint_conditions) check_jointly();
}

Run::~Run() {
  for (const ProcessId p : dead_) discard(std::move(processes_[p.index]));
}

void Run::after_inspection(ProcessId p) {
  if (out_.died) dead_.insert(p);
  if (out_.violation && !broken_) broken_ = out_.violation;
  own_steps_[p.index].clear();
  if (!out_.threw && !crashed_.contains(p)) processes_[p.index]->own_steps(own_steps_[p.index]);
}

bool Run::can_receive(std::uint32_t message) const {
  const Message& m = messages_[message];
  if (m.received || crashed_.contains(m.to)) return false;
  return shape_.channels != Channels::fifo || link(m.from, m.to).oldest == message;
}

bool Run::must_arrive(std::uint32_t message) const {
  const Message& m = messages_[message];
  if (m.received || (crashed_ | shape_.byzantine).contains(m.to) || shape_.unreliable.contains(m.from))
    return false;
  return shape_.channels != Channels::lossy || !crashed_.contains(m.from);
}

bool Run::can_take(Input::Kind kind, std::uint32_t message) const {
  if (kind == Input::Kind::receive) return can_receive(message);
  const Message& m = messages_[message];
  if (m.from == m.to || !may_suffer(m.to, kind)) return false;
  return kind == Input::Kind::drop ? can_receive(message) : m.received && !m.lost;
}

std::uint32_t Run::find_message(const Step& step) const {
  const auto fits = [&](std::uint32_t message) {
    return can_take(step.input.kind, message) && body(messages_[message]) == step.input.body;
  };
  if (step.input.kind == Input::Kind::duplicate) {
    for (std::uint32_t m = 0; m < messages_.size(); ++m) {
      if (messages_[m].from == step.input.from && messages_[m].to == step.process && fits(m)) return m;
    }
    return none;
  }
  std::uint32_t message = link(step.input.from, step.process).oldest;
  while (message != none && !fits(message)) message = messages_[message].next_on_link;
  return message;
}

bool Run::may_crash(ProcessId p) const {
  return crashed_.size() < shape_.crashes && !shape_.byzantine.contains(p) && !must_settle_;
}

bool Run::may_suffer(ProcessId p, Input::Kind kind) const {
  const std::uint32_t uncounted = kind == Input::Kind::timeout ? settling_timeouts_[p.index] : 0;
  return suffered_[p.index].*bound_of(kind) + uncounted < shape_.faults.*bound_of(kind) && !must_settle_ &&
         !(crashed_ | shape_.byzantine).contains(p);
}

bool Run::may_cut(ProcessId p, Cut cut) const {
  return cut.restarts ? may_suffer(p, Input::Kind::restart) : may_crash(p);
}

bool Run::has_seen_the_signatures(const Bytes& body) const {
  std::vector<Bytes> needed;
  if (shape_.has_signatures)
    system_.signatures_in(body, ProcessSet::first(ProcessSet::capacity) - shape_.byzantine, needed);
  return std::ranges::all_of(needed, [&](const Bytes& signature) { return signatures_.contains(signature); });
}

const char* Run::obstacle_to_a_timeout(const Step& step) const {
  if (!std::ranges::binary_search(process(step.process).timers(), step.input.body))
    return "no such timer is set";
  if (may_suffer(step.process, Input::Kind::timeout) || (is_at_rest() && !step.cut)) return nullptr;
  return "the scenario allows no more timeouts while messages are on their way";
}

const char* Run::obstacle(const Step& step) const {
  const ProcessId p = step.process;
  if (p.index >= shape_.n || step.input.from.index >= shape_.n) return "the scenario has no such process";
  if (crashed_.contains(p)) return "the process has crashed";
  if (step.crashes() && !may_crash(p)) return "the scenario allows no such crash";
  if ((step.input.kind == Input::Kind::restart || (step.cut && step.cut->restarts)) &&
      !may_suffer(p, Input::Kind::restart))
    return "the scenario allows no such restart";
  const std::vector<Input>& own = own_steps(p);
  switch (step.input.kind) {
    case Input::Kind::receive:
      return find_message(step) != none ? nullptr : "no such message can be received now";
    case Input::Kind::drop:
      return find_message(step) != none ? nullptr : "no such message can be lost now";
    case Input::Kind::duplicate:
      return find_message(step) != none ? nullptr : "no such message can arrive again now";
    case Input::Kind::forged:
      if (must_settle_ || !system_.can_forge(p, step.input)) return "no Byzantine process can send that";
      return has_seen_the_signatures(step.input.body) ? nullptr : "it has a signature that was not sent";
    case Input::Kind::own:
      return std::find(own.begin(), own.end(), step.input) != own.end() ? nullptr
                                                                        : "the process is not ready for it";
    case Input::Kind::invoke:
    case Input::Kind::misbehave:
      return !must_settle_ && process(p).allows(step.input) ? nullptr : "the process cannot start that now";
    case Input::Kind::timeout:
      return obstacle_to_a_timeout(step);
    case Input::Kind::crash:
    case Input::Kind::restart:
      break;
  }
  return nullptr;
}

const StepOutput& Run::receive(std::uint32_t message, std::optional<Cut> cut, Input::Kind kind) {
  Message& m = messages_[message];
  m.received = true;
  m.lost = kind == Input::Kind::drop;
  std::uint32_t& oldest = link(m.from, m.to).oldest;
  while (oldest != none && messages_[oldest].received) oldest = messages_[oldest].next_on_link;
  if (kind == Input::Kind::receive) return execute({m.to, m.body, message, cut});
  inputs_.push_back({kind, m.from, Bytes(body(m))});
  return execute({m.to, static_cast<std::uint32_t>(inputs_.size() - 1), message, cut});
}

const StepOutput& Run::take(const Step& step) {
  if (step.input.takes_message()) return receive(find_message(step), step.cut, step.input.kind);
  inputs_.push_back(step.input);
  return execute({step.process, static_cast<std::uint32_t>(inputs_.size() - 1), none, step.cut});
}

void Run::post(ProcessId sender, const Effect& effect) {
  out_.tally.messages += effect.receivers.size();
  inputs_.push_back({Input::Kind::receive, sender, effect.body});
  if (shape_.has_signatures) {
    std::vector<Bytes> sent;
    system_.signatures_in(effect.body, ProcessSet::of(sender), sent);
    signatures_.insert(sent.begin(), sent.end());
  }
  for (const ProcessId receiver : effect.receivers - shape_.deaf) {
    const auto message = static_cast<std::uint32_t>(messages_.size());
    messages_.push_back({sender, receiver, static_cast<std::uint32_t>(inputs_.size() - 1),
                         static_cast<std::uint32_t>(taken_.size())});
    Link& on = link(sender, receiver);
    (on.oldest == none ? on.oldest : messages_[on.newest].next_on_link) = message;
    on.newest = message;
  }
}

const StepOutput& Run::execute(Taken taken) {
  const ProcessId p = taken.process;
  current_.process = p;
  current_.input = inputs_[taken.input];
  current_.cut = taken.cut;
  const bool crashes = current_.input.kind == Input::Kind::crash;
  const bool drops = current_.input.kind == Input::Kind::drop;
  const bool was_at_rest = current_.input.kind == Input::Kind::timeout && is_at_rest();
  if (was_at_rest) settling_.next_timeout(views_, correct());  // so that a replay makes the same rounds
  if (crashes || drops) {
    out_ = {.tally = out_.tally};
    if (drops) out_.tally.note(Reached::drop);
  } else {
    take_step(*processes_[p.index], current_, clock_, out_);
  }
  if (!out_.crashed && (!out_.restarted || current_.input.kind == Input::Kind::restart)) taken.cut.reset();
  current_.cut = taken.cut;
  if (has_faults_) count_faults(was_at_rest);
  if (crashes || out_.crashed) {
    crashed_.insert(p);
    out_.tally.note(Reached::crash);
  }
  if (current_.input.kind == Input::Kind::forged) out_.tally.note(Reached::forgery);
  for (const Effect& effect : out_.effects) {
    if (effect.kind == Effect::Kind::send) post(p, effect);
    if (is_return(effect) && shape_.real_time) ++clock_[p.index];
  }
  taken_.push_back(taken);
  after_inspection(p);
  if (shape_.has_joint_conditions) check_jointly();
  if (transcript_ != nullptr && !out_.threw)
    transcript_->push_back(
        {out_.effects, {process(p).view().begin(), process(p).view().end()}, own_steps(p).size()});
  return out_;
}

// A timer that fires at rest is free, as long as the run then does nothing but settle.
void Run::count_faults(bool was_at_rest) {
  const Input::Kind kind = current_.input.kind;
  const std::size_t p = current_.process.index;
  settling_.note(current_);
  const bool could_fail = shape_.crashes > 0 || shape_.faults != EnvironmentFaults();
  if ((was_at_rest || settles_from_ != none) &&
      (std::ranges::any_of(out_.effects, is_return) || (could_fail && count_sends(out_.effects) > 0)))
    out_.tally.note(Tally::timer_mattered);
  if (was_at_rest && !current_.cut) {
    settles_from_ = settles_from();
    must_settle_ |= suffered_[p].timeouts + ++settling_timeouts_[p] > shape_.faults.timeouts;
    return;
  }
  if ((kind == Input::Kind::receive || kind == Input::Kind::own) && !current_.cut) return;
  for (std::size_t q = 0; settles_from_ != none && q < shape_.n; ++q)
    suffered_[q].timeouts += std::exchange(settling_timeouts_[q], 0);
  settles_from_ = none;
  if (const auto bound = bound_of(kind)) ++(suffered_[p].*bound);
  if (current_.cut && current_.cut->restarts) ++suffered_[p].restarts;
}

EnvironmentFaults Run::faults_needed() const {
  EnvironmentFaults most;
  for (const EnvironmentFaults& suffered : suffered_) {
    for (const auto& [key, fault] : fault_keys) most.*fault = std::max(most.*fault, suffered.*fault);
  }
  return most;
}

void Run::check_jointly() {
  if (broken_) return;
  std::vector<std::string_view> facts;
  facts.reserve(views_.size());
  for (const Process* process : views_) facts.push_back(process->facts());
  if (std::ranges::equal(facts, facts_)) return;
  facts_.assign(facts.begin(), facts.end());
  broken_ = system_.check_jointly(facts);
}

bool Run::is_at_rest() const {
  while (required_from_ < messages_.size() && !must_arrive(required_from_)) ++required_from_;
  for (const ProcessId p : correct()) {
    if (!own_steps(p).empty()) return false;
  }
  return required_from_ == messages_.size();
}

std::optional<Step> Run::next_required() {
  if (is_at_rest())
    return shape_.has_timers && !broken_ ? settling_.next_timeout(views_, correct()) : std::nullopt;
  for (const ProcessId p : ProcessSet::first(shape_.n) - shape_.byzantine) {
    if (!own_steps(p).empty()) return Step{p, own_steps(p).front(), {}};
  }
  return Step{messages_[required_from_].to, inputs_[messages_[required_from_].body], {}};
}

Step Run::step(std::size_t index) const {
  return {taken_[index].process, inputs_[taken_[index].input], taken_[index].cut};
}

std::vector<Step> Run::steps() const {
  std::vector<Step> all;
  all.reserve(length());
  for (std::size_t i = 0; i < length(); ++i) all.push_back(step(i));
  return all;
}

Findings Run::judge(bool quiescent, bool explain) {
  if (broken_) return {.violations = {*broken_}};
  const Settling::End end = quiescent ? settling_.end() : Settling::End::not_yet;
  Findings findings = system_.judge({views_, crashed_, quiescent, explain}, out_.tally);
  if (end < Settling::End::idles) return findings;
  out_.tally.note(Tally::settled_loosely);
  // A later round might still bring what is missing.
  const auto may_yet_hold = [](const Violation& violation) { return is_liveness(violation.property); };
  if (end == Settling::End::never) {
    findings.undecided = "a run does not settle: after " + counted(Settling::most_rounds, "round") +
                         " its timers still change a history or a view";
  } else if (std::ranges::any_of(findings.violations, may_yet_hold)) {
    findings.undecided =
        "a run does not settle: " + std::ranges::find_if(findings.violations, may_yet_hold)->property +
        " still fails after " + counted(Settling::most_idle_rounds, "idle round") +
        " of its timers, but a state keeps changing; bound the counters that a timeout raises";
  }
  std::erase_if(findings.violations, may_yet_hold);
  return findings;
}

std::optional<History> Run::history() const { return system_.history({views_, crashed_}); }

}  // namespace mtcheck::detail
