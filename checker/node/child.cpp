#include <mtcheck/checker/node/child.hpp>

#include <mtcheck/src/resources/budget.hpp>

#include <fcntl.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <system_error>

namespace mtcheck::detail {
namespace {

constexpr std::size_t kept_stderr_bytes = 2'000;

void require_started(bool started) {
  if (started) return;
  throw OutOfBudget(OutOfBudget::Cause::size,
                    "a node could not be started: " + std::generic_category().message(errno));
}

}  // namespace

void Child::File::reset(int number) {
  if (number_ >= 0) close(number_);
  number_ = number;
}

void Child::open_pipe(File& reader, File& writer) {
  std::array<int, 2> ends{};
  require_started(pipe2(ends.data(), O_CLOEXEC) == 0);
  reader.reset(ends[0]);
  writer.reset(ends[1]);
}

Child::Child(const std::string& command, const EnvironmentVariables& environment) {
  File its_stdout;
  File its_stderr;
  File its_lifeline;
  open_pipe(stdin_reader_, stdin_);
  open_pipe(stdout_, its_stdout);
  open_pipe(stderr_, its_stderr);
  fcntl(stdin_.number(), F_SETFL, O_NONBLOCK);
  std::array<int, 2> ends{};
  require_started(socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) == 0);
  lifeline_.reset(ends[0]);
  its_lifeline.reset(ends[1]);
  warden_ =
      start_warden(command, environment,
                   {stdin_reader_.number(), its_stdout.number(), its_stderr.number(), its_lifeline.number()});
  require_started(warden_ > 0);
}

Child::~Child() { dismiss_warden(); }

void Child::kill() {
  dismiss_warden();
  fcntl(stdout_.number(), F_SETFL, O_NONBLOCK);
  while (!closed_output() && read_some(stdout_, output_)) {
  }
}

void Child::dismiss_warden() {
  if (warden_ < 0) return;
  shutdown(lifeline_.number(), SHUT_RDWR);
  while (waitpid(warden_, nullptr, 0) < 0 && errno == EINTR) {
  }
  warden_ = -1;
}

bool Child::read_some(File& file, std::string& into) {
  std::array<char, 65'536> buffer;
  const ssize_t size = read(file.number(), buffer.data(), buffer.size());
  if (size > 0) into.append(buffer.data(), static_cast<std::size_t>(size));
  if (size == 0) file.reset();
  return size > 0;
}

void Child::write_some() {
  const ssize_t size = unwritten_.empty() ? 0 : write(stdin_.number(), unwritten_.data(), unwritten_.size());
  if (size > 0) unwritten_.erase(0, static_cast<std::size_t>(size));
}

void Child::read_end() {
  int status = 0;
  if (read(lifeline_.number(), &status, sizeof status) != sizeof status) {
    end_ = "was killed, or could not be started";
  } else if (WIFEXITED(status)) {
    end_ = "exited with code " + std::to_string(WEXITSTATUS(status));
  } else {
    end_ = "was killed by signal " + std::to_string(WTERMSIG(status));
  }
}

bool Child::pump(std::chrono::milliseconds patience) { return pump_all(std::array{this}, patience); }

bool Child::pump_all(std::span<Child* const> children, std::chrono::microseconds patience) {
  constexpr std::size_t files_each = 4;
  std::vector<pollfd> files;
  files.reserve(files_each * children.size());
  for (Child* child : children) {
    child->write_some();
    files.insert(files.end(), {{child->stdout_.number(), POLLIN, 0},
                               {child->stderr_.number(), POLLIN, 0},
                               {child->end_ ? -1 : child->lifeline_.number(), POLLIN, 0},
                               {child->unwritten_.empty() ? -1 : child->stdin_.number(), POLLOUT, 0}});
  }
  const timespec limit{patience.count() / 1'000'000, patience.count() % 1'000'000 * 1000};
  if (ppoll(files.data(), files.size(), &limit, nullptr) <= 0) return false;
  bool any = false;
  for (std::size_t i = 0; i < children.size(); ++i) {
    Child& child = *children[i];
    const auto is_ready = [&](std::size_t file) { return files[files_each * i + file].revents != 0; };
    if (is_ready(1) && read_some(child.stderr_, child.errors_) && child.errors_.size() > kept_stderr_bytes)
      child.errors_.erase(0, child.errors_.size() - kept_stderr_bytes);
    child.output_.erase(0, std::exchange(child.taken_, 0));
    if (is_ready(0) && read_some(child.stdout_, child.output_)) {
      any = true;
    } else if (is_ready(2)) {
      child.read_end();
    }
  }
  return any;
}

std::optional<std::string> Child::take_line() {
  const std::size_t end = output_.find('\n', taken_);
  if (end == std::string::npos) return {};
  const std::size_t start = std::exchange(taken_, end + 1);
  return output_.substr(start, end - start);
}

bool Child::idle() const {
  int unread = 0;
  ioctl(stdin_reader_.number(), FIONREAD, &unread);
  return unwritten_.empty() && unread == 0 && !busy();
}

bool Child::busy() const { return has_busy_descendant(warden_); }

Timers Child::timers(std::chrono::milliseconds otherwise) {
  using namespace std::chrono_literals;
  const auto last = std::chrono::steady_clock::now() + 500ms;
  while (busy() && std::chrono::steady_clock::now() < last) pump(1ms);
  return timers_of_descendants(warden_, otherwise);
}

}  // namespace mtcheck::detail
