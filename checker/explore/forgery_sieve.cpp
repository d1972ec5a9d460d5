// Reduction: sift the forgeries. With certificates they number thousands, and a process ignores nearly all.
// What one does depends only on the core of the state, so it is tried once for each core and not for each
// state.
#include <mtcheck/checker/explore/local_states.hpp>

#include <mtcheck/checker/guard/handler_guard.hpp>

#include <algorithm>

namespace mtcheck::detail {

bool LocalStates::is_inaudible(const Effects& effects) const {
  return std::ranges::all_of(effects, [&](const Effect& effect) {
    return effect.kind == Effect::Kind::send
               ? shape_.deaf.includes(effect.receivers)
               : effect.kind >= Effect::Kind::write && effect.kind <= Effect::Kind::restart;
  });
}

void LocalStates::add_signatures_sent(ProcessId p, std::vector<Id>& signatures) {
  std::vector<Bytes> sent;
  for (const Effect& effect : out_.effects) {
    if (effect.kind == Effect::Kind::send) system_.signatures_in(effect.body, ProcessSet::of(p), sent);
  }
  for (Bytes& signature : sent)
    signatures.push_back(intern_input({Input::Kind::forged, no_signer, std::move(signature)}));
  std::ranges::sort(signatures);
  signatures.erase(std::unique(signatures.begin(), signatures.end()), signatures.end());
}

// If a handler fails here, the step itself will meet the same fault.
bool LocalStates::is_idle(Id local, Id forgery) {
  if (!sifts_) return false;
  const ProcessId p = locals_[local].process;
  Instance& instance = load(local, p);
  instance.holds = no_id;
  feed(*instance.process, p, inputs_[forgery], out_);
  if (out_.died) {
    sifts_ = false;
    out_.standing = StepOutput::Standing::outside_bounds;
    replace_if_dead(p);
  }
  if (out_.threw) return false;
  saved_.clear();
  encode(p, saved_);
  instance.process->save_core(saved_);
  if (saved_ != core_states_.bytes(core_ids_[local]) || !is_inaudible(out_.effects)) return false;
  instance.holds = local;
  std::vector<Id> signatures;
  if (shape_.has_signatures) add_signatures_sent(p, signatures);
  return signatures.empty() && std::ranges::count(out_.effects, Effect::Kind::write, &Effect::kind) < 2;
}

Id LocalStates::sift(Id local, Id forgeries, bool known_only) {
  if (forgeries == 0) return 0;
  if (local < core_ids_.size() && core_ids_[local] != no_id) {
    const auto& sifted = cores_[core_ids_[local]].sifted;
    if (const auto known = sifted.find(forgeries); known != sifted.end()) return known->second;
  } else if (!known_only) {
    Bytes state = to_bytes(locals_[local].process);
    load(local, locals_[local].process).process->save_core(state);
    core_ids_.resize(size(), no_id);
    core_ids_[local] = core_states_.intern(state).id;
    cores_.resize(core_states_.size());
    return sift(local, forgeries, false);
  }
  if (known_only) return no_id;
  if (frozen_) return 0;

  Core& core = cores_[core_ids_[local]];
  core.tried.resize(inputs_.size());
  core.acts.resize(inputs_.size());
  std::vector<Id> kept;
  for (const Id forgery : list(forgeries)) {
    if (!core.tried[forgery]) core.acts[forgery] = !is_idle(local, forgery);
    core.tried[forgery] = true;
    if (core.acts[forgery]) kept.push_back(forgery);
  }
  return core.sifted[forgeries] = intern_list(kept);
}

// A forgery that does nothing the second time need not be counted, and so all that lead to one state give
// one.
bool LocalStates::repeats_idly(const Step& step) {
  std::unique_ptr<Process>& process = instances_[step.process.index].process;
  StepOutput again;
  take_step(*process, step, {}, again);
  Bytes twice;
  if (!again.threw) process->save(twice);
  if (!again.threw && twice == saved_ && is_inaudible(again.effects)) return true;
  if (again.died) discard(std::exchange(process, system_.make_process(step.process)));
  process->load(saved_);
  inspect(*process, step.process, again);
  return false;
}

}  // namespace mtcheck::detail
