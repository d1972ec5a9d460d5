// Takes the characters of a number or a date from the front of a text.
#pragma once

#include <algorithm>
#include <charconv>
#include <string_view>

namespace mtcheck::detail {

class Scanner {
 public:
  explicit Scanner(std::string_view text) : rest_(text) {}

  [[nodiscard]] bool at_end() const { return rest_.empty(); }
  // The next character if it is one of these, else 0.
  char take(std::string_view letters) {
    if (rest_.empty() || letters.find(rest_.front()) == std::string_view::npos) return 0;
    const char letter = rest_.front();
    rest_.remove_prefix(1);
    return letter;
  }
  std::string_view run_of(std::string_view letters, std::size_t most = std::string_view::npos) {
    const std::string_view taken = rest_.substr(0, std::min(most, rest_.find_first_not_of(letters)));
    rest_.remove_prefix(taken.size());
    return taken;
  }
  std::string_view digits(std::size_t most = std::string_view::npos) { return run_of("0123456789", most); }
  std::string_view word() { return run_of("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"); }
  // From `least` to `most` digits, or -1.
  int number(std::size_t least, std::size_t most) {
    const std::string_view taken = digits(most);
    int value = -1;
    if (taken.size() >= least) std::from_chars(taken.data(), taken.data() + taken.size(), value);
    return value;
  }
  int fixed(std::size_t count) { return number(count, count); }

 private:
  std::string_view rest_;
};

}  // namespace mtcheck::detail
