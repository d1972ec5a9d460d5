#include <mtcheck/properties/oracle/view_search.hpp>

#include <algorithm>

namespace mtcheck::detail {
namespace {

class GuidedRun {
 public:
  GuidedRun(const View& view, Effort& effort)
      : view_(view), effort_(effort), balances_(view.init), done_(view.events.size()) {
    solution_.order.reserve(view.events.size());
  }

  std::optional<ViewSolution> follow(const std::vector<OperationId>& guide) && {
    observe();
    std::vector<EventIndex> waiting;
    for (const OperationId id : guide) {
      const EventIndex index = id < view_.event_of.size() ? view_.event_of[id] : no_index;
      if (index == no_index || view_.events[index].kind != ViewEvent::Kind::transfer) continue;
      if (take_transfer(index)) {
        take_what_fits(waiting);
      } else if (waiting.size() < most_waiting) {
        waiting.push_back(index);
      }
    }

    // In a monotone view no transfer does harm at the end, and taking them all makes the views agree.
    waiting.clear();
    for (EventIndex index = 0; index < view_.events.size(); ++index) {
      const ViewEvent& event = view_.events[index];
      if (done_[index] == 0 && event.kind == ViewEvent::Kind::transfer &&
          (view_.monotone || !event.doubtful)) {
        waiting.push_back(index);
      }
    }
    take_what_fits(waiting);
    const auto required = [&](EventIndex index) { return view_.events[index].required; };
    if (next_observation_ < view_.events.size() || std::ranges::any_of(waiting, required)) return {};
    return std::move(solution_);
  }

 private:
  // These keep the run linear.
  static constexpr std::size_t most_waiting = 32;
  static constexpr int most_passes = 64;

  bool take(EventIndex index) {
    effort_.spend();
    const ViewEvent& event = view_.events[index];
    if (!view_.admits(event, balances_.data())) return false;
    for (const EventIndex earlier : view_.predecessors[index]) {
      if (done_[earlier] == 0 && !pass_milestone(earlier)) return false;
    }
    apply_event(event, balances_.data());
    done_[index] = 1;
    solution_.order.push_back(event.id);
    return true;
  }

  // The milestones of one chain stand side by side, each after the one that it follows.
  bool pass_milestone(EventIndex last) {
    const auto is_open_milestone = [&](EventIndex index) {
      return view_.events[index].id == no_index && done_[index] == 0;
    };
    if (!is_open_milestone(last)) return false;
    EventIndex index = last;
    while (is_open_milestone(index - 1) && std::ranges::count(view_.predecessors[index], index - 1) > 0)
      --index;
    effort_.spend(last - index);
    for (; index <= last; done_[index++] = 1) {
      if (std::ranges::any_of(view_.predecessors[index],
                              [&](EventIndex earlier) { return done_[earlier] == 0; }))
        return false;
    }
    return true;
  }

  bool take_transfer(EventIndex index) {
    if (done_[index] != 0) return true;
    if (!take(index)) return false;
    observe();
    return true;
  }

  void observe() {
    for (; next_observation_ < view_.events.size(); ++next_observation_) {
      if (view_.events[next_observation_].kind == ViewEvent::Kind::observation && !take(next_observation_))
        return;
    }
  }

  void take_what_fits(std::vector<EventIndex>& transfers) {
    for (int pass = 0; pass < most_passes; ++pass) {
      if (std::erase_if(transfers, [&](EventIndex index) { return take_transfer(index); }) == 0) return;
    }
  }

  const View& view_;
  Effort& effort_;
  std::vector<std::int64_t> balances_;
  std::vector<char> done_;
  EventIndex next_observation_ = 0;
  ViewSolution solution_;
};

}  // namespace

std::optional<ViewSolution> follow_guide(const View& view, const std::vector<OperationId>& guide,
                                         Effort& effort) {
  return GuidedRun(view, effort).follow(guide);
}

}  // namespace mtcheck::detail
