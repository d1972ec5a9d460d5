#include <mtcheck/checker/report/page/picture.hpp>

#include <fmt/core.h>

#include <algorithm>

namespace mtcheck::detail {
namespace {

struct EventWindow {
  std::size_t first = 0;
  std::size_t last = 0;

  void shift(std::optional<std::size_t>& event) const {
    event = event && *event >= first && *event <= last ? std::optional(*event - first) : std::nullopt;
  }

  template <class Extent>
  void clip(std::vector<Extent>& extents) const {
    std::erase_if(extents, [&](const Extent& extent) { return extent.last < first || extent.first > last; });
    for (Extent& extent : extents) {
      extent.first = std::max(extent.first, first) - first;
      extent.last = std::min(extent.last, last) - first;
    }
  }
};

}  // namespace

void crop(Picture& picture) {
  std::vector<Event>& events = picture.events;
  constexpr std::size_t kept = Picture::most_events;
  if (events.size() <= kept) return;
  const std::size_t middle = picture.failure ? picture.failure->event.value_or(0) : 0;
  const std::size_t first = std::min(middle - std::min(middle, kept / 2), events.size() - kept);
  const EventWindow window{first, first + kept - 1};

  for (std::size_t i = 0; i < first; ++i) {
    for (const auto& [account, amount] : events[i].view_changes) {
      std::vector<Amount>& view = picture.lanes[events[i].process->index].view;
      if (account.index < view.size()) view[account.index] = amount;
    }
  }
  events.resize(window.last + 1);
  events.erase(events.begin(), events.begin() + static_cast<std::ptrdiff_t>(first));
  // Cut short, an arrow would seem to start or end at an event that has nothing to do with it.
  std::erase_if(picture.arrows,
                [&](const Arrow& arrow) { return arrow.first < first || arrow.last > window.last; });
  window.clip(picture.arrows);
  window.clip(picture.stretches);
  if (picture.failure) window.shift(picture.failure->event);
  for (Serializations::Entry& entry : picture.serializations.entries) window.shift(entry.event);
  picture.caption += fmt::format("; only {} to {} are shown", events.front().label, events.back().label);
}

}  // namespace mtcheck::detail
