// Some properties are about a process's view, and a node whose reads need messages shows none.
#pragma once

#include <mtcheck/checker/report/report.hpp>

namespace mtcheck::detail {

// The last event before the user's goals.
inline constexpr std::size_t unread_view_event = Tally::first_goal - 1;

// Takes back what a report without a violation claims of those properties.
void disclaim_unread_views(Report& report);

}  // namespace mtcheck::detail
