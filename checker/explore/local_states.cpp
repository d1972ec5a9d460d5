#include <mtcheck/checker/explore/local_states.hpp>

#include <mtcheck/checker/guard/handler_guard.hpp>

#include <algorithm>
#include <set>

namespace mtcheck::detail {
namespace {

// Each of the first steps is run twice, and then one in so many.
constexpr std::uint64_t determinism_sample = 64;

std::string_view bytes_of(std::span<const Amount> view) {
  return {reinterpret_cast<const char*>(view.data()), view.size_bytes()};
}

// Follows the steps of its own that are known so far. Only these can cycle: the others consume or send.
bool leads_to(const LocalStates& locals, Id from, Id target) {
  std::vector<Id> stack{from};
  std::set<Id> seen;
  while (!stack.empty()) {
    const Id local = stack.back();
    stack.pop_back();
    if (local == target) return true;
    const Ids own = locals.list(locals[local].own_steps);
    for (std::size_t i = 0; i < locals[local].edge_count; ++i) {
      const Id* edge = locals[local].edges + 2 * i;
      if (std::find(own.begin(), own.end(), edge[0]) != own.end() && seen.insert(edge[1]).second)
        stack.push_back(edge[1]);
    }
  }
  return false;
}

}  // namespace

LocalStates::LocalStates(System& system, const SystemShape& shape, bool count_forgeries, const Budget& budget)
    : system_(system),
      shape_(shape),
      count_forgeries_(count_forgeries),
      states_(budget),
      outputs_(budget),
      lists_(budget),
      views_(budget),
      input_ids_(budget),
      outcomes_(budget),
      outcome_parts_(budget),
      saved_states_(budget),
      facts_(budget),
      core_states_(budget) {
  intern_list({});  // so that list 0 is the empty one
  const Id nothing = outputs_.intern(std::array<Id, 4>{}).id;
  for (std::size_t i = 0; i < markers_.size() && shape.faults != EnvironmentFaults(); ++i)
    markers_.at(i) = intern_input(
        {static_cast<Input::Kind>(static_cast<std::size_t>(Input::Kind::timeout) + i), no_signer, {}});
  for (const ProcessId p : ProcessSet::first(system.shape().n)) {
    instances_.push_back({system.make_process(p)});
    if (!frozen_) inspect(*instances_.back().process, p, out_);
    replace_if_dead(p);
    saved_.clear();
    if (!out_.threw) instances_.back().process->save(saved_);
    initial_.push_back(intern_state(p, nothing, {}, {no_id, no_id}, false));
  }
}

Id LocalStates::intern_input(const Input& input) {
  key_.clear();
  encode(input, key_);
  const auto [id, is_new] = input_ids_.intern(key_);
  if (is_new) inputs_.push_back(input);
  return id;
}

Id LocalStates::qualified(Id input, Id clock, std::uint32_t cut) {
  return qualified_action | intern_list(std::array{input, clock, cut});
}

Id LocalStates::add_edge(Id local, Id action, Id to) {
  Local& from = locals_[local];
  const std::size_t count = from.edge_count++;
  if (count == 0 || (count >= 2 && std::has_single_bit(count))) {
    Id* const larger = edges_.allocate(2 * std::max<std::size_t>(2, 2 * count));
    std::copy_n(from.edges, 2 * count, larger);
    from.edges = larger;
  }
  from.edges[2 * count] = action;
  from.edges[2 * count + 1] = to;
  return to;
}

std::string_view LocalStates::saved_bytes(Id local) const {
  return states_.bytes(local).substr((3 + consumed(local).size()) * sizeof(Id));
}

LocalStates::Instance& LocalStates::load(Id local, ProcessId p) {
  Instance& instance = instances_[p.index];
  if (instance.holds != local) {
    instance.holds = no_id;
    instance.process->load(saved_bytes(local));
    instance.holds = local;
    instance.inspected = false;
  }
  return instance;
}

const Process& LocalStates::inspected(Id local, ProcessId p) {
  Instance& instance = load(local, p);
  if (!std::exchange(instance.inspected, true)) inspect(*instance.process, p, out_);
  return *instance.process;
}

void LocalStates::replace_if_dead(ProcessId p) {
  if (!std::exchange(out_.died, false)) return;
  frozen_ |= out_.standing != StepOutput::Standing::outside_bounds;
  discard(std::exchange(instances_[p.index].process, system_.make_process(p)));
}

void LocalStates::execute(Id local, const Step& step, Clock clock) {
  if (frozen_ && !is_retracing_) {
    out_ = {.threw = true, .tally = out_.tally};
    return saved_.clear();
  }
  Instance& instance = load(local, step.process);
  instance.holds = no_id;
  take_step(*instance.process, step, clock, out_);
  replace_if_dead(step.process);
  saved_.clear();
  if (out_.threw) {
    saved_ = out_.violation->reason;
  } else if (out_.standing != StepOutput::Standing::outside_bounds) {
    instance.process->save(saved_);
  }
}

void LocalStates::check_determinism(Id local, const Step& step, Clock clock) {
  const auto result = [&] {
    Bytes bytes = saved_;
    for (const Effect& e : out_.effects)
      encode(std::tie(e.kind, e.payee, e.id, e.receivers, e.amount, e.body), bytes);
    return bytes;
  };
  const Bytes first = result();
  execute(local, step, clock);
  if (result() == first) return;
  throw NotDeterministic(to_string(step.process) + " gave two results for " + system_.body_text(step.input) +
                         " in one state");
}

Id LocalStates::run_step(Id local, Id input, Id clock, std::uint32_t cut) {
  const ProcessId p = locals_[local].process;
  if (cut == dropping) return drop(local, input);
  const bool voids = cut != no_id && cut >= voiding;
  const Step step{p, inputs_[input], cut_of(cut)};
  const Clock time = clock == no_id ? Clock() : list(clock);
  execute(local, step, time);
  ++steps_run_;
  if (!frozen_ && (steps_run_ < determinism_sample || steps_run_ % determinism_sample == 0))
    check_determinism(local, step, time);

  if (step.cut && !out_.crashed && !out_.restarted) return past_the_last_cut;
  if (out_.standing == StepOutput::Standing::outside_bounds || crashed_unnoticed(out_)) return no_id;
  const bool forged = step.input.kind == Input::Kind::forged;
  const bool unrecorded = out_.standing == StepOutput::Standing::unrecorded;
  const bool is_fault = bound_of(step.input.kind) != nullptr;
  if (voids) void_sends(cut - voiding);
  const Id outputs = outputs_after(locals_[local].outputs, p);
  // Nothing is gained by a step that need not happen and changes nothing, unless a restart can fall in it.
  const bool is_silent =
      shape_.sifts_forgeries ? outputs == locals_[local].outputs : is_inaudible(out_.effects);
  const bool may_be_cut =
      shape_.faults.restarts > 0 && std::ranges::count(out_.effects, Effect::Kind::write, &Effect::kind) > 1;
  if (unrecorded || ((forged || is_fault) && is_silent && !step.cut && !may_be_cut)) {
    if (saved_ == saved_bytes(local)) {
      instances_[p.index].holds = local;
      return no_id;
    }
    aborts_matter_ |= unrecorded;
    if (unrecorded) return no_id;
  }
  if (forged) out_.tally.note(Reached::forgery);
  const bool counts = forged && count_forgeries_ &&
                      !(shape_.sifts_forgeries && !step.cut && !out_.threw && repeats_idly(step));
  Id consumes = step.input.kind == Input::Kind::receive || counts ? input
                : is_fault                                        ? marker(step.input.kind)
                                                                  : no_id;
  if (input < counts_as_.size() && counts_as_[input] != no_id &&
      !std::ranges::binary_search(consumed(local), counts_as_[input]))
    consumes = counts_as_[input];
  const Id to =
      intern_state(p, outputs, consumed(local),
                   {consumes, step.cut && step.cut->restarts ? marker(Input::Kind::restart) : no_id},
                   voids || locals_[local].doomed);
  // A run that never ends is never judged, so its liveness would hold unseen.
  if (step.input.kind == Input::Kind::own && locals_[to].own_steps != 0 && leads_to(*this, to, local)) {
    throw OutOfBudget(
        OutOfBudget::Cause::size,
        to_string(p) +
            " can take steps of its own for ever; ready() must not list what apply() leaves waiting");
  }
  return to;
}

Id LocalStates::run_late_receipt(Id local, Id message) {
  const Local& from = locals_[local];
  if (frozen_) return unusual;
  Instance& instance = load(local, from.process);
  instance.holds = no_id;
  const auto is_plain = [&](const Input& input) {
    step_ = {from.process, input, {}};
    take_step(*instance.process, step_, {}, out_);
    const bool died = out_.died;
    if (died)
      out_.standing = StepOutput::Standing::outside_bounds;  // so that the ordinary way can meet it too
    replace_if_dead(from.process);
    return !died && !out_.violation && std::ranges::none_of(out_.effects, [&](const Effect& effect) {
      return effect.kind == Effect::Kind::send || (shape_.real_time && is_return(effect));
    });
  };
  if (!is_plain(inputs_[message])) return unusual;
  instance.process->own_steps(offered_);
  const std::size_t enabled = offered_.size();
  const Input first = enabled == 0 ? Input() : std::move(offered_.front());
  offered_.clear();
  if (out_.effects.size() == 1 && bytes_of(instance.process->view()) == views_.bytes(from.view)) {
    if (enabled == 0) return no_id;
    if (enabled > 1 || from.own_steps != 0 || !is_plain(first)) return unusual;
  }
  saved_.clear();
  instance.process->save(saved_);
  return intern_state(from.process, from.outputs, consumed(local), {message, no_id}, from.doomed);
}

void LocalStates::void_sends(std::uint32_t which) {
  for (Effect& effect : out_.effects) {
    if (effect.kind != Effect::Kind::send) continue;
    if (which % 2 != 0) effect.receivers = {};
    which /= 2;
  }
}

Id LocalStates::outputs_after(Id before, ProcessId sender) {
  std::uint32_t sends = count_sends(out_.effects);
  const auto returns = static_cast<std::uint32_t>(
      shape_.real_time ? std::count_if(out_.effects.begin(), out_.effects.end(), is_return) : 0);
  if (sends == 0 && returns == 0 && !out_.crashed) return before;

  const Outputs old = outputs(before);
  std::vector<Id> signatures(old.signatures().begin(), old.signatures().end());
  if (shape_.has_signatures) add_signatures_sent(sender, signatures);
  std::vector<std::pair<Id, Id>> messages;
  for (std::size_t i = 0; i < old.messages().size(); i += 2)
    messages.emplace_back(old.messages()[i], old.messages()[i + 1]);
  for (const Effect& effect : out_.effects) {
    const ProcessSet receivers = effect.receivers - shape_.deaf;
    if (shape_.sifts_forgeries) sends -= static_cast<std::uint32_t>((effect.receivers & shape_.deaf).size());
    const Id message = receivers.empty() ? no_id : intern_input({Input::Kind::receive, sender, effect.body});
    for (const ProcessId receiver : receivers) messages.emplace_back(receiver.index, message);
  }
  if (shape_.channels == Channels::fifo) {
    std::stable_sort(messages.begin(), messages.end(),
                     [](const auto& a, const auto& b) { return a.first < b.first; });
  } else {
    std::sort(messages.begin(), messages.end());
  }
  words_ = {old.sends() + sends, old.returns() + returns, out_.crashed ? 1U : 0U,
            static_cast<Id>(signatures.size())};
  words_.insert(words_.end(), signatures.begin(), signatures.end());
  for (const auto& [receiver, message] : messages) words_.insert(words_.end(), {receiver, message});
  return outputs_.intern(words_).id;
}

Id LocalStates::intern_offered() {
  if (offered_.empty()) return 0;
  words_.clear();
  for (const Input& offer : offered_) words_.push_back(intern_input(offer));
  offered_.clear();
  return intern_list(words_);
}

// Interns the state that the process has just reached and that saved_ holds.
Id LocalStates::intern_state(ProcessId p, Id outputs, Ids consumed, std::array<Id, 2> added, bool doomed) {
  words_ = {2 * p.index + (doomed ? 1 : 0), outputs, 0};
  words_.insert(words_.end(), consumed.begin(), consumed.end());
  for (const Id one : added) {
    if (one != no_id) words_.insert(std::upper_bound(words_.begin() + 3, words_.end(), one), one);
  }
  words_[2] = static_cast<Id>(words_.size() - 3);
  key_.assign(reinterpret_cast<const char*>(words_.data()), words_.size() * sizeof(Id));
  key_ += saved_;
  const auto [id, is_new] = states_.intern(key_);

  Instance& instance = instances_[p.index];
  instance.holds = out_.threw ? no_id : id;
  instance.inspected = true;
  if (!is_new) return id;

  Local& local = locals_.push_back(Local{.process = p,
                                         .outputs = outputs,
                                         .violates = out_.violation.has_value(),
                                         .threw = out_.threw,
                                         .doomed = doomed,
                                         .key = states_.words(id).data()});
  if (local.violates) violations_.emplace(id, *out_.violation);
  if (shape_.has_joint_conditions)
    facts_ids_.push_back(facts_.intern(local.threw ? std::string_view() : instance.process->facts()).id);
  if (local.threw) return id;
  local.has_timers = shape_.has_timers && !instance.process->timers().empty();
  if (shape_.receipt_only_buffers) local.view = views_.intern(bytes_of(instance.process->view())).id;
  local.choices = instance.process->choices();
  instance.process->own_steps(offered_);
  local.own_steps = intern_offered();
  return id;
}

Id LocalStates::find_optional_steps(Id local) {
  const ProcessId p = locals_[local].process;
  if (frozen_) return 0;
  Instance& instance = load(local, p);
  instance.process->optional_steps(offered_);
  if (drops_idle_steps_ && !offered_.empty() && !drop_idle_steps(*instance.process, p, offered_, out_)) {
    // The steps themselves will meet the same fault, if it is within the bounds.
    drops_idle_steps_ = false;
    instance.holds = no_id;
    out_.standing = StepOutput::Standing::outside_bounds;
    replace_if_dead(p);
  }
  if (shape_.faults != EnvironmentFaults()) offer_faults(local, *load(local, p).process);
  return locals_[local].optional_steps = intern_offered();
}

void LocalStates::count_as(Id forgery, Id message) {
  counts_as_.resize(std::max<std::size_t>(counts_as_.size(), forgery + 1), no_id);
  counts_as_[forgery] = message;
}

Id LocalStates::saved_id(Id local) {
  saved_ids_.resize(size(), no_id);
  if (saved_ids_[local] == no_id) saved_ids_[local] = saved_states_.intern(saved_bytes(local)).id;
  return saved_ids_[local];
}

Id LocalStates::history_id(const Process& process, bool crashed) {
  Outcome outcome;
  process.outcome(crashed, outcome);
  return outcome_parts_.intern(outcome.history).id;
}

Id LocalStates::outcome(Id local, bool crashed) {
  Id& known = locals_[local].outcome.at(crashed ? 1 : 0);
  if (known != no_id) return known;
  outcome_.whole.assign(1, crashed ? 'c' : 'q');
  outcome_.group.clear();
  outcome_.history.clear();
  inspected(local, locals_[local].process).outcome(crashed, outcome_);
  const auto [id, is_new] = outcomes_.intern(outcome_.whole);
  if (is_new)
    outcome_ids_.push_back(
        {outcome_parts_.intern(outcome_.group).id, outcome_parts_.intern(outcome_.history).id});
  return known = id;
}

}  // namespace mtcheck::detail
