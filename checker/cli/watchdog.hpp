#pragma once

#include <optional>
#include <thread>

namespace mtcheck::detail {

// A search looks at its budget only between steps, so a handler that never returns would outlast any time
// limit or signal. While a watchdog lives, such a search ends the program with `unknown`.
class Watchdog {
 public:
  Watchdog(bool wanted, std::optional<double> seconds);

 private:
  std::jthread watcher_;
};

}  // namespace mtcheck::detail
