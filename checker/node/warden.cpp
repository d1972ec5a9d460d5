#include <mtcheck/checker/node/warden.hpp>

#include <fcntl.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <charconv>
#include <csignal>
#include <vector>

namespace mtcheck::detail {
namespace {

// The warden is forked from a program with threads, so it may only make system calls: no allocation, no lock.

constexpr int lifeline_fd = 3;
constexpr int cannot_run = 127;

void keep_only(const WardenFiles& files) {
  std::array kept{files.input, files.output, files.errors, files.lifeline};
  for (int& fd : kept) fd = fcntl(fd, F_DUPFD, lifeline_fd + 1);
  for (int place = 0; const int fd : kept) dup2(fd, place++);
  closefrom(lifeline_fd + 1);
}

[[noreturn]] void become_node(const char* command, char* const* variables) {
  setpgid(0, 0);
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  close(lifeline_fd);
  for (const int number : {SIGINT, SIGTERM, SIGPIPE, SIGXFSZ}) std::signal(number, SIG_DFL);
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, nullptr);
  execle("/bin/sh", "sh", "-c", command, nullptr, variables);
  _exit(cannot_run);
}

void watch(pid_t node) {
  sigset_t child_ended;
  sigemptyset(&child_ended);
  sigaddset(&child_ended, SIGCHLD);
  std::array<pollfd, 2> watched{{{lifeline_fd, POLLIN, 0}, {signalfd(-1, &child_ended, 0), POLLIN, 0}}};
  for (bool reported = false; watched[0].revents == 0;) {
    // WNOWAIT leaves the node a zombie, so that the id of its group cannot pass to a stranger.
    siginfo_t end{};
    if (!reported && waitid(P_PID, static_cast<id_t>(node), &end, WEXITED | WNOHANG | WNOWAIT) == 0 &&
        end.si_pid == node) {
      const int status = end.si_code == CLD_EXITED ? W_EXITCODE(end.si_status, 0) : end.si_status;
      send(lifeline_fd, &status, sizeof status, MSG_NOSIGNAL);
      reported = true;
    }
    poll(watched.data(), watched.size(), -1);
    signalfd_siginfo unused{};
    if (watched[1].revents != 0 && read(watched[1].fd, &unused, sizeof unused) < 0) return;
  }
}

// Returns whether there was one.
bool kill_children() {
  std::array<char, 4096> list{};
  const int fd = open("/proc/thread-self/children", O_RDONLY);
  const ssize_t size = read(fd, list.data(), list.size());
  close(fd);
  bool any = false;
  const char* const end = list.data() + std::max<ssize_t>(size, 0);
  for (const char* next = list.data(); next < end; ++next) {
    pid_t child = 0;
    next = std::from_chars(next, end, child).ptr;
    // A number that the buffer cut short has no space after it.
    if (next < end && child > 0) any |= kill(child, SIGKILL) == 0;
  }
  return any;
}

[[noreturn]] void become_warden(const char* command, char* const* variables, const WardenFiles& files) {
  setsid();  // Ctrl-C is for mtcheck alone
  prctl(PR_SET_NAME, "node-warden");
  prctl(PR_SET_CHILD_SUBREAPER, 1);  // a descendant that left the node's group still ends up as our child
  std::signal(SIGCHLD, SIG_DFL);
  keep_only(files);
  const pid_t node = _Fork();
  if (node == 0) become_node(command, variables);
  if (node < 0) _exit(cannot_run);
  setpgid(node, node);
  for (int fd = 0; fd < lifeline_fd; ++fd) close(fd);

  watch(node);
  kill(-node, SIGKILL);
  kill(node, SIGKILL);
  waitpid(node, nullptr, 0);
  while (kill_children()) wait(nullptr);
  _exit(0);
}

std::vector<std::string> assignments(const EnvironmentVariables& environment) {
  std::vector<std::string> all;
  for (const auto& [name, value] : environment) all.emplace_back(name).append("=").append(value);
  for (char** inherited = environ; *inherited != nullptr; ++inherited) {
    const std::string text = *inherited;
    if (!environment.contains(text.substr(0, text.find('=')))) all.push_back(text);
  }
  return all;
}

}  // namespace

pid_t start_warden(const std::string& command, const EnvironmentVariables& environment,
                   const WardenFiles& files) {
  std::vector<std::string> texts = assignments(environment);
  std::vector<char*> variables(texts.size() + 1);
  for (std::size_t i = 0; i < texts.size(); ++i) variables[i] = texts[i].data();
  sigset_t all;
  sigset_t before;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &before);
  const pid_t warden = _Fork();
  if (warden == 0) become_warden(command.c_str(), variables.data(), files);
  pthread_sigmask(SIG_SETMASK, &before, nullptr);
  return warden;
}

}  // namespace mtcheck::detail
