#include <mtcheck/checker/explore/model.hpp>

#include <algorithm>

namespace mtcheck::detail {

namespace {

constexpr std::uint32_t most_voided_sends = 8;

SystemShape as_searched(SystemShape shape, const ModelOptions& options) {
  shape.receipt_only_buffers &= options.lazy_receipt;
  shape.has_votes &= options.anonymous_votes;
  if (!shape.has_votes || !options.alike || shape.alike.size() < 2) shape.alike = {};
  return shape;
}

}  // namespace

Model::Model(System& system, const ModelOptions& options, const Budget& budget, Progress* progress)
    : system_(system),
      shape_(as_searched(system.shape(), options)),
      repeats_(options.repeats),
      drops_lazily_(options.lazy_drops && shape_.faults.drops > 0 && shape_.channels == Channels::reliable &&
                    shape_.unreliable.empty()),
      budget_(budget),
      progress_(progress),
      locals_(system, shape_, options.repeats != unlimited_repeats, budget),
      surroundings_(budget) {}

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
    // The first stand-in's copy of a vote stands for all that can be forged.
    if (const Id ballot = shape_.has_votes ? vote(input).ballot : no_id;
        ballot != no_id && input != ballots_[ballot].forged[0])
      continue;
    for (const ProcessId receiver : forgery.receivers) offered[receiver.index].push_back(input);
  }
  forgeries_.clear();
  forgeries_with_.clear();
  last_outputs_.clear();
  for (const std::vector<Id>& inputs : offered) forgeries_.push_back(locals_.intern_list(inputs));
  equivocates_ = adversary.equivocates;
  adversary_ = index;
}

// What the adversary has seen signed only grows, so it is a function of the outputs, like an inbox.
const std::vector<Id>& Model::forgeries_for(Ids outputs) {
  if (!shape_.has_signatures) return forgeries_;
  if (std::ranges::equal(outputs, last_outputs_)) return *last_forgeries_;
  last_outputs_.clear();
  last_forgeries_ = &forgeries_with_signatures_of(outputs);
  last_outputs_.assign(outputs.begin(), outputs.end());
  return *last_forgeries_;
}

const std::vector<Id>& Model::forgeries_with_signatures_of(Ids outputs) {
  words_.clear();
  for (const Id of_one : outputs)
    std::ranges::copy(locals_.outputs(of_one).signatures(), std::back_inserter(words_));
  std::ranges::sort(words_);
  words_.erase(std::unique(words_.begin(), words_.end()), words_.end());
  const Id sent = locals_.intern_list(words_);
  if (const auto known = forgeries_with_.find(sent); known != forgeries_with_.end()) return known->second;

  std::vector<Bytes> signatures;
  for (const Id signature : locals_.list(sent)) signatures.push_back(locals_.signature(signature));
  std::vector<std::pair<Id, ProcessSet>> offered;
  for (const Forgery& forgery : system_.forgeries_with(*adversary_, signatures))
    offered.emplace_back(locals_.intern_input(forgery.input), forgery.receivers);
  std::ranges::sort(offered);
  offered.erase(std::unique(offered.begin(), offered.end()), offered.end());
  std::vector<Id> lists;
  for (const ProcessId p : ProcessSet::first(shape_.n)) {
    words_.assign(locals_.list(forgeries_[p.index]).begin(), locals_.list(forgeries_[p.index]).end());
    for (const auto& [input, receivers] : offered) {
      if (receivers.contains(p)) words_.push_back(input);
    }
    lists.push_back(locals_.intern_list(words_));
  }
  return forgeries_with_[sent] = std::move(lists);
}

