// Reduction: count votes, and forget who cast them.
//
// If a protocol asks of a vote only how many distinct processes cast it, then k copies of it have the same
// effect whoever sent them. So the k copies in an inbox are given to the first k honest processes and
// received in that order, and Byzantine processes forge theirs in order too. A set of voters becomes a
// number. A trace names these stand-ins until it is replayed, where each is matched with a real voter.
#include <mtcheck/checker/explore/model.hpp>

#include <algorithm>

namespace mtcheck::detail {

Model::Vote Model::vote(Id input) {
  if (input < votes_.size() && votes_[input].known) return votes_[input];
  Input copy = locals_.input(input);
  Vote found{.known = true, .is_vote = system_.is_vote(copy.body)};
  const ProcessId voter = copy.from;
  const ProcessSet peers =
      shape_.byzantine.contains(voter) ? shape_.byzantine : ProcessSet::first(shape_.n) - shape_.byzantine;
  for (const ProcessId peer : found.is_vote ? peers : ProcessSet()) {
    copy.from = peer;
    if (peer < voter) found.previous = locals_.intern_input(copy);
    if (peer > voter && found.next == no_id) found.next = locals_.intern_input(copy);
  }
  votes_.resize(std::max<std::size_t>(votes_.size(), input + 1));
  return votes_[input] = found;
}

void Model::make_votes_anonymous(std::vector<Id>& inbox) {
  for (Id& message : inbox) {
    while (vote(message).previous != no_id) message = vote(message).previous;
  }
  std::sort(inbox.begin(), inbox.end());
  Id first_copy = no_id;
  for (std::size_t i = 0; i < inbox.size(); ++i) {
    if (inbox[i] != first_copy) {
      first_copy = inbox[i];
    } else if (vote(first_copy).is_vote) {
      inbox[i] = vote(inbox[i - 1]).next;
      if (inbox[i] == no_id) throw std::logic_error("a process cast one vote twice");
    }
  }
}

bool Model::follows_its_previous_vote(Id input, Ids consumed) {
  const Id previous = vote(input).previous;
  return previous == no_id || std::binary_search(consumed.begin(), consumed.end(), previous);
}

}  // namespace mtcheck::detail
