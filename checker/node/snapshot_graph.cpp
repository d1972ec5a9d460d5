#include <mtcheck/checker/node/snapshot_graph.hpp>

#include <mtcheck/checker/node/message.hpp>
#include <mtcheck/src/text.hpp>

#include <fmt/core.h>

#include <numeric>

namespace mtcheck::detail {
namespace {

constexpr std::size_t most_audit_walks = 5'000;
constexpr std::size_t most_audit_walks_with_settle = 50;
constexpr std::size_t audit_walks_on_fresh_children = 6;
constexpr std::size_t most_steps_past_an_edge = 6;

constexpr const char* needs_snapshots = "explore needs snapshot and restore; add them, or use fuzz";

std::string effects_text(const Effects& effects) {
  std::vector<std::string> parts;
  for (const Effect& effect : effects) {
    if (effect.kind == Effect::Kind::send) {
      parts.push_back(node_message_text(effect.body) + " to " + names_of(effect.receivers));
    } else if (!is_return(effect)) {
      const bool sets = effect.kind == Effect::Kind::set_timer;
      parts.push_back((effect.kind == Effect::Kind::write ? "write "
                       : sets                             ? "set_timer "
                                                          : "cancel_timer ") +
                      effect.body);
    } else if (effect.kind == Effect::Kind::result) {
      parts.push_back(fmt::format("the balance {}", effect.amount.value));
    } else {
      parts.emplace_back(effect.kind == Effect::Kind::commit ? "transfer_ok" : "an error");
    }
  }
  return parts.empty() ? "nothing" : join(parts, "; ");
}

[[noreturn]] void refuse_snapshots(Session& session, const std::string& restored,
                                   const std::string& original) {
  const bool has_ids = original.find("msg_id: ") != std::string::npos;
  session.fail(fmt::format(
      "does not behave after restore as the original did, so it cannot be explored; put every variable in "
      "the snapshot, and use no clock, randomness or threads, or use fuzz, with --wall-clock S if it has "
      "timers\n  restored, it gave: {}\n  the original "
      "gave: {}{}",
      restored, original,
      has_ids ? "\n  a msg_id for another node must come from a counter that is in the snapshot, and that "
                "replies to the client leave alone"
              : ""));
}

}  // namespace

std::shared_ptr<SnapshotGraph> SnapshotGraph::shared(const NodeSetup& node, const Budget& budget) {
  static std::mutex mutex;
  static std::map<std::pair<const Budget*, Bytes>, std::weak_ptr<SnapshotGraph>> held;
  const std::lock_guard lock(mutex);
  std::erase_if(held, [](const auto& entry) { return entry.second.expired(); });
  const Setup& setup = node.setup;
  auto& entry =
      held[{&budget, to_bytes(std::tie(node.command, node.settle_ms, setup.self, setup.t, setup.init))}];
  std::shared_ptr<SnapshotGraph> graph = entry.lock();
  if (!graph) entry = graph = std::make_shared<SnapshotGraph>(node, budget);
  return graph;
}

SnapshotGraph::SnapshotGraph(NodeSetup node, const Budget& budget)
    : node_(std::move(node)), budget_(budget) {}

// A child that an exception left in mid-answer is never asked again.
template <class Question>
auto SnapshotGraph::ask_in(NodeStateId state, Question question) {
  std::unique_ptr<Session> session =
      session_ ? std::move(session_) : std::make_unique<Session>(node_, budget_);
  session->expect_silence({});
  if (!session->restore(states_[state].snapshot))
    session->fail(fmt::format("did not answer restore with restore_ok: {}", needs_snapshots));
  auto answer = question(*session);
  session_ = std::move(session);
  return answer;
}

NodeStateId SnapshotGraph::intern(Snapshot snapshot) {
  const auto [known, is_new] = ids_.emplace(to_bytes(snapshot), static_cast<NodeStateId>(states_.size()));
  if (is_new) states_.push_back({std::move(snapshot), edges_.size(), {}, {}});
  return known->second;
}

NodeMove SnapshotGraph::start() {
  const std::lock_guard lock(mutex_);
  if (!states_.empty()) return {0, greeting_};
  auto session = std::make_unique<Session>(node_, budget_);
  std::optional<Snapshot> first;
  try {
    first = session->snapshot();
  } catch (const LateOutput&) {
    throw;
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}\n{}", error.what(), needs_snapshots));
  }
  if (!first) session->fail(fmt::format("has no snapshots: {}", needs_snapshots));
  greeting_ = session->greeting();
  session_ = std::move(session);
  return {intern(std::move(*first)), greeting_};
}