Id Model::surroundings(ProcessId p, Ids outputs, Choices choices) {
  const Id forgeries = forgeries_for(outputs)[p.index];
  std::size_t crashed = 0;
  inbox_.clear();
  words_.clear();
  for (const ProcessId sender : ProcessSet::first(outputs.size())) {
    const Outputs of_sender = locals_.outputs(outputs[sender.index]);
    crashed += of_sender.crashed() ? 1 : 0;
    words_.push_back(of_sender.returns());
    // What a stand-in sends to itself is not what it sends to another like it.
    const bool from_its_like = sender != p && shape_.alike.contains(sender) && shape_.alike.contains(p);
    const ProcessId receiver = from_its_like ? *++shape_.alike.begin() : shape_.stand_in_for(p);
    const Ids messages = of_sender.messages();
    const std::size_t first = inbox_.size();
    for (std::size_t i = 0; i < messages.size(); i += 2) {
      if (messages[i] != receiver.index) continue;
      shape_.has_votes ? add_to_inbox(sender, messages[i + 1], first) : inbox_.push_back(messages[i + 1]);
    }
  }
  if (shape_.has_votes) make_votes_anonymous();
  if (shape_.channels != Channels::fifo) std::sort(inbox_.begin(), inbox_.end());

  const Id clock = shape_.real_time ? locals_.intern_list(words_) : no_id;
  const bool may_crash = crashed < shape_.crashes && !shape_.byzantine.contains(p);
  words_ = {choices[0], choices[1], may_crash ? 1U : 0U, clock, forgeries};
  words_.insert(words_.end(), inbox_.begin(), inbox_.end());
  return surroundings_.intern(words_).id;
}

// Fills the lister's `receivable`, and returns the senders of all that is still to be received.
ProcessSet Model::receivable(Id local, const Around& around) {
  const Ids inbox = around.inbox;
  std::vector<Id>& messages = around.lister.receivable;
  const Ids consumed = locals_.consumed(local);
  messages.clear();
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
      messages.push_back(message);
      senders.insert(from);
    }
    return senders;
  }
  std::set_difference(inbox.begin(), inbox.end(), consumed.begin(), consumed.end(),
                      std::back_inserter(messages));
  const bool may_lose_all = drops_lazily_ && may_lose(local, messages);
  if (may_lose_all && !messages.empty() && !around.lister.reads_only) locals_.tally().note(Reached::drop);
  messages.erase(std::unique(messages.begin(), messages.end()), messages.end());
  // Who they are matters only if their messages may be lost.
  const bool may_be_lost = shape_.channels == Channels::lossy || !shape_.unreliable.empty();
  for (const Id message : may_lose_all ? Ids() : Ids(messages)) {
    senders.insert(locals_.input(message).from);
    if (!may_be_lost) break;
  }
  if (shape_.has_votes) {
    std::erase_if(messages, [&](Id message) { return !follows_its_previous_vote(message, consumed); });
  }
  return senders;
}

void Model::add_cuts(Id local, Id input, Id clock, std::uint32_t first, const Around& around,
                     std::vector<Move>& out) {
  for (std::uint32_t cut = first;; ++cut) {
    const Id to = step(around, local, input, clock, cut);
    if (to == LocalStates::past_the_last_cut || around.lister.lacked_a_step) return;
    if (to != no_id) out.push_back({to, input, no_id, cut});
  }
}

void Model::add_move(Id local, Id input, const Around& around, std::vector<Move>& out) {
  const Id clock =
      around.clock != no_id && locals_.input(input).kind == Input::Kind::invoke ? around.clock : no_id;
  const Id to = step(around, local, input, clock);
  if (to == no_id) return;
  for (std::size_t i = 0; i < around.choices.size(); ++i) {
    if (around.choices[i] == any_choice) continue;
    if (const std::uint32_t choice = locals_[to].choices[i]; choice != 0 && choice != around.choices[i])
      return;
  }
  out.push_back({to, input});
  if (!around.may_crash && shape_.faults.restarts == 0) return;
  if (locals_[to].threw || locals_.input(input).kind == Input::Kind::restart) return;
  if (locals_.may_suffer(local, Input::Kind::restart)) add_cuts(local, input, clock, restarting, around, out);
  if (!around.may_crash) return;
  if (shape_.sifts_forgeries) return add_cuts(local, input, clock, 0, around, out);
  // A crash between steps needs no move: the process just stays where it is. So does one after the last send,
  // but for what it would have delivered or returned, and less of those only asks less of the others.
  const std::uint32_t sends =
      locals_.outputs(locals_[to].outputs).sends() - locals_.outputs(locals_[local].outputs).sends();
  for (std::uint32_t cut = 0; cut < sends; ++cut) {
    const Id crashed = step(around, local, input, clock, cut);
    if (crashed < LocalStates::past_the_last_cut) out.push_back({crashed, input, no_id, cut});
  }
  if (!shape_.crash_may_void_sends) return;
  const auto broadcasts = static_cast<std::uint32_t>(sends / shape_.n);
  if (broadcasts > most_voided_sends)
    throw OutOfBudget(OutOfBudget::Cause::size, "one step makes too many broadcasts; try --without layers");
  for (std::uint32_t which = 1; which < 1U << broadcasts; ++which) {
    const Id doomed = step(around, local, input, clock, voiding + which);
    if (doomed != no_id) out.push_back({doomed, input});
  }
}

