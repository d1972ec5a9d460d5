#pragma once

#include <mtcheck/src/vocabulary.hpp>

#include <iosfwd>
#include <memory>
#include <optional>

namespace mtcheck {
namespace detail {
struct Report;
}  // namespace detail

struct Options {
  std::optional<double> timeout_seconds;
  std::optional<std::uint64_t> max_memory_bytes;
  std::size_t threads = 0;  // 0: all cores
  bool count = false;       // as --count
};

class Result {
 public:
  explicit Result(detail::Report report);

  [[nodiscard]] Verdict verdict() const;
  // The property that was violated, or "".
  [[nodiscard]] std::string property() const;
  // Whether the search met a built-in event, such as "waited-for-funds", or one of your goals.
  [[nodiscard]] bool reached(const std::string& event) const;
  // As --strict: the same result, but `unknown` if it holds or passes with a warning.
  [[nodiscard]] Result strict() const;

  // What the command line prints, without and with --json, and what --trace writes ("" if there is no trace).
  [[nodiscard]] std::string text() const;
  [[nodiscard]] std::string json() const;
  [[nodiscard]] std::string trace() const;

 private:
  std::shared_ptr<const detail::Report> report_;
};

std::ostream& operator<<(std::ostream& out, const Result& result);

}  // namespace mtcheck
