// Gets control back from a handler that ends the program or never returns.
#pragma once

#include <memory>
#include <string>

namespace mtcheck::detail {

// While one lives, call_handler() survives signals, exits and hangs. Outside a handler they act as ever.
class HandlerWatch {
 public:
  HandlerWatch();
  HandlerWatch(const HandlerWatch&) = delete;
  HandlerWatch& operator=(const HandlerWatch&) = delete;
  ~HandlerWatch();
};

// Says how the call ended, as in "called exit(1)", unless it returned or threw. Its frames are not unwound
// then, so whatever it was changing must not be touched again.
const std::string* call_handler(void (*handler)(void*), void* argument);

template <class Handler>
const std::string* call_handler(Handler handler) {
  return call_handler([](void* erased) { (*static_cast<Handler*>(erased))(); }, &handler);
}

// Keeps what such a handler was changing from ever being destroyed.
void discard(std::shared_ptr<void> remains);

}  // namespace mtcheck::detail
