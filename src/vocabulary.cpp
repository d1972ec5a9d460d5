#include <mtcheck/src/vocabulary.hpp>

namespace mtcheck::detail {

void throw_no_entry(ProcessId p, std::size_t size) {
  throw std::out_of_range("a PerProcess of size " + std::to_string(size) + " has no entry for " +
                          to_string(p) +
                          "; resize it to setup.n in start(), and test a name from a message with has()");
}

}  // namespace mtcheck::detail
