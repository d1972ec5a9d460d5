#include <mtcheck/checker/node/child.hpp>

#include <mtcheck/checker/node/warden.hpp>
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

Child::Child(const std::string& command) {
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
  warden_ = start_warden(
      command, {stdin_reader_.number(), its_stdout.number(), its_stderr.number(), its_lifeline.number()});
  require_started(warden_ > 0);
}

Child::~Child() {
  shutdown(lifeline_.number(), SHUT_RDWR);
  while (waitpid(warden_, nullptr, 0) < 0 && errno == EINTR) {
  }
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

bool Child::pump(std::chrono::milliseconds patience) {
  write_some();
  std::array<pollfd, 4> files{{{stdout_.number(), POLLIN, 0},
                               {stderr_.number(), POLLIN, 0},
                               {end_ ? -1 : lifeline_.number(), POLLIN, 0},
                               {unwritten_.empty() ? -1 : stdin_.number(), POLLOUT, 0}}};
  if (poll(files.data(), files.size(), static_cast<int>(patience.count())) <= 0) return false;
  if (files[1].revents != 0 && read_some(stderr_, errors_) && errors_.size() > kept_stderr_bytes)
    errors_.erase(0, errors_.size() - kept_stderr_bytes);
  output_.erase(0, std::exchange(taken_, 0));
  if (files[0].revents != 0 && read_some(stdout_, output_)) return true;
  if (files[2].revents != 0) read_end();
  return false;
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
  return unwritten_.empty() && unread == 0 && !has_busy_descendant(warden_);
}

}  // namespace mtcheck::detail
