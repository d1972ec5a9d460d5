// Does deterministic work without calling any handler that would die in it.
//
// A jump out of a handler is good for finding a fault. But a sanitizer can report only once, a wrecked heap
// stays wrecked, and shrinking meets the fault hundreds of times. So a child process does the work first. If
// it dies, the number of the fatal call is known, and here that call is answered with its death.
#pragma once

#include <functional>
#include <string>

namespace mtcheck::detail {

// A brief wait may take a slow handler for one that hangs, so what it shows must be confirmed.
enum class Patience : bool { brief, full };

// Whether this account of a death is of one that only patience shows.
bool tells_of_a_hang(const std::string& account);

// The work must call its handlers on this thread, and have no effect outside the process.
void after_dry_run(const std::function<void()>& work, Patience patience);

// Does the work so only if a handler dies in it, and says whether one did.
bool only_if_fatal(const std::function<void()>& work);

// Whether the program has a sanitizer, whose report no jump recovers from.
bool is_sanitized();

}  // namespace mtcheck::detail
