// Reduction: count votes, and forget who cast them.
//
// If a protocol asks of a vote only how many distinct processes cast it, then k copies of it have the same
// effect whoever sent them. So the copies are given to stand-ins, and received in their order: as many as
// honest processes sent must be, and one more for each Byzantine process may be. A set of voters becomes a
// number.
//
// That covers every real run, and a few more: a copy that was forged early may later pass for an honest one.
// So a violation counts only once real_voters.cpp has made a real run of it.
#include <mtcheck/checker/explore/model.hpp>

#include <algorithm>

namespace mtcheck::detail {

Model::Vote Model::classify(Id input) {
  const auto set = [&](Id id, Vote found) {
    votes_.resize(std::max<std::size_t>(votes_.size(), id + 1));
    return votes_[id] = found;
  };
  const Bytes body = locals_.input(input).body;
  if (!system_.is_vote(body)) return set(input, {.known = true});

  const auto id = static_cast<Id>(ballots_.size());
  Ballot& ballot = ballots_.emplace_back();
  for (const ProcessId stand_in : shape_.stand_in_voters()) {
    const Vote copy{true, id, ballot.received.empty() ? no_id : ballot.received.back()};
    set(ballot.received.emplace_back(locals_.intern_input({Input::Kind::receive, stand_in, body})), copy);
    set(ballot.forged.emplace_back(locals_.intern_input({Input::Kind::forged, stand_in, body})), copy);
    locals_.count_as(ballot.forged.back(), ballot.received.back());
  }
  return votes_[input];
}

void Model::add_to_inbox(ProcessId sender, Id message, std::size_t first_of_sender) {
  const Id ballot = vote(message).ballot;
  if (ballot == no_id && shape_.alike.contains(sender)) throw Irreducible();  // it would need its real sender
  if (ballot != no_id) {
    message = ballots_[ballot].received[0];
    if (std::ranges::count(std::span(inbox_).subspan(first_of_sender), message) > 0) throw Irreducible();
  }
  inbox_.push_back(message);
}

void Model::make_votes_anonymous() {
  std::sort(inbox_.begin(), inbox_.end());
  Id last = no_id;
  std::size_t copy = 0;
  for (Id& message : inbox_) {
    copy = std::exchange(last, message) == message ? copy + 1 : 0;
    if (const Id ballot = vote(message).ballot; ballot != no_id) message = ballots_[ballot].received[copy];
  }
}

bool Model::follows_its_previous_vote(Id input, Ids consumed) {
  const Id previous = vote(input).previous;
  return previous == no_id || std::binary_search(consumed.begin(), consumed.end(), previous);
}

bool Model::add_forged_vote(Id local, Id ballot, const Around& around, std::vector<Move>& out) {
  const auto copies_in = [&](Ids messages) {
    const std::vector<Id>& copies = ballots_[ballot].received;
    const auto is_in = [&](Id copy) { return std::ranges::binary_search(messages, copy); };
    return static_cast<std::size_t>(std::ranges::partition_point(copies, is_in) - copies.begin());
  };
  const std::size_t received = copies_in(locals_.consumed(local));
  const std::size_t sent = copies_in(around.inbox);
  if (received >= sent && received < sent + shape_.byzantine.size())
    add_move(local, ballots_[ballot].forged[received], around, out);
  return received > 0;
}

}  // namespace mtcheck::detail
