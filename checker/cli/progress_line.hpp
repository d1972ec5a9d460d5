#pragma once

#include <mtcheck/checker/work/crew.hpp>

#include <condition_variable>
#include <mutex>
#include <thread>

namespace mtcheck::detail {

// While it lives, keeps one line of stderr up to date if that is a terminal. In a pipe it prints nothing.
class ProgressLine {
 public:
  ProgressLine(std::string unit, bool wanted);
  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;
  ~ProgressLine();

  Progress* progress() { return painter_.joinable() ? &progress_ : nullptr; }

 private:
  void paint(const std::string& unit);

  Progress progress_;
  std::mutex mutex_;
  std::condition_variable wake_;
  bool finished_ = false;
  std::thread painter_;
};

}  // namespace mtcheck::detail