NodeMove SnapshotGraph::step(NodeStateId from, const Input& input) {
  const std::lock_guard lock(mutex_);
  Bytes key = to_bytes(input);
  if (const auto known = states_[from].edges.find(key); known != states_[from].edges.end())
    return edges_[known->second].move;
  NodeMove move = ask_in(from, [&](Session& session) {
    Effects effects = session.step(input);
    std::optional<Snapshot> after = session.snapshot();
    if (!after) session.fail(fmt::format("gave no snapshot: {}", needs_snapshots));
    return NodeMove{intern(std::move(*after)), std::move(effects)};
  });
  states_[from].edges.emplace(std::move(key), edges_.size());
  edges_.push_back({from, input, move});
  return move;
}

NodeLook SnapshotGraph::look(NodeStateId state) {
  const std::lock_guard lock(mutex_);
  State& seen = states_[state];
  if (!seen.view) {
    const bool reads_need_messages = states_.front().view && states_.front().view->empty();
    seen.view = seen.snapshot.client.pending || reads_need_messages
                    ? std::vector<Amount>()
                    : ask_in(state, [](Session& session) { return session.read_accounts(); });
  }
  return {*seen.view, seen.snapshot.state};
}

// It goes on past the edge, since what a snapshot leaves out shows only in later steps.
std::vector<std::size_t> SnapshotGraph::walk_through(std::size_t edge, Random& random) const {
  std::vector<std::size_t> walk{edge};
  while (edges_[walk.back()].from != 0) walk.push_back(states_[edges_[walk.back()].from].found_by);
  std::reverse(walk.begin(), walk.end());
  for (std::size_t more = random.below(most_steps_past_an_edge + 1); more > 0; --more) {
    const auto& next = states_[edges_[walk.back()].move.to].edges;
    if (next.empty()) break;
    walk.push_back(std::next(next.begin(), static_cast<std::ptrdiff_t>(random.below(next.size())))->second);
  }
  return walk;
}

void SnapshotGraph::audit_walk(const std::vector<std::size_t>& walk, Session& original) {
  for (const std::size_t index : walk) {
    Edge& edge = edges_[index];
    const Effects effects = original.step(edge.input);
    if (!same_effects(effects, edge.move.effects))
      refuse_snapshots(original, effects_text(edge.move.effects), effects_text(effects));
    edge.audited = true;
  }
  const auto& view = states_[edges_[walk.back()].move.to].view;
  if (!view || view->empty()) return;
  if (const std::vector<Amount> read = original.read_accounts(); read != *view)
    refuse_snapshots(original, "the balances " + json_text(to_json(*view)), json_text(to_json(read)));
}

void SnapshotGraph::audit() {
  const std::lock_guard lock(mutex_);
  Random random(1);
  std::vector<std::size_t> order(edges_.size());
  std::iota(order.begin(), order.end(), 0);
  for (std::size_t left = order.size(); left > 1; --left)
    std::swap(order[left - 1], order[random.below(left)]);

  // Starting a child is dear, so most walks begin with a restore of the first state.
  std::optional<Session> original;
  const std::size_t most_walks = node_.settle_ms ? most_audit_walks_with_settle : most_audit_walks;
  for (std::size_t next = 0, walks = 0; next < order.size() && walks < most_walks; ++next) {
    if (edges_[order[next]].audited) continue;
    if (walks++ < audit_walks_on_fresh_children || !original->restore(states_.front().snapshot)) {
      original.emplace(node_, budget_);
      if (!same_effects(original->greeting(), greeting_))
        refuse_snapshots(*original, effects_text(greeting_), effects_text(original->greeting()));
    }
    audit_walk(walk_through(order[next], random), *original);
  }
}

}  // namespace mtcheck::detail
