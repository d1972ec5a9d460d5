#include <mtcheck/checker/node/threads.hpp>

#include <linux/futex.h>
#include <sys/syscall.h>

#include <array>
#include <ctime>
#include <filesystem>
#include <fstream>
#include <optional>

namespace mtcheck::detail {
namespace {

using std::chrono::milliseconds;
using std::filesystem::path;

void add_threads(pid_t process, bool its_own, std::vector<path>& threads) {
  std::error_code gone;
  std::filesystem::directory_iterator thread("/proc/" + std::to_string(process) + "/task", gone);
  for (; !gone && thread != std::filesystem::directory_iterator(); thread.increment(gone)) {
    if (its_own) threads.push_back(thread->path());
    std::ifstream children(thread->path() / "children");
    for (pid_t child = 0; children >> child;) add_threads(child, true, threads);
  }
}

std::vector<path> threads_of_descendants(pid_t process) {
  std::vector<path> threads;
  add_threads(process, false, threads);
  return threads;
}

bool is_running(const path& thread) {
  std::string stat;
  std::getline(std::ifstream(thread / "stat"), stat);
  const std::size_t name_end = stat.rfind(") ");
  return name_end != std::string::npos && (stat[name_end + 2] == 'R' || stat[name_end + 2] == 'D');
}

// Every Java program has these.
bool keeps_house(const path& thread) {
  constexpr std::array names{
      "G1 ", "VM ", "C1 Compiler", "C2 Compiler", "Monitor Deflat", "Sweeper thread", "Common-Cleaner"};
  std::string name;
  std::getline(std::ifstream(thread / "comm"), name);
  return std::ranges::any_of(names, [&](const char* start) { return name.starts_with(start); });
}

// The system call that a thread sleeps in.
struct SleepingCall {
  path thread;
  long number = -1;
  std::array<std::uint64_t, 6> arguments{};

  [[nodiscard]] std::optional<milliseconds> limit() const {
    switch (number) {
#ifdef SYS_poll  // newer architectures have only the others
      case SYS_poll:
        return in_milliseconds(2);
      case SYS_epoll_wait:
        return in_milliseconds(3);
      case SYS_select:
        return in_timespec(4);
#endif
      case SYS_epoll_pwait:
        return in_milliseconds(3);
      case SYS_nanosleep:
        return in_timespec(0);
      case SYS_ppoll:
        return in_timespec(2);
      case SYS_pselect6:
        return in_timespec(4);
      case SYS_clock_nanosleep:
        return (arguments[1] & TIMER_ABSTIME) != 0 ? until(2, static_cast<clockid_t>(arguments[0]))
                                                   : in_timespec(2);
      case SYS_futex:
        return futex_limit();
      default:
        return {};
    }
  }

 private:
  [[nodiscard]] std::optional<milliseconds> futex_limit() const {
    const auto operation = static_cast<int>(arguments[1]);
    if ((operation & FUTEX_CMD_MASK) == FUTEX_WAIT_BITSET)
      return until(3, (operation & FUTEX_CLOCK_REALTIME) != 0 ? CLOCK_REALTIME : CLOCK_MONOTONIC);
    // Go's runtime looks for garbage each minute, in any program.
    const std::optional<milliseconds> left = in_timespec(3);
    return left == std::chrono::minutes(1) ? std::nullopt : left;
  }

  [[nodiscard]] std::optional<milliseconds> in_milliseconds(std::size_t argument) const {
    const auto count = static_cast<int>(arguments.at(argument));
    return count < 0 ? std::nullopt : std::optional(milliseconds(count));
  }

  [[nodiscard]] std::optional<milliseconds> in_timespec(std::size_t argument) const {
    if (arguments.at(argument) == 0) return {};
    timespec time{};
    std::ifstream memory;
    memory.rdbuf()->pubsetbuf(nullptr, 0);
    memory.open(thread / "mem", std::ios::binary);
    memory.seekg(static_cast<std::streamoff>(arguments.at(argument)));
    memory.read(reinterpret_cast<char*>(&time), sizeof time);
    return length_of(time);
  }

  [[nodiscard]] std::optional<milliseconds> until(std::size_t argument, clockid_t clock) const {
    timespec now{};
    clock_gettime(clock, &now);
    const std::optional<milliseconds> end = in_timespec(argument);
    return end ? std::optional(std::max(*end - length_of(now), milliseconds(0))) : std::nullopt;
  }

  static milliseconds length_of(const timespec& time) {
    constexpr std::time_t for_ever = std::time_t{1} << 40;
    return milliseconds(std::clamp<std::time_t>(time.tv_sec, 0, for_ever) * 1000 + time.tv_nsec / 1'000'000);
  }
};

}  // namespace

bool has_busy_descendant(pid_t process) {
  return std::ranges::any_of(threads_of_descendants(process), is_running);
}

Timers timers_of_descendants(pid_t process, milliseconds otherwise) {
  Timers timers;
  for (const path& thread : threads_of_descendants(process)) {
    if (keeps_house(thread)) continue;
    std::ifstream file(thread / "syscall");
    if (file.peek() == std::ifstream::traits_type::eof()) {
      if (thread.filename() != thread.parent_path().parent_path().filename()) timers.push_back(otherwise);
      continue;
    }
    SleepingCall call{thread};
    file >> call.number >> std::hex;
    for (std::uint64_t& argument : call.arguments) file >> argument;
    if (const std::optional<milliseconds> limit = file ? call.limit() : std::nullopt)
      timers.push_back(*limit);
  }
  return timers;
}

}  // namespace mtcheck::detail
