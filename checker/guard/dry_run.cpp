#include <mtcheck/checker/guard/dry_run.hpp>

#include <mtcheck/checker/guard/handler_state.hpp>

#include <dlfcn.h>
#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <fstream>
#include <optional>
#include <sstream>
#include <utility>

namespace mtcheck::detail {
namespace {

constexpr std::size_t most_fatal_calls = 64;
constexpr std::size_t most_kept_output = 1U << 16U;

struct Death {
  std::uint64_t call;
  std::string how;
};

// A sanitizer's summary, or else the last line, which is where assert() speaks.
std::string last_words(const std::string& output) {
  constexpr std::size_t longest = 400;
  std::istringstream lines(output);
  std::string words;
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with("SUMMARY: ") || line.find("runtime error: ") != std::string::npos)
      return line.substr(0, longest);
    if (!line.empty()) words = line.substr(0, longest);
  }
  return words;
}

std::uint64_t resident_bytes_of(pid_t process) {
  std::uint64_t pages = 0;
  std::ifstream(fmt::format("/proc/{}/statm", process)) >> pages >> pages;
  return pages * static_cast<std::uint64_t>(sysconf(_SC_PAGESIZE));
}

class DryRun {
 public:
  DryRun(const std::function<void()>& work, const FatalCalls& known)
      : shared_(mmap(nullptr, sizeof(Pulse), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0)) {
    std::array<int, 2> ends{};
    if (shared_ == MAP_FAILED || pipe2(ends.data(), O_CLOEXEC) != 0) return;
    pulse_ = new (shared_) Pulse(0);
    child_ = fork();
    if (child_ == 0) be_child(work, known, ends[1]);
    close(ends[1]);
    output_ = ends[0];
  }
  DryRun(const DryRun&) = delete;
  DryRun& operator=(const DryRun&) = delete;
  ~DryRun() {
    if (shared_ != MAP_FAILED) munmap(shared_, sizeof(Pulse));
    if (output_ >= 0) close(output_);
  }

  // Nothing if no handler died, or if there could be no child: the guard of this process is then what is
  // left.
  std::optional<Death> wait(Patience patience) {
    if (child_ < 0) return {};
    const std::string stuck = watch(patience);
    if (!stuck.empty()) kill(child_, SIGKILL);
    while (!reaped_ && waitpid(child_, &status_, 0) < 0 && errno == EINTR) {
    }
    if (*pulse_ % 2 == 0) return {};
    std::string how = !stuck.empty() ? stuck
                      : WIFSIGNALED(status_)
                          ? signal_text(WTERMSIG(status_))
                          : fmt::format("ended the program with code {}", WEXITSTATUS(status_));
    if (const std::string words = last_words(printed_); !words.empty()) how += ". It printed: " + words;
    return Death{(*pulse_ + 1) / 2, std::move(how)};
  }

 private:
  [[noreturn]] void be_child(const std::function<void()>& work, FatalCalls known, int output) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    prctl(PR_SET_DUMPABLE, 0);  // no core file for each attempt
    dup2(output, STDERR_FILENO);
    dup2(open("/dev/null", O_WRONLY), STDOUT_FILENO);
    in_dry_run = true;
    known.shared_pulse = pulse_;
    fatal_calls = &known;
    try {
      work();
    } catch (...) {  // NOLINT(bugprone-empty-catch): the parent will meet it too
    }
    for (;;) syscall(SYS_exit_group, 0);
  }

  // Keeps what the child prints until it ends. Returns why it must be killed, if it must.
  std::string watch(Patience patience) {
    constexpr std::chrono::milliseconds tick{5};
    const std::chrono::milliseconds longest = patience == Patience::full ? handler_patience : 8 * tick;
    std::uint64_t seen = 0;
    std::uint64_t bytes_when_stuck = 0;
    std::chrono::milliseconds stuck_for{0};
    auto next_look = std::chrono::steady_clock::now() + tick;
    for (std::array<char, 4096> buffer{};;) {
      if (pollfd ready{output_, POLLIN, 0}; poll(&ready, 1, static_cast<int>(tick.count())) > 0) {
        const ssize_t size = read(output_, buffer.data(), buffer.size());
        if (size == 0) return {};
        if (printed_.size() > most_kept_output) printed_.erase(0, most_kept_output / 2);
        if (size > 0) printed_.append(buffer.data(), static_cast<std::size_t>(size));
      } else if (waitpid(child_, &status_, WNOHANG) != 0) {
        reaped_ = true;  // another thread's child holds the pipe open
        return {};
      }
      if (std::chrono::steady_clock::now() < next_look) continue;
      next_look = std::chrono::steady_clock::now() + tick;
      if (const std::uint64_t pulse = *pulse_; std::exchange(seen, pulse) != pulse || pulse % 2 == 0) {
        stuck_for = {};
        continue;
      }
      if (stuck_for.count() == 0) bytes_when_stuck = resident_bytes_of(child_);
      if (resident_bytes_of(child_) > bytes_when_stuck + most_bytes_in_a_handler) return glut_text;
      // A sanitizer that has begun its report may need a while for the symbols.
      const bool reporting = printed_.find("Sanitizer") != std::string::npos;
      stuck_for += tick;
      if (stuck_for >= (reporting && patience == Patience::full ? 10 * longest : longest)) return hang_text();
    }
  }

  void* shared_;
  Pulse* pulse_ = nullptr;
  pid_t child_ = -1;
  int output_ = -1;
  int status_ = 0;
  bool reaped_ = false;
  std::string printed_;
};

void do_work(const std::function<void()>& work, FatalCalls known) {
  struct Restore {
    FatalCalls* outer;
    ~Restore() { fatal_calls = outer; }
  };
  // Within a child there is no guard to fall back on, and the outer work's pulse must stay even.
  Pulse unwatched{0};
  if (in_dry_run) known.shared_pulse = &unwatched;
  const Restore restore{std::exchange(fatal_calls, &known)};
  work();
}

}  // namespace

bool tells_of_a_hang(const std::string& account) {
  return account.find(hang_text()) != std::string::npos || account.find(glut_text) != std::string::npos;
}

void after_dry_run(const std::function<void()>& work, Patience patience) {
  FatalCalls known;
  if (const std::optional<Death> death = DryRun(work, known).wait(patience))
    known.how[death->call] = death->how;
  do_work(work, std::move(known));
}

bool only_if_fatal(const std::function<void()>& work) {
  FatalCalls known;
  while (known.how.size() < most_fatal_calls) {
    const std::optional<Death> death = DryRun(work, known).wait(Patience::full);
    if (!death) break;
    known.how[death->call] = death->how;
  }
  if (known.how.empty()) return false;
  do_work(work, std::move(known));
  return true;
}

bool is_sanitized() { return dlsym(RTLD_DEFAULT, "__sanitizer_set_death_callback") != nullptr; }

}  // namespace mtcheck::detail
