#include <mtcheck/checker/explore/closures.hpp>

#include <algorithm>
#include <map>

namespace mtcheck::detail {
namespace {

// Few, so that each batch knows the steps that the last one ran.
constexpr std::size_t walks_for_a_thread = 32;
constexpr std::size_t states_worth_remembering = 256;
constexpr std::size_t states_worth_a_thread = 1000;

std::uint64_t closure_key(Id set, Id surroundings) { return std::uint64_t{surroundings} << 32U | set; }

void walk_side_by_side(Model& model, std::vector<Walk>& walks, std::size_t threads) {
  std::size_t handed_out = 0;
  const auto make_worker = [&]() -> Work::Worker {
    return [&, walker = Walker(model, true)](const Bytes& task, const auto& /*cancelled*/) mutable {
      model.check();
      walker.go_on(walks[from_bytes<std::size_t>(task)]);
      return Bytes();
    };
  };
  make_thread_crew(threads)->share(
      {[&] { return handed_out < walks.size() ? std::optional(to_bytes(handed_out++)) : std::nullopt; },
       [](const Bytes& /*task*/, const Bytes& /*result*/) { return Work::Flow::go_on; }, make_worker});
}

}  // namespace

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
  if (large.size() <= small.size()) return false;
  if (small.size() < states_worth_remembering) return std::ranges::includes(large, small);
  const auto [entry, is_new] = inclusions_.try_emplace(closure_key(set, subset));
  if (is_new) entry->second = std::ranges::includes(large, small);
  return entry->second;
}

const Closure& Closures::close(Id set, Id surroundings) {
  if (const auto known = memo_.find(closure_key(set, surroundings)); known != memo_.end())
    return *known->second;
  walk_.start(set, states(set), surroundings);
  return finish(walk_);
}

const Closure& Closures::finish(Walk& walk) {
  walker_.go_on(walk);
  const Id reached = intern(walk.reached);
  const Closure*& closed = memo_[closure_key(reached, walk.surroundings)];
  if (closed == nullptr) {
    Closure& closure =
        closures_.emplace_back(Closure{reached, walk.surroundings, walk.violating, {}, walk.quiet});
    for (auto exit = walk.exits.begin(); exit != walk.exits.end();) {
      const Id outputs = exit->first;
      exit_states_.clear();
      for (; exit != walk.exits.end() && exit->first == outputs; ++exit) exit_states_.push_back(exit->second);
      closure.exits.push_back({outputs, intern(exit_states_)});
    }
    closed = &closure;
  }
  const Closure* const result = closed;
  return *(memo_[closure_key(walk.set, walk.surroundings)] = result);
}

// The threads follow the steps that are known, which is most of the work. This one then runs the new ones.
void Closures::prepare(std::vector<std::pair<Id, Id>> wanted, std::size_t threads) {
  std::ranges::sort(wanted);
  wanted.erase(std::unique(wanted.begin(), wanted.end()), wanted.end());
  std::erase_if(wanted, [&](const auto& one) { return memo_.contains(closure_key(one.first, one.second)); });
  for (std::size_t done = 0; done < wanted.size();) {
    std::vector<Walk> walks(std::min(wanted.size() - done, walks_for_a_thread * threads));
    std::size_t starts = 0;
    for (Walk& walk : walks) {
      const auto [set, surroundings] = wanted[done++];
      walk.start(set, states(set), surroundings);
      starts += walk.reached.size();
    }
    if (starts >= states_worth_a_thread) walk_side_by_side(model_, walks, threads);
    for (Walk& walk : walks) finish(walk);
  }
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
