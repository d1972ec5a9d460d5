#include <mtcheck/checker/explore/closures.hpp>

#include <algorithm>
#include <map>

namespace mtcheck::detail {

Id Closures::intern(Ids sorted) {
  const auto [set, is_new] = sets_.intern(sorted);
  if (!is_new) return set;
  std::uint8_t made = Choices().size();
  for (const Id local : sorted) {
    while (made > 0 && locals_[local].choices.at(made - 1) == 0) --made;
    if (made == 0) break;
  }
  choices_made_.push_back(made);
  return set;
}

bool Closures::includes(Id set, Id subset) const {
  if (set == subset) return true;
  const Ids large = states(set);
  const Ids small = states(subset);
  return large.size() > small.size() && std::includes(large.begin(), large.end(), small.begin(), small.end());
}

bool Closures::mark(Id local) {
  if (local >= marks_.size()) marks_.resize(locals_.size() + locals_.size() / 8);
  return std::exchange(marks_[local], round_) != round_;
}

void Closures::add_exits(Closure& closure) {
  std::sort(exits_.begin(), exits_.end());
  for (std::size_t i = 0; i < exits_.size();) {
    const Id outputs = exits_[i].first;
    reached_.clear();
    for (; i < exits_.size() && exits_[i].first == outputs; ++i) reached_.push_back(exits_[i].second);
    closure.exits.push_back({outputs, intern(reached_)});
  }
}

const Closure& Closures::close(Id set, Id surroundings) {
  const auto key = [&](Id of) { return std::uint64_t{surroundings} << 32U | of; };
  if (const auto known = memo_.find(key(set)); known != memo_.end()) return *known->second;

  Closure closure{.surroundings = surroundings};
  ++round_;
  exits_.clear();
  reached_.assign(states(set).begin(), states(set).end());
  for (const Id local : reached_) {
    mark(local);
    locals_.prefetch(local);
  }
  const Id outputs = locals_[reached_.front()].outputs;
  for (std::size_t next = 0; next < reached_.size(); ++next) {
    const Id local = reached_[next];
    if (closure.violating == no_id && locals_[local].violates) closure.violating = local;
    moves_.clear();
    const Waiting waiting = model_.moves(local, surroundings, moves_);
    if (Endings::may_be_quiet(model_.shape(), waiting)) closure.quiet.push_back({local, waiting.senders});
    for (const Move& move : moves_) {
      if (!mark(move.to)) continue;
      if (locals_[move.to].outputs == outputs) {
        reached_.push_back(move.to);
        locals_.prefetch(move.to);
      } else {
        exits_.emplace_back(locals_[move.to].outputs, move.to);
      }
    }
  }
  std::sort(reached_.begin(), reached_.end());
  closure.states = intern(reached_);

  const Closure*& closed = memo_[key(closure.states)];
  if (closed == nullptr) {
    add_exits(closure);
    closed = &closures_.emplace_back(std::move(closure));
  }
  const Closure* const result = closed;
  return *(memo_[key(set)] = result);
}

Id Closures::path(ProcessId p, Id set, Id surroundings, Id target, std::vector<Step>& steps) {
  std::map<Id, std::pair<Id, Move>> came_from;
  std::vector<Id> queue(states(set).begin(), states(set).end());
  for (const Id start : queue) came_from[start].first = no_id;
  for (std::size_t next = 0; !came_from.contains(target); ++next) {
    const Id local = queue.at(next);
    moves_.clear();
    model_.spelt_out_moves(local, surroundings, moves_);
    for (const Move& move : moves_) {
      const bool invisible = locals_[move.to].outputs == locals_[local].outputs;
      if (invisible && came_from.emplace(move.to, std::pair(local, move)).second) queue.push_back(move.to);
    }
  }
  std::vector<Move> backward;
  for (; came_from[target].first != no_id; target = came_from[target].first)
    backward.push_back(came_from[target].second);
  for (auto move = backward.rbegin(); move != backward.rend(); ++move) {
    model_.append_steps(p, *move, steps);
  }
  return target;
}

Id Closures::exit_to(ProcessId p, const Closure& closure, Id target, std::vector<Step>& steps) {
  for (const Id local : states(closure.states)) {
    moves_.clear();
    model_.spelt_out_moves(local, closure.surroundings, moves_);
    for (const Move& move : moves_) {
      if (move.to != target) continue;
      model_.append_steps(p, move, steps);
      return local;
    }
  }
  throw std::logic_error("no visible step leads to a state of the successor");
}

}  // namespace mtcheck::detail
