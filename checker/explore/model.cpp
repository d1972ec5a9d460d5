#include <mtcheck/checker/explore/model.hpp>

#include <algorithm>

namespace mtcheck::detail {

struct Model::Around {
  explicit Around(Ids words)
      : first_choice(words[0]),
        may_crash(words[1] != 0),
        clock(words[2]),
        forgeries(words[3]),
        inbox(words.subspan(4)) {}
  std::uint32_t first_choice;
  bool may_crash;
  Id clock;
  Id forgeries;
  Ids inbox;
};

Model::Model(System& system, const ModelOptions& options, const Budget& budget, Progress* progress)
    : system_(system),
      shape_(system.shape()),
      options_(options),
      budget_(budget),
      progress_(progress),
      locals_(system, options.repeats != unlimited_repeats, budget),
      surroundings_(budget) {
  options_.lazy_receipt &= shape_.receipt_only_buffers;
  options_.anonymous_votes &= shape_.channels == Channels::reliable;  // it sorts the inbox
}

void Model::check() const {
  if (cancelled_ != nullptr && *cancelled_) throw Cancelled();
  budget_.check();
}

void Model::set_adversary(std::uint64_t index) {
  if (adversary_ == index) return;
  const Adversary adversary = system_.adversary(index);
  std::vector<std::vector<Id>> offered(shape_.n);
  for (const Forgery& forgery : adversary.forgeries) {
    const Id input = locals_.intern_input(forgery.input);
    for (const ProcessId receiver : forgery.receivers) offered[receiver.index].push_back(input);
  }
  forgeries_.clear();
  for (const std::vector<Id>& inputs : offered) forgeries_.push_back(locals_.intern_list(inputs));
  equivocates_ = adversary.equivocates;
  adversary_ = index;
}

Id Model::surroundings(ProcessId p, Ids outputs, std::uint32_t first_choice) {
  std::size_t crashed = 0;
  inbox_.clear();
  words_.clear();
  for (const Id id : outputs) {
    const Outputs of_sender = locals_.outputs(id);
    crashed += of_sender.crashed() ? 1 : 0;
    words_.push_back(of_sender.returns());
    const Ids messages = of_sender.messages();
    for (std::size_t i = 0; i < messages.size(); i += 2) {
      if (messages[i] == p.index) inbox_.push_back(messages[i + 1]);
    }
  }
  if (options_.anonymous_votes) make_votes_anonymous(inbox_);
  if (shape_.channels != Channels::fifo) std::sort(inbox_.begin(), inbox_.end());

  const Id clock = shape_.real_time ? locals_.intern_list(words_) : no_id;
  const bool may_crash = crashed < shape_.crashes && !shape_.byzantine.contains(p);
  words_ = {first_choice, may_crash ? 1U : 0U, clock, forgeries_[p.index]};
  words_.insert(words_.end(), inbox_.begin(), inbox_.end());
  return surroundings_.intern(words_).id;
}

// Fills receivable_, and returns the senders of all that is still to be received.
ProcessSet Model::receivable(Id local, Ids inbox) {
  const Ids consumed = locals_.consumed(local);
  receivable_.clear();
  ProcessSet senders;
  if (shape_.channels == Channels::fifo) {
    std::array<std::uint32_t, ProcessSet::capacity> received{};
    for (const Id message : consumed) {
      if (locals_.input(message).kind == Input::Kind::receive)
        ++received.at(locals_.input(message).from.index);
    }
    for (const Id message : inbox) {
      const ProcessId from = locals_.input(message).from;
      if (received.at(from.index)-- != 0 || senders.contains(from)) continue;
      receivable_.push_back(message);
      senders.insert(from);
    }
    return senders;
  }
  std::set_difference(inbox.begin(), inbox.end(), consumed.begin(), consumed.end(),
                      std::back_inserter(receivable_));
  receivable_.erase(std::unique(receivable_.begin(), receivable_.end()), receivable_.end());
  for (const Id message : receivable_) senders.insert(locals_.input(message).from);
  if (options_.anonymous_votes) {
    std::erase_if(receivable_, [&](Id message) { return !follows_its_previous_vote(message, consumed); });
  }
  return senders;
}

void Model::add_move(Id local, Id input, const Around& around, std::vector<Move>& out) {
  const Id clock =
      around.clock != no_id && locals_.input(input).kind == Input::Kind::invoke ? around.clock : no_id;
  const Id to = locals_.step(local, input, clock);
  if (to == no_id) return;
  if (around.first_choice != any_first_choice) {
    const std::uint32_t choice = locals_[to].first_choice;
    if (choice != 0 && choice != around.first_choice) return;
  }
  out.push_back({to, input});
  if (!around.may_crash) return;
  // A crash between steps needs no move: the process just stays where it is. So does one after the last send,
  // but for what it would have delivered or returned, and less of those only asks less of the others.
  const std::uint32_t sends =
      locals_.outputs(locals_[to].outputs).sends() - locals_.outputs(locals_[local].outputs).sends();
  for (std::uint32_t cut = 0; cut < sends; ++cut) {
    const Id crashed = locals_.step(local, input, clock, cut);
    if (crashed != no_id) out.push_back({crashed, input, no_id, cut});
  }
}

void Model::add_forgeries(Id local, const Around& around, std::vector<Move>& out) {
  const Ids consumed = locals_.consumed(local);
  for (const Id forgery : locals_.list(around.forgeries)) {
    if (options_.anonymous_votes && !follows_its_previous_vote(forgery, consumed)) continue;
    const auto [first, last] = std::equal_range(consumed.begin(), consumed.end(), forgery);
    if (options_.repeats == unlimited_repeats || last - first < options_.repeats) {
      add_move(local, forgery, around, out);
    } else if (!repeats_matter_) {
      repeats_matter_ = locals_.step(local, forgery) != no_id;
    }
  }
}

Waiting Model::moves(Id local, Id surroundings, std::vector<Move>& out) {
  tick();
  const Local& state = locals_[local];
  if (state.threw || locals_.outputs(state.outputs).crashed()) return {.busy = true};
  const Around around(surroundings_.words(surroundings));

  const Waiting waiting{state.own_steps != 0, receivable(local, around.inbox)};
  if (options_.lazy_receipt) {
    add_lazy_receipts(local, out);
  } else {
    for (const Id message : receivable_) add_move(local, message, around, out);
  }
  for (const Id own : locals_.list(state.own_steps)) add_move(local, own, around, out);
  for (const Id optional : locals_.list(state.optional_steps)) add_move(local, optional, around, out);
  add_forgeries(local, around, out);
  return waiting;
}

void Model::append_steps(ProcessId p, const Move& move, std::vector<Step>& steps) const {
  steps.push_back({p, locals_.input(move.input), move.cut == no_id ? std::nullopt : std::optional(move.cut)});
  if (move.then != no_id) steps.push_back({p, locals_.input(move.then), {}});
}

}  // namespace mtcheck::detail
