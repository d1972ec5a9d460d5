// A running command, spoken to in lines. No call blocks for longer than it is told to.
#pragma once

#include <mtcheck/checker/node/threads.hpp>
#include <mtcheck/checker/node/warden.hpp>

#include <sys/types.h>

#include <chrono>
#include <optional>
#include <span>
#include <string>
#include <utility>

namespace mtcheck::detail {

class Child {
 public:
  // Throws OutOfBudget if the system has no room for it.
  Child(const std::string& command, const EnvironmentVariables& environment);
  ~Child();
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;

  // An aside is not remembered as the last input.
  void write_line(const std::string& line) { write_aside(last_input_ = line); }
  void write_aside(const std::string& line) { unwritten_.append(line).push_back('\n'); }
  // Moves bytes both ways, and returns whether any came from its stdout.
  bool pump(std::chrono::milliseconds patience);
  static bool pump_all(std::span<Child* const> children, std::chrono::microseconds patience);
  std::optional<std::string> take_line();
  // Kills it with all that it started. What it had written can still be taken.
  void kill();

  // What came from its stdout and has not been taken.
  [[nodiscard]] std::string_view untaken() const { return std::string_view(output_).substr(taken_); }
  [[nodiscard]] bool closed_output() const { return stdout_.number() < 0; }
  // Whether it has read all of its input and sleeps.
  [[nodiscard]] bool idle() const;
  [[nodiscard]] bool busy() const;
  // As timers_of_descendants(), once they all sleep or half a second has passed.
  Timers timers(std::chrono::milliseconds otherwise);
  // "exited with code 1", if it has ended.
  [[nodiscard]] const std::optional<std::string>& end() const { return end_; }
  [[nodiscard]] const std::string& stderr_tail() const { return errors_; }
  [[nodiscard]] const std::string& last_input() const { return last_input_; }

 private:
  class File {
   public:
    File() = default;
    ~File() { reset(); }
    File(const File&) = delete;
    File& operator=(const File&) = delete;
    void reset(int number = -1);
    [[nodiscard]] int number() const { return number_; }

   private:
    int number_ = -1;
  };

  static void open_pipe(File& reader, File& writer);
  static bool read_some(File& file, std::string& into);
  void write_some();
  void read_end();
  void dismiss_warden();

  File stdin_;
  File stdin_reader_;  // kept, so that a write raises no SIGPIPE and unread input can be seen
  File stdout_;
  File stderr_;
  File lifeline_;
  pid_t warden_ = -1;
  std::string last_input_;
  std::string unwritten_;
  std::string output_;
  std::size_t taken_ = 0;
  std::string errors_;
  std::optional<std::string> end_;
};

}  // namespace mtcheck::detail
