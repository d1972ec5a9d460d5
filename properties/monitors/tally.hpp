// What a search reached, so that a property cannot hold unnoticed because nothing happened.
#pragma once

#include <mtcheck/src/reflect/shapes.hpp>

#include <algorithm>
#include <array>
#include <string_view>

namespace mtcheck::detail {

// Journals hold these by position, so add new ones at the end.
enum class Reached : std::uint8_t {
  commit,
  abort,
  read,
  delivery,
  waited_for_order,
  waited_for_funds,
  crash,
  crash_mid_broadcast,
  forgery,
  equivocation,
  two_values_delivered,
  late_abort,
  timeout,
  drop,
  duplicate,
  restart,
};

inline constexpr std::array<std::string_view, 16> reached_names{"commit",
                                                                "abort",
                                                                "read",
                                                                "delivery",
                                                                "waited-for-order",
                                                                "waited-for-funds",
                                                                "crash",
                                                                "crash-mid-broadcast",
                                                                "forgery",
                                                                "equivocation",
                                                                "two-values-delivered",
                                                                "late-abort",
                                                                "timeout",
                                                                "drop",
                                                                "duplicate",
                                                                "restart"};

struct Tally {
  // `events` has a bit for each Reached, and from `first_goal` one for each of the user's goals.
  // The others are the largest seen: transfers that overtook one, messages in a run, integers in a message.
  BOOST_HANA_DEFINE_STRUCT(Tally, (std::uint64_t, events), (std::uint64_t, overtaking),
                           (std::uint64_t, messages), (std::uint64_t, control_integers));
  static constexpr std::size_t first_goal = 32;
  // A process with no pending operation showed no view, as a node does whose reads need messages.
  static constexpr std::size_t unread_view = first_goal - 1;
  // The search held back a forgery that would only have made a process send the same again.
  static constexpr std::size_t reflection_cut = unread_view - 1;
  // A node had to be started anew for each run.
  static constexpr std::size_t gave_up_restore = reflection_cut - 1;
  // A run was judged after its idle rounds, though its timers still changed a state.
  static constexpr std::size_t settled_loosely = gave_up_restore - 1;
  // While a run settled, a timer led to something that a fault or a further operation could have followed.
  static constexpr std::size_t timer_mattered = settled_loosely - 1;
  static_assert(reached_names.size() <= timer_mattered);
  static constexpr std::size_t capacity = 64;

  void note(std::size_t event) { events |= std::uint64_t{1} << event; }
  void note(Reached event) { note(static_cast<std::size_t>(event)); }
  [[nodiscard]] bool has(std::size_t event) const { return ((events >> event) & 1U) != 0; }
  [[nodiscard]] bool has(Reached event) const { return has(static_cast<std::size_t>(event)); }

  void merge(const Tally& other) {
    events |= other.events;
    overtaking = std::max(overtaking, other.overtaking);
    messages = std::max(messages, other.messages);
    control_integers = std::max(control_integers, other.control_integers);
  }
};

}  // namespace mtcheck::detail
