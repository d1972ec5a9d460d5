#include <mtcheck/checker/cli/watchdog.hpp>

#include <mtcheck/checker/report/junit.hpp>
#include <mtcheck/properties/budget.hpp>

#include <condition_variable>
#include <cstdio>
#include <cstdlib>
#include <mutex>

namespace mtcheck::detail {
namespace {

void watch_search(const std::stop_token& stop, std::optional<double> seconds) {
  constexpr std::chrono::milliseconds tick{100};
  constexpr int ticks_of_grace = 100;
  const Budget clock;
  std::mutex mutex;
  std::condition_variable_any wake;
  std::unique_lock lock(mutex);
  for (int overdue = 0; overdue < ticks_of_grace;) {
    if (wake.wait_for(lock, stop, tick, [&] { return stop.stop_requested(); })) return;
    if (interrupted() || (seconds && clock.elapsed_seconds() > *seconds)) ++overdue;
  }
  std::fputs("mtcheck: unknown: the search was to stop 10 s ago; look for a handler that never returns\n",
             stderr);
  std::_Exit(exit_unknown);
}

}  // namespace

Watchdog::Watchdog(bool wanted, std::optional<double> seconds) {
  if (wanted) watcher_ = std::jthread(watch_search, seconds);
}

}  // namespace mtcheck::detail
