// Runs a driver so that a handler which dies is a violation, and not the end of the program.
#pragma once

#include <mtcheck/checker/guard/dry_run.hpp>
#include <mtcheck/checker/guard/handler_guard.hpp>
#include <mtcheck/checker/work/crew.hpp>
#include <mtcheck/src/resources/budget.hpp>

namespace mtcheck::detail {

// A trial may be made in a child process, so it must write no file and show no progress.
enum class Pass : bool { final, trial };

// Returns drive(budget, crew, pass). No jump recovers from a sanitizer's report, so in a program that has
// one, foreign handlers are first tried in a child, on one thread.
template <class Drive>
auto guard_driver(bool has_foreign_handlers, const Budget& budget, Crew& crew, Drive drive) {
  const HandlerWatch watch;
  if (!has_foreign_handlers || !is_sanitized()) return drive(budget, crew, Pass::final);
  decltype(drive(budget, crew, Pass::final)) result;
  if (only_if_fatal([&] { result = drive(budget.restarted(), *make_thread_crew(1), Pass::trial); }))
    return result;
  return drive(budget.restarted(), crew, Pass::final);
}

}  // namespace mtcheck::detail
