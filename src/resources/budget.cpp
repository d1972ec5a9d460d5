#include <mtcheck/src/resources/budget.hpp>

#include <fmt/core.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <fstream>
#include <limits>
#include <string>

namespace mtcheck::detail {
namespace {

std::atomic<bool> interrupt_requested{false};

std::uint64_t page_bytes() { return static_cast<std::uint64_t>(sysconf(_SC_PAGESIZE)); }

std::uint64_t available_bytes() {
  std::ifstream meminfo("/proc/meminfo");
  for (std::string key; meminfo >> key; meminfo.ignore(std::numeric_limits<std::streamsize>::max(), '\n')) {
    std::uint64_t kilobytes = 0;
    if (key == "MemAvailable:" && meminfo >> kilobytes) return kilobytes * 1024;
  }
  return static_cast<std::uint64_t>(sysconf(_SC_PHYS_PAGES)) * page_bytes();
}

std::uint64_t default_memory_limit() {
  std::uint64_t allowed = available_bytes();
  for (const char* path : {"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"}) {
    std::uint64_t bytes = 0;
    if (std::ifstream(path) >> bytes) allowed = std::min(allowed, bytes);
  }
  rlimit address_space{};
  if (getrlimit(RLIMIT_AS, &address_space) == 0 && address_space.rlim_cur != RLIM_INFINITY) {
    allowed = std::min<std::uint64_t>(allowed, address_space.rlim_cur);
  }
  // The rest is headroom for a table that doubles between two checks.
  return allowed / 10 * 6;
}

}  // namespace

void interrupt() { interrupt_requested = true; }
bool interrupted() { return interrupt_requested; }

std::uint64_t resident_bytes() {
  std::uint64_t total_pages = 0;
  std::uint64_t resident_pages = 0;
  std::ifstream("/proc/self/statm") >> total_pages >> resident_pages;
  return resident_pages * page_bytes();
}

Budget::Budget(std::optional<double> seconds, std::optional<std::uint64_t> memory_bytes)
    : start_(std::chrono::steady_clock::now()), seconds_(seconds) {
  static const std::uint64_t default_limit = default_memory_limit();
  memory_limit_ = memory_bytes.value_or(default_limit);
}

double Budget::elapsed_seconds() const {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
}

void Budget::check() const {
  if (interrupted()) throw OutOfBudget(OutOfBudget::Cause::interrupt, "interrupted");
  const auto now = std::chrono::steady_clock::now();
  if (seconds_ && std::chrono::duration<double>(now - start_).count() >= *seconds_) {
    throw OutOfBudget(OutOfBudget::Cause::time, fmt::format("the time limit of {} s ran out", *seconds_));
  }
  // Asking the kernel for our size is a thousand times dearer than reading the clock.
  thread_local std::chrono::steady_clock::time_point next_measurement;
  if (now < next_measurement) return;
  next_measurement = now + std::chrono::milliseconds(2);
  reserve(0);
}

void Budget::reserve(std::uint64_t bytes) const {
  if (bytes > 0) check();
  if (bytes <= memory_limit_ && resident_bytes() <= memory_limit_ - bytes) return;
  throw OutOfBudget(OutOfBudget::Cause::memory,
                    fmt::format("the memory limit of {} MiB ran out", memory_limit_ >> 20U));
}

}  // namespace mtcheck::detail
