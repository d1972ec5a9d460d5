// A signal, an exit or the watchdog jumps out of the handler, on the handler's own thread. Handlers thus run
// in the caller's process, where debuggers and coverage see them, for the price of a setjmp.
#include <mtcheck/checker/guard/handler_guard.hpp>

#include <mtcheck/checker/guard/handler_state.hpp>
#include <mtcheck/src/resources/budget.hpp>

#include <dlfcn.h>
#include <fmt/core.h>
#include <link.h>
#include <sys/syscall.h>
#include <ucontext.h>
#include <unistd.h>

#include <array>
#include <condition_variable>
#include <csetjmp>
#include <csignal>
#include <cstring>
#include <mutex>
#include <set>
#include <span>
#include <thread>
#include <utility>
#include <vector>

namespace mtcheck::detail {
namespace {

constexpr int nudge_signal = SIGURG;
constexpr std::array watched_signals{SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGTRAP, nudge_signal};
constexpr std::chrono::milliseconds watchdog_tick{20};
// A jump out of the C library may leave the heap locked, so it is the last resort.
constexpr int nudges_that_spare_the_library = 100;

enum class End : int { none, signal, exit, hang, glut };

// One for each thread that calls handlers.
struct Caller {
  Caller();
  Caller(const Caller&) = delete;
  Caller& operator=(const Caller&) = delete;
  ~Caller();

  [[nodiscard]] bool in_handler() const { return pulse.load(std::memory_order_relaxed) % 2 != 0; }
  void beat() { pulse.store(pulse.load(std::memory_order_relaxed) + 1, std::memory_order_relaxed); }
  [[noreturn]] void leave(End why, int detail) {
    end = why;
    code = detail;
    siglongjmp(landing, 1);
  }

  pthread_t thread = pthread_self();
  Pulse pulse{0};
  sigjmp_buf landing{};
  volatile End end = End::none;
  volatile int code = 0;
  std::string how;
  std::unique_ptr<char[]> signal_stack;  // for when the handler has overflowed its own

  // The watchdog's.
  std::uint64_t seen_pulse = 0;
  std::chrono::milliseconds stuck_for{0};
  std::uint64_t bytes_when_stuck = 0;
  std::atomic<std::uint64_t> condemned_pulse{0};
  std::atomic<End> sentence{End::none};
  std::atomic<int> nudges{0};
};

struct Watch {
  std::mutex lifetime;  // held to start and to stop
  std::size_t users = 0;
  std::array<struct sigaction, NSIG> previous{};
  std::uintptr_t library_begin = 0;
  std::uintptr_t library_end = 0;
  std::thread watchdog;

