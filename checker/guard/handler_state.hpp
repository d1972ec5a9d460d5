// What handler_guard.cpp and dry_run.cpp share.
#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <map>
#include <string>

namespace mtcheck::detail {

// Goes up by one at the start and at the end of each handler, so it is odd inside one.
using Pulse = std::atomic<std::uint64_t>;

inline constexpr std::chrono::milliseconds handler_patience{3000};
// A handler that never returns often allocates too, and would take the machine down before the time is up.
inline constexpr std::uint64_t most_bytes_in_a_handler = std::uint64_t{1} << 30U;

// The calls of a deterministic piece of work, by number, that are known to be fatal.
struct FatalCalls {
  std::map<std::uint64_t, std::string> how;
  std::uint64_t made = 0;
  Pulse* shared_pulse = nullptr;  // in a child: what its parent watches
};
inline thread_local FatalCalls* fatal_calls = nullptr;
// A child has no watchdog, and is there to die.
inline bool in_dry_run = false;

std::string signal_text(int signal);
std::string hang_text();
inline constexpr const char* glut_text = "took over a GiB of memory, and did not return";

}  // namespace mtcheck::detail
