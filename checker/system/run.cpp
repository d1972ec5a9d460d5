#include <mtcheck/checker/system/run.hpp>

#include <mtcheck/checker/guard/handler_guard.hpp>

#include <algorithm>

namespace mtcheck::detail {

Run::Run(System& system, Transcript* transcript)
    : system_(system),
      transcript_(transcript),
      shape_(system.shape()),
      own_steps_(shape_.n),
      links_(shape_.n * shape_.n),
      clock_(shape_.real_time ? shape_.n : 0) {
  constexpr std::size_t usual_steps = 512;
  inputs_.reserve(usual_steps);
  messages_.reserve(usual_steps);
  taken_.reserve(usual_steps);
  for (const ProcessId p : ProcessSet::first(shape_.n)) {
    processes_.push_back(system.make_process(p));
    views_.push_back(processes_.back().get());
    if (!dead_.empty()) continue;
    inspect(*processes_.back(), p, out_);
    after_inspection(p);
  }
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

std::uint32_t Run::find_message(const Step& step) const {
  std::uint32_t message = link(step.input.from, step.process).oldest;
  for (; message != none; message = messages_[message].next_on_link) {
    if (can_receive(message) && body(messages_[message]) == step.input.body) break;
  }
  return message;
}

bool Run::may_crash(ProcessId p) const {
  return crashed_.size() < shape_.crashes && !shape_.byzantine.contains(p);
}

const char* Run::obstacle(const Step& step) const {
  const ProcessId p = step.process;
  if (p.index >= shape_.n || step.input.from.index >= shape_.n) return "the scenario has no such process";
  if (crashed_.contains(p)) return "the process has crashed";
  if ((step.cut || step.input.kind == Input::Kind::crash) && !may_crash(p))
    return "the scenario allows no such crash";
  const std::vector<Input>& own = own_steps(p);
  switch (step.input.kind) {
    case Input::Kind::receive:
      return find_message(step) != none ? nullptr : "no such message can be received now";
    case Input::Kind::forged:
      return system_.can_forge(p, step.input) ? nullptr : "no Byzantine process can send that";
    case Input::Kind::own:
      return std::find(own.begin(), own.end(), step.input) != own.end() ? nullptr
                                                                        : "the process is not ready for it";
    case Input::Kind::invoke:
    case Input::Kind::misbehave:
      return process(p).allows(step.input) ? nullptr : "the process cannot start that now";
    case Input::Kind::crash:
      break;
  }
  return nullptr;
}

const StepOutput& Run::receive(std::uint32_t message, std::optional<std::uint32_t> cut) {
  Message& m = messages_[message];
  m.received = true;
  std::uint32_t& oldest = link(m.from, m.to).oldest;
  while (oldest != none && messages_[oldest].received) oldest = messages_[oldest].next_on_link;
  return execute({m.to, m.body, message, cut});
}

const StepOutput& Run::take(const Step& step) {
  if (step.input.kind == Input::Kind::receive) return receive(find_message(step), step.cut);
  inputs_.push_back(step.input);
  return execute({step.process, static_cast<std::uint32_t>(inputs_.size() - 1), none, step.cut});
}

void Run::post(ProcessId sender, const Effect& effect) {
  out_.tally.messages += effect.receivers.size();
  inputs_.push_back({Input::Kind::receive, sender, effect.body});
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
  if (crashes) {
    out_ = {.tally = out_.tally};
  } else {
    take_step(*processes_[p.index], current_, clock_, out_);
  }
  if (!out_.crashed) taken.cut.reset();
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
  if (transcript_ != nullptr && !out_.threw)
    transcript_->push_back(
        {out_.effects, {process(p).view().begin(), process(p).view().end()}, own_steps(p).size()});
  return out_;
}

std::optional<Step> Run::next_required() {
  for (const ProcessId p : ProcessSet::first(shape_.n) - shape_.byzantine) {
    if (!own_steps(p).empty()) return Step{p, own_steps(p).front(), {}};
  }
  while (required_from_ < messages_.size() && !must_arrive(required_from_)) ++required_from_;
  if (required_from_ == messages_.size()) return {};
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
  return system_.judge({views_, crashed_, quiescent, explain}, out_.tally);
}

std::optional<History> Run::history() const { return system_.history({views_, crashed_}); }

}  // namespace mtcheck::detail