  std::mutex mutex;
  std::condition_variable wake;
  bool stopping = false;
  std::set<Caller*> callers;
  std::vector<std::shared_ptr<void>> graveyard;
};

// Never destroyed, since a thread may end after the statics do.
Watch& the_watch() {
  static auto* const watch = new Watch;
  return *watch;
}

thread_local Caller* this_caller = nullptr;

Caller::Caller() {
  constexpr std::size_t stack_bytes = 1U << 16U;
  stack_t stack{};
  if (sigaltstack(nullptr, &stack) == 0 && (stack.ss_flags & SS_DISABLE) != 0) {
    signal_stack = std::make_unique_for_overwrite<char[]>(stack_bytes);
    stack = {.ss_sp = signal_stack.get(), .ss_size = stack_bytes};
    sigaltstack(&stack, nullptr);
  }
  const std::lock_guard lock(the_watch().mutex);
  the_watch().callers.insert(this);
}

Caller::~Caller() {
  this_caller = nullptr;
  const stack_t none{.ss_flags = SS_DISABLE};
  if (signal_stack) sigaltstack(&none, nullptr);
  const std::lock_guard lock(the_watch().mutex);
  the_watch().callers.erase(this);
}

bool interrupted_in_library([[maybe_unused]] const ucontext_t& context) {
#if defined(__x86_64__)
  const auto place = static_cast<std::uintptr_t>(context.uc_mcontext.gregs[REG_RIP]);
#elif defined(__aarch64__)
  const auto place = static_cast<std::uintptr_t>(context.uc_mcontext.pc);
#else
  const std::uintptr_t place = 0;
#endif
  return the_watch().library_begin <= place && place < the_watch().library_end;
}

void find_library(Watch& watch) {
  const auto look = [](dl_phdr_info* object, std::size_t /*size*/, void* found) {
    if (std::strstr(object->dlpi_name, "/libc.so") == nullptr) return 0;
    for (const auto& segment : std::span(object->dlpi_phdr, object->dlpi_phnum)) {
      if (segment.p_type != PT_LOAD || (segment.p_flags & PF_X) == 0) continue;
      static_cast<Watch*>(found)->library_begin = object->dlpi_addr + segment.p_vaddr;
      static_cast<Watch*>(found)->library_end = object->dlpi_addr + segment.p_vaddr + segment.p_memsz;
    }
    return 1;
  };
  dl_iterate_phdr(look, &watch);
}

void on_signal(int signal, siginfo_t* info, void* context) {
  Caller* const caller = this_caller;
  if (caller != nullptr && caller->in_handler()) {
    if (signal != nudge_signal) caller->leave(End::signal, signal);
    if (caller->pulse == caller->condemned_pulse) {
      if (caller->nudges > nudges_that_spare_the_library ||
          !interrupted_in_library(*static_cast<ucontext_t*>(context)))
        caller->leave(caller->sentence, 0);
      return;
    }
  }
  const struct sigaction& previous = the_watch().previous[signal];
  if ((previous.sa_flags & SA_SIGINFO) != 0) return previous.sa_sigaction(signal, info, context);
  if (previous.sa_handler != SIG_DFL && previous.sa_handler != SIG_IGN) return previous.sa_handler(signal);
  if (signal == nudge_signal) return;
  sigaction(signal, &previous, nullptr);
  raise(signal);
}

// Time is counted in ticks, so that a stop in a debugger is no hang.
void look_at(Caller& caller) {
  const std::uint64_t pulse = caller.pulse;
  if (std::exchange(caller.seen_pulse, pulse) != pulse || pulse % 2 == 0) {
    caller.stuck_for = {};
    return;
  }
  if (caller.stuck_for.count() == 0) caller.bytes_when_stuck = resident_bytes();
  caller.stuck_for += watchdog_tick;
  const bool glut = resident_bytes() > caller.bytes_when_stuck + most_bytes_in_a_handler;
  if (!glut && caller.stuck_for < handler_patience) return;
  caller.sentence = glut ? End::glut : End::hang;
  caller.condemned_pulse = pulse;
  for (caller.nudges = 0; caller.pulse == pulse && caller.nudges <= nudges_that_spare_the_library;) {
    ++caller.nudges;
    pthread_kill(caller.thread, nudge_signal);
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
}

void keep_watch(Watch& watch) {
  std::unique_lock lock(watch.mutex);
  while (!watch.wake.wait_for(lock, watchdog_tick, [&] { return watch.stopping; })) {
    for (Caller* const caller : watch.callers) look_at(*caller);
  }
}

const std::string* call_in_child(void (*handler)(void*), void* argument) {
  struct Inside {
    Pulse& pulse;
    ~Inside() { ++pulse; }
  };
  *fatal_calls->shared_pulse = 2 * fatal_calls->made - 1;
  const Inside inside{*fatal_calls->shared_pulse};
  handler(argument);
  return nullptr;
}

const std::string* describe_end(Caller& caller) {
  caller.how = caller.end == End::signal ? signal_text(caller.code)
               : caller.end == End::exit ? fmt::format("ended the program with code {}", int{caller.code})
               : caller.end == End::hang ? hang_text()
                                         : glut_text;
  return &caller.how;
}

[[noreturn]] void exit_by(const char* name, int code) {
  if (this_caller != nullptr && this_caller->in_handler()) this_caller->leave(End::exit, code);
  if (in_dry_run) syscall(SYS_exit_group, code);  // what is to run at exit is the parent's
  if (void* const real = dlsym(RTLD_NEXT, name)) reinterpret_cast<void (*)(int)>(real)(code);
  std::fflush(nullptr);  // linked statically, so there is no other
  for (;;) syscall(SYS_exit_group, code);
}

}  // namespace

std::string signal_text(int signal) {
  return signal == SIGABRT ? "aborted, as a failed assert does"
                           : fmt::format("was killed by signal {} ({})", signal, strsignal(signal));
}

std::string hang_text() {
  return fmt::format("did not return within {} s", handler_patience / std::chrono::seconds(1));
}

void discard(std::shared_ptr<void> remains) {
  // A child may have been born with the lock taken, and it has one thread.
  const auto lock = in_dry_run ? std::unique_lock<std::mutex>() : std::unique_lock(the_watch().mutex);
  the_watch().graveyard.push_back(std::move(remains));
}

HandlerWatch::HandlerWatch() {
  if (in_dry_run) return;
  Watch& watch = the_watch();
  const std::lock_guard lock(watch.lifetime);
  if (watch.users == 0) {
    find_library(watch);
    watch.stopping = false;
    watch.watchdog = std::thread(keep_watch, std::ref(watch));
    struct sigaction action{};
    action.sa_sigaction = on_signal;
    action.sa_flags = SA_SIGINFO | SA_ONSTACK | SA_NODEFER | SA_RESTART;
    for (const int signal : watched_signals) sigaction(signal, &action, &watch.previous.at(signal));
  }
  ++watch.users;
}

HandlerWatch::~HandlerWatch() {
  if (in_dry_run) return;
  Watch& watch = the_watch();
  const std::lock_guard lock(watch.lifetime);
  if (--watch.users > 0) return;
  {
    const std::lock_guard inner(watch.mutex);
    watch.stopping = true;
  }
  watch.wake.notify_one();
  watch.watchdog.join();
  for (const int signal : watched_signals) sigaction(signal, &watch.previous.at(signal), nullptr);
}

const std::string* call_handler(void (*handler)(void*), void* argument) {
  if (fatal_calls != nullptr) {
    const auto known = fatal_calls->how.find(++fatal_calls->made);
    if (known != fatal_calls->how.end()) return &known->second;
    if (fatal_calls->shared_pulse != nullptr) return call_in_child(handler, argument);
  }
  if (this_caller == nullptr) {
    thread_local Caller of_this_thread;
    this_caller = &of_this_thread;
  }
  if (sigsetjmp(this_caller->landing, 0) != 0) {
    this_caller->beat();
    return describe_end(*this_caller);
  }
  this_caller->beat();
  try {
    handler(argument);
  } catch (...) {
    this_caller->beat();
    throw;
  }
  this_caller->beat();
  return nullptr;
}

}  // namespace mtcheck::detail

// These stand in front of the C library's, and pass the call on unless a handler made it.
// NOLINTBEGIN(bugprone-reserved-identifier)
extern "C" {
[[gnu::weak]] void exit(int code) noexcept { mtcheck::detail::exit_by("exit", code); }
[[gnu::weak]] void quick_exit(int code) noexcept { mtcheck::detail::exit_by("quick_exit", code); }
[[gnu::weak]] void _Exit(int code) noexcept { mtcheck::detail::exit_by("_Exit", code); }
[[gnu::weak]] void _exit(int code) { mtcheck::detail::exit_by("_exit", code); }
}
// NOLINTEND(bugprone-reserved-identifier)
