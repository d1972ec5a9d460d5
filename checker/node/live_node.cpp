#include <mtcheck/checker/node/live_node.hpp>

namespace mtcheck::detail {
namespace {

constexpr std::size_t restores_to_test = 8;
constexpr int trials_to_blame_restore = 3;
constexpr std::chrono::milliseconds wait_for_late_output{250};

}  // namespace

LiveNode::LiveNode(NodeSetup node, Looks looks, const Budget& budget)
    : node_(std::move(node)), looks_(looks), budget_(budget) {}

void LiveNode::meet_shadow() {
  shadow_.emplace(node_, budget_);
  try {
    first_snapshot_ = shadow_->snapshot();
  } catch (const LateOutput&) {
    throw;
  } catch (const InputError&) {  // NOLINT(bugprone-empty-catch): snapshots are optional
  }
  // Many a node dies of a request that it does not know, and may still be dying.
  if (!first_snapshot_) shadow_.emplace(node_, budget_);
  first_look_ = {looks_ != Looks::nothing ? shadow_->read_accounts() : std::vector<Amount>(),
                 first_snapshot_ ? first_snapshot_->state : ""};
  if (first_look_->view.empty()) shadow_.reset();
}

void LiveNode::start_children() {
  restored_ = false;
  main_.emplace(node_, budget_);
  if (!first_look_) {
    meet_shadow();
  } else if (shadow_) {
    shadow_.emplace(node_, budget_);
  }
  shadow_in_step_ = true;
  log_ = {{{}, main_->greeting(), *first_look_}};
}

bool LiveNode::restore_children() {
  if (!main_->restore(*first_snapshot_) || (shadow_ && !shadow_->restore(*first_snapshot_))) return false;
  log_.resize(1);
  return restored_ = shadow_in_step_ = true;
}

bool LiveNode::repeats(const std::vector<Entry>& run) {
  return std::all_of(run.begin() + 1, run.end(),
                     [&](const Entry& entry) { return step(entry.input).agrees_with(entry); });
}

void LiveNode::restart() {
  if (usable_ && log_.size() == 1) return;
  bool ready = false;
  if (std::exchange(usable_, false) && first_snapshot_ && trusts_restore_) {
    main_->expect_silence({});
    try {
      const bool tests = restores_tested_++ < restores_to_test;
      const std::vector<Entry> last_run = tests ? log_ : std::vector<Entry>();
      ready = restore_children() && (!tests || (repeats(last_run) && restore_children()));
    } catch (const LateOutput&) {
      throw;
    } catch (const InputError&) {
      ready = false;
    }
    trusts_restore_ = ready;
  }
  usable_ = false;
  if (!ready) start_children();
  usable_ = true;
}

// A shadow that reads have set apart from the main child is replaced with one that was never read.
void LiveNode::follow_with_shadow(const Entry& entry) {
  if (shadow_in_step_ && same_effects(shadow_->step(entry.input), entry.effects)) return;
  if (!restored_ || !shadow_->restore(*first_snapshot_)) shadow_.emplace(node_, budget_);
  shadow_in_step_ = std::all_of(log_.begin() + 1, log_.end(), [&](const Entry& past) {
    return same_effects(shadow_->step(past.input), past.effects);
  });
}

NodeLook LiveNode::look() {
  NodeLook look;
  if (!shadow_in_step_) return look;
  if (first_snapshot_ && (looks_ == Looks::views_and_states || sets_timers_))
    look.state = shadow_->snapshot().value_or(Snapshot{}).state;
  // A client has one operation at a time, and a node may rely on that.
  if (shadow_->pending()) return look;
  look.view = shadow_->read_accounts();
  shadow_in_step_ = !look.view.empty();
  return look;
}

const LiveNode::Entry& LiveNode::step(const Input& input) {
  usable_ = false;
  Entry& entry = log_.emplace_back(Entry{input, main_->step(input), {}});
  sets_timers_ = sets_timers_ || input.kind == Input::Kind::timeout;
  if (shadow_) {
    follow_with_shadow(entry);
    entry.look = look();
  }
  usable_ = true;
  return entry;
}

bool LiveNode::distrust_restore() {
  trusts_restore_ = false;
  return restored_;
}

void LiveNode::vouch() {
  if (!usable_) return;
  main_->expect_silence(wait_for_late_output + std::chrono::milliseconds(node_.settle_ms.value_or(0)));
  if (!restored_) return;

  // Restore is to blame if fresh children always do one thing, and the restored ones never do it.
  const std::vector<Entry> run = log_;
  LiveNode fresh(node_, looks_, budget_);
  fresh.distrust_restore();
  fresh.restart();
  for (auto entry = run.begin() + 1; entry != run.end(); ++entry) {
    if (!fresh.step(entry->input).agrees_with(*entry)) break;
  }
  const std::vector<Entry> expected = fresh.log();
  if (expected.back().agrees_with(run[expected.size() - 1])) return;
  for (int trial = 0; trial < trials_to_blame_restore; ++trial) {
    fresh.restart();
    if (!fresh.repeats(expected) || !restore_children() || repeats(expected)) return;
  }
  main_->fail("does not behave after restore as a fresh one does; make restore set every variable");
}

}  // namespace mtcheck::detail
