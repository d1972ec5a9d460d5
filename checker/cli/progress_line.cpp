#include <mtcheck/checker/cli/progress_line.hpp>

#include <mtcheck/src/resources/budget.hpp>
#include <mtcheck/src/text.hpp>

#include <fmt/core.h>
#include <unistd.h>

namespace mtcheck::detail {

ProgressLine::ProgressLine(std::string unit, bool wanted) {
  if (wanted && isatty(STDERR_FILENO) != 0)
    painter_ = std::thread([this, unit = std::move(unit)] { paint(unit); });
}

ProgressLine::~ProgressLine() {
  if (!painter_.joinable()) return;
  {
    const std::lock_guard lock(mutex_);
    finished_ = true;
  }
  wake_.notify_one();
  painter_.join();
}

void ProgressLine::paint(const std::string& unit) {
  constexpr const char* clear_line = "\r\033[K";
  const Budget clock;
  std::unique_lock lock(mutex_);
  bool painted = false;
  while (!wake_.wait_for(lock, std::chrono::milliseconds(250), [this] { return finished_; })) {
    const double share = progress_.share;
    const std::string line = fmt::format("{}{:.0f} s, {}, {} MiB{}", clear_line, clock.elapsed_seconds(),
                                         counted(progress_.done, unit), resident_bytes() >> 20U,
                                         share >= 0.0005 ? fmt::format(", {:.1f}% done", 100 * share) : "");
    std::fputs(line.c_str(), stderr);
    painted = true;
  }
  if (painted) std::fputs(clear_line, stderr);
}

}  // namespace mtcheck::detail
