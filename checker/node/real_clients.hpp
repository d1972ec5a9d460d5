// The clients on the wall clock: what each asks and when, and the history that comes of it.
#pragma once

#include <mtcheck/checker/subject/recording.hpp>
#include <mtcheck/generators/bounds.hpp>
#include <mtcheck/generators/random.hpp>

namespace mtcheck::detail {

// A client spreads its operations over the run. If they are too many for that, it makes them back to back.
class RealClients {
 public:
  struct Call {
    Request request;
    std::int64_t id = 0;
    RunTime start{};
    RunTime end{};
    std::optional<Effect::Kind> ending;
    Amount result;
  };

  RealClients(const Bounds& bounds, Random& random);

  // The scenario's next operation, if it is due. Only a script goes on after the run's end.
  std::optional<Request> next(ProcessId p, RunTime now);
  // The first time after `now` at which one falls due.
  [[nodiscard]] RunTime next_due(RunTime now) const;
  [[nodiscard]] std::uint32_t transfers_left(ProcessId p) const;
  [[nodiscard]] bool has_script_left(ProcessId p) const;
  // From 0 to 1, which it reaches while some transfers are still to come.
  [[nodiscard]] double progress(RunTime now) const;

  // Returns the msg_id.
  std::int64_t begin(ProcessId p, const Request& request, RunTime now);
  void finish(ProcessId p, const Effect& effect, RunTime now);
  // Others then seldom pay it, or all the money would soon be out of play.
  void crashed(ProcessId p) { crashed_.insert(p); }
  // Forgets its last calls, which must be reads that have returned.
  void forget(ProcessId p, std::size_t calls);

  [[nodiscard]] const Call* pending(ProcessId p) const;
  [[nodiscard]] const std::vector<Call>& calls(ProcessId p) const { return clients_[p].calls; }
  [[nodiscard]] bool has_used(ProcessId p, std::int64_t id) const {
    return id >= 1 && id <= clients_[p].last_id;
  }
  [[nodiscard]] Observer observer(ProcessId p) const;
  // In the order of their starts, with times in milliseconds.
  [[nodiscard]] History history() const;

 private:
  // Operations at even distances, each a little late.
  struct Pace {
    std::uint32_t left = 0;
    double slot = 0;  // in microseconds
    std::uint32_t made = 0;
    RunTime due{};
  };
  struct State {
    Pace transfers;  // or the script
    Pace reads;
    Amount funds;  // a guess
    std::int64_t last_id = 0;
    std::vector<Call> calls;
  };

  void advance(Pace& pace);
  std::optional<Request> payment(ProcessId p, bool affordable);

  const Bounds& bounds_;
  Random& random_;
  RunTime end_;
  PerProcess<State> clients_;
  PerProcess<std::uint32_t> transfers_left_;
  ProcessSet crashed_;
};

}  // namespace mtcheck::detail
