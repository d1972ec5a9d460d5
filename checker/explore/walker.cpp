#include <mtcheck/checker/explore/walker.hpp>

#include <algorithm>

namespace mtcheck::detail {
namespace {

template <class T>
void sort_in_the_tail(std::vector<T>& items, std::size_t sorted) {
  constexpr std::size_t worth_a_buffer = 64;
  const auto tail = items.begin() + static_cast<std::ptrdiff_t>(sorted < worth_a_buffer ? 0 : sorted);
  std::sort(tail, items.end());
  std::inplace_merge(items.begin(), tail, items.end());
}

}  // namespace

void Walk::start(Id from_set, Ids states, Id in_surroundings) {
  set = from_set;
  surroundings = in_surroundings;
  reached.assign(states.begin(), states.end());
  unfinished = reached;
  exits.clear();
  quiet.clear();
  violating = no_id;
}

bool Walker::mark(Id local) {
  if (local >= marks_.size()) marks_.resize(locals_.size() + locals_.size() / 8);
  return std::exchange(marks_[local], round_) != round_;
}

void Walker::go_on(Walk& walk) {
  if (walk.unfinished.empty()) return;
  ++round_;
  for (const Id local : walk.reached) mark(local);
  for (const auto& [outputs, local] : walk.exits) mark(local);
  const std::size_t reached_before = walk.reached.size();
  const std::size_t exits_before = walk.exits.size();
  queue_.clear();
  queue_.swap(walk.unfinished);
  for (const Id local : queue_) locals_.prefetch(local);

  const Id outputs = locals_[queue_.front()].outputs;
  for (std::size_t next = 0; next < queue_.size(); ++next) {
    const Id local = queue_[next];
    if (walk.violating == no_id && locals_[local].violates) walk.violating = local;
    moves_.clear();
    const Waiting waiting = model_.moves(local, walk.surroundings, moves_, lister_);
    if (lister_.lacked_a_step) {
      walk.unfinished.push_back(local);
    } else if (Endings::may_be_quiet(model_.shape(), waiting)) {
      walk.quiet.push_back({local, waiting.senders});
    }
    for (const Move& move : moves_) {
      if (!mark(move.to)) continue;
      if (locals_[move.to].outputs != outputs) {
        walk.exits.emplace_back(locals_[move.to].outputs, move.to);
        continue;
      }
      queue_.push_back(move.to);
      walk.reached.push_back(move.to);
      locals_.prefetch(move.to);
    }
  }
  sort_in_the_tail(walk.reached, reached_before);
  sort_in_the_tail(walk.exits, exits_before);
}

}  // namespace mtcheck::detail