void Model::add_forgeries(Id local, const Around& around, std::vector<Move>& out) {
  const Ids consumed = locals_.consumed(local);
  const Id forgeries = shape_.sifts_forgeries
                           ? locals_.sift(local, around.forgeries, around.lister.reads_only)
                           : around.forgeries;
  if (forgeries == no_id) return void(around.lister.lacked_a_step = true);
  for (const Id forgery : locals_.list(forgeries)) {
    const Id ballot = shape_.has_votes ? vote(forgery).ballot : no_id;
    if (ballot != no_id && !add_forged_vote(local, ballot, around, out)) continue;
    const auto [first, last] = std::equal_range(consumed.begin(), consumed.end(), forgery);
    if (repeats_ == unlimited_repeats || last - first < repeats_) {
      add_move(local, forgery, around, out);
    } else if (const Id to = repeats_matter_ ? no_id : step(around, local, forgery); to != no_id) {
      // A process that answers each copy and changes nothing could be made to send for ever.
      const bool reflects =
          shape_.sifts_forgeries && repeats_ > 1 && locals_.saved_bytes(to) == locals_.saved_bytes(local);
      if (around.lister.reads_only) {
        around.lister.lacked_a_step = true;
      } else {
        reflects ? locals_.tally().note(Tally::reflection_cut) : void(repeats_matter_ = true);
      }
    }
  }
}

Waiting Model::moves(Id local, Id surroundings, std::vector<Move>& out, MoveLister& lister) {
  if (!lister.reads_only) tick();
  const Local& state = locals_[local];
  lister.lacked_a_step = lister.reads_only && (state.optional_steps == no_id || shape_.receipt_only_buffers);
  if (lister.lacked_a_step) return {};
  if (state.threw || locals_.outputs(state.outputs).crashed()) return {.busy = true};
  const Around around(surroundings_.words(surroundings), lister);

  const Ids optional_steps = locals_.optional_steps(local);
  const Waiting waiting{state.own_steps != 0 || state.doomed, receivable(local, around)};
  if (shape_.receipt_only_buffers) {
    add_lazy_receipts(local, around, out);
  } else {
    for (const Id message : lister.receivable) add_move(local, message, around, out);
  }
  if (shape_.faults.drops > 0 && !drops_lazily_) add_drops(local, around, out);
  for (const Id own : locals_.list(state.own_steps)) add_move(local, own, around, out);
  for (const Id optional : optional_steps) add_move(local, optional, around, out);
  add_forgeries(local, around, out);
  return waiting;
}

void Model::spelt_out_moves(Id local, Id surroundings, std::vector<Move>& out) {
  spells_out_ = true;
  moves(local, surroundings, out);
  spells_out_ = false;
}

void Model::append_steps(ProcessId p, const Move& move, std::vector<Step>& steps) const {
  steps.push_back({p, locals_.input(move.input), {}});
  if (move.then != no_id) steps.push_back({p, locals_.input(move.then), {}});
  steps.back().cut = cut_of(move.cut);
  if (move.cut == dropping) steps.back().input.kind = Input::Kind::drop;
}

}  // namespace mtcheck::detail
