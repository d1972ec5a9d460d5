#include <mtcheck/checker/node/node_machine.hpp>

#include <mtcheck/checker/node/message.hpp>

namespace mtcheck::detail {

NodeMachine::NodeMachine(ProcessId self, std::shared_ptr<NodeStates> states)
    : self_(self), states_(std::move(states)) {
  NodeMove start = states_->start();
  greeting_ = std::move(start.effects);
  place_ = {start.to, greeting_.empty(), false, 0};
}

// A live node is never loaded, but settling must see when it is back in an earlier state.
void NodeMachine::save(Bytes& out) const {
  const std::string snapshot = states_->numbers_each_state_once() ? "" : states_->look(place_.state).state;
  snapshot.empty() ? encode(place_, out) : encode(snapshot, out);
}

Json NodeMachine::state() const {
  const std::string text = states_->look(place_.state).state;
  if (text.empty()) return boost::json::object();
  Json json = parse_node_json(text);
  if (json.is_object()) return json;
  return boost::json::object{{"state", std::move(json)}};
}

void NodeMachine::greet(Effects& out) {
  if (!std::exchange(place_.greeted, true)) out.insert(out.end(), greeting_.begin(), greeting_.end());
}

void NodeMachine::step(const Input& input, Effects& out) {
  greet(out);
  NodeMove move = states_->step(place_.state, input);
  place_.state = move.to;
  for (Effect& effect : move.effects) {
    if (is_return(effect)) place_.pending = false;
    out.push_back(std::move(effect));
  }
}

void NodeMachine::invoke(const Request& request, Effects& out) {
  place_.pending = true;
  ++place_.operations;
  step({Input::Kind::invoke, self_, to_bytes(request)}, out);
}

void NodeMachine::receive(ProcessId from, const Bytes& body, Effects& out) {
  step({Input::Kind::receive, from, body}, out);
}

void NodeMachine::timeout(const Bytes& timer, Effects& out) {
  step({Input::Kind::timeout, self_, timer}, out);
}

// It has had `init` again, and does what it did then, except that it leaves its disk as it is.
void NodeMachine::restart(const std::optional<Bytes>& disk, Effects& out) {
  place_ = {0, true, false, place_.operations};
  std::ranges::copy_if(greeting_, std::back_inserter(out),
                       [](const Effect& effect) { return effect.kind != Effect::Kind::write; });
  step({Input::Kind::restart, self_, to_bytes(Recovery{disk, place_.operations})}, out);
}

void NodeMachine::ready(std::vector<TransferId>& ids) const {
  if (!place_.greeted) ids.push_back({self_, {}});
}

void NodeMachine::view(std::vector<Amount>& balances) {
  balances = states_->look(place_.state).view;
  unread_ = balances.empty() && !place_.pending;
}

std::optional<Violation> NodeMachine::check(const PropertySet& /*properties*/, Tally& tally) const {
  if (unread_) tally.note(Tally::unread_view);
  if (states_->gave_up_restore()) tally.note(Tally::gave_up_restore);
  return {};
}

}  // namespace mtcheck::detail
