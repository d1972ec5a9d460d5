// Timeouts, drops, duplicates and restarts as steps of a search. Each is bounded for each process, so what is
// left of them belongs to its local state, and the processes stay decoupled.
//
// Reduction: lose a message only at the end. Where order does not matter, a lost message is one that is never
// received. So no drop is taken, and a state is quiet if it may lose all that it has yet to receive.
#include <mtcheck/checker/explore/model.hpp>

#include <algorithm>

namespace mtcheck::detail {

std::optional<Cut> cut_of(std::uint32_t number) {
  if (number >= voiding || number == dropping) return {};
  return number >= restarting ? Cut{number - restarting, true} : Cut{number, false};
}

bool LocalStates::may_suffer(Id local, Input::Kind kind) const {
  const std::uint32_t bound = shape_.faults.*bound_of(kind);
  return bound > 0 && !shape_.byzantine.contains(locals_[local].process) &&
         std::ranges::equal_range(consumed(local), marker(kind)).size() < bound;
}

void LocalStates::offer_faults(Id local, const Process& process) {
  const ProcessId p = locals_[local].process;
  for (const Bytes& timer :
       may_suffer(local, Input::Kind::timeout) ? process.timers() : std::span<const Bytes>())
    offered_.push_back({Input::Kind::timeout, p, timer});
  if (may_suffer(local, Input::Kind::restart)) offered_.push_back({Input::Kind::restart, p, {}});
  if (!may_suffer(local, Input::Kind::duplicate)) return;
  const Ids messages = consumed(local);
  for (auto message = messages.begin(); message != messages.end();) {
    const auto copies = std::upper_bound(message, messages.end(), *message) - message;
    const Input input = inputs_[*message];
    message += copies;
    if (input.kind != Input::Kind::receive || input.from == p) continue;
    const Id lost = intern_input({Input::Kind::drop, input.from, input.body});
    if (std::ranges::count(messages, lost) < copies)
      offered_.push_back({Input::Kind::duplicate, input.from, input.body});
  }
}

// The state remembers which message it lost, if that could otherwise be duplicated.
Id LocalStates::drop(Id local, Id message) {
  const Local& from = locals_[local];
  out_ = {.tally = out_.tally};
  out_.tally.note(Reached::drop);
  inspect(*load(local, from.process).process, from.process, out_);
  saved_ = saved_bytes(local);
  std::vector<Id> before(consumed(local).begin(), consumed(local).end());
  if (shape_.faults.duplicates > 0) {
    const Id lost = intern_input({Input::Kind::drop, inputs_[message].from, Bytes(inputs_[message].body)});
    before.insert(std::ranges::upper_bound(before, lost), lost);
  }
  return intern_state(from.process, from.outputs, before, {message, marker(Input::Kind::drop)}, from.doomed);
}

void Model::add_drops(Id local, const Around& around, std::vector<Move>& out) {
  if (!locals_.may_suffer(local, Input::Kind::drop)) return;
  for (const Id message : around.lister.receivable) {
    if (locals_.input(message).from == locals_[local].process) continue;
    if (const Id to = step(around, local, message, no_id, dropping); to != no_id)
      out.push_back({to, message, no_id, dropping});
  }
}

bool Model::may_lose(Id local, Ids messages) const {
  const auto is_own = [&](Id message) { return locals_.input(message).from == locals_[local].process; };
  return messages.size() <= shape_.faults.drops && std::ranges::none_of(messages, is_own);
}

void Model::append_losses(ProcessId p, Id local, Id surroundings, std::vector<Step>& steps) {
  std::vector<Id> left;
  std::ranges::set_difference(Around(surroundings_.words(surroundings), lister_).inbox,
                              locals_.consumed(local), std::back_inserter(left));
  const bool may_be_lost = drops_lazily_ && may_lose(local, left);
  for (const Id message : may_be_lost ? Ids(left) : Ids())
    steps.push_back({p, {Input::Kind::drop, locals_.input(message).from, locals_.input(message).body}, {}});
}

}  // namespace mtcheck::detail
