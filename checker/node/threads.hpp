// What the threads of a process's descendants are doing, as Linux shows it in /proc.
#pragma once

#include <sys/types.h>

#include <chrono>
#include <vector>

namespace mtcheck::detail {

// Whether one has work to do, and waits for a core or a disk at most.
bool has_busy_descendant(pid_t process);

using Timers = std::vector<std::chrono::milliseconds>;

// For each that sleeps with a time limit, the most that may be left of it. A timerfd or an alarm is not seen.
// Where the kernel does not tell, each thread but a process's first is taken to wake after `otherwise`.
Timers timers_of_descendants(pid_t process, std::chrono::milliseconds otherwise);

}  // namespace mtcheck::detail
