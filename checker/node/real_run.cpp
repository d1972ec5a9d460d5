#include <mtcheck/checker/node/real_run.hpp>

#include <mtcheck/checker/node/cluster.hpp>
#include <mtcheck/checker/node/real_clients.hpp>
#include <mtcheck/checker/node/real_network.hpp>
#include <mtcheck/properties/monitors/agreement.hpp>
#include <mtcheck/properties/monitors/invariants.hpp>

#include <fmt/core.h>
#include <boost/json/serialize.hpp>

namespace mtcheck::detail {
namespace {

using namespace std::chrono_literals;

constexpr RunTime longest_turn = 20ms;
constexpr RunTime between_rounds_of_reads = 50ms;
constexpr RunTime least_life_between_restarts = 100ms;

class RealRun {
 public:
  RealRun(const Subject& subject, const WallClockPlan& plan, const Budget& budget)
      : subject_(subject),
        bounds_(subject.bounds),
        plan_(plan),
        budget_(budget),
        random_(plan.seed),
        end_(*bounds_.wall_clock),
        clients_(bounds_, random_),
        network_(bounds_, plan, random_, recording_),
        cluster_(bounds_, plan.folder,
                 {std::bind_front(&RealRun::on_message, this), std::bind_front(&RealRun::on_reply, this)}),
        views_(bounds_.n()) {
    for (std::size_t i = 0; i < bounds_.n(); ++i)
      lives_.push_back({{bounds_.faults.restarts, random_}, {0, random_}});
    ProcessSet spared = bounds_.everyone();
    for (std::size_t left = plan.harsh ? bounds_.crashes : random_.below(bounds_.crashes + 1); left > 0;
         --left) {
      const ProcessId doomed = random_.member(spared);
      spared.erase(doomed);
      lives_[doomed.index].crash = {1, random_};
    }
  }

  Recording record() && {
    for (const ProcessId p : bounds_.everyone()) cluster_.start(p);
    while (cluster_.up() != bounds_.everyone()) {
      budget_.check();
      cluster_.pump(longest_turn);
    }
    start_ = std::chrono::steady_clock::now();
    while (now() < end_) {
      kill_doomed();
      turn(end_);
    }
    for (const ProcessId p : bounds_.everyone()) recording_.operations += clients_.calls(p).size();
    outwait_slow_timer();
    settle();
    recording_.history = clients_.history();
    return std::move(recording_);
  }

 private:
  struct Life {
    FaultQuota restarts;
    FaultQuota crash;
    RunTime spared_until{};
    std::optional<RunTime> killed_at;
  };

  [[nodiscard]] RunTime now() const {
    return start_ ? std::chrono::duration_cast<RunTime>(std::chrono::steady_clock::now() - *start_)
                  : RunTime{};
  }
  [[nodiscard]] ProcessSet correct() const { return bounds_.everyone() - crashed_; }

  void on_message(ProcessId from, ProcessId to, std::string line) {
    if (!crashed_.contains(to)) network_.send({from, to, std::move(line)}, now(), clients_.progress(now()));
  }

  // Like Maelstrom, it ignores the answer to an operation that is over.
  void on_reply(ProcessId p, std::int64_t id, const Json& body) {
    if (!clients_.has_used(p, id))
      throw InputError("it answered a request that nobody made; copy msg_id to in_reply_to");
    const RealClients::Call* call = clients_.pending(p);
    if (call == nullptr || call->id != id) return;
    const Effect effect = meaning_of_reply(body, call->request.kind);
    clients_.finish(p, effect, now());
    if (effect.kind == Effect::Kind::commit) recording_.tally.note(Reached::commit);
    if (effect.kind == Effect::Kind::abort) recording_.tally.note(Reached::abort);
    if (effect.kind == Effect::Kind::result) recording_.tally.note(Reached::read);
  }

  void ask(ProcessId p, const Request& request) {
    boost::json::object body = request_body(request);
    body["msg_id"] = clients_.begin(p, request, now());
    cluster_.deliver(p, envelope(client_name(p), to_string(p), boost::json::serialize(body)));
  }

  // Gives the nodes what is due, and waits for their output.
  void turn(RunTime until) {
    budget_.check();
    const RunTime time = now();
    while (std::optional<RealNetwork::Parcel> parcel = network_.take_arrived(time)) {
      if (crashed_.contains(parcel->to)) continue;
      cluster_.deliver(parcel->to, std::move(parcel->line));
      aim_at(parcel->to, 500us);
    }
    for (const ProcessId p : cluster_.up()) {
      const std::optional<Request> request = clients_.next(p, time);
      if (!request) continue;
      ask(p, *request);
      if (request->kind != Request::Kind::transfer) continue;
      aim_at(p, 1ms);
      // The longest delay that the run allows, so that even a slow timer finds a transfer under way.
      const bool is_last =
          clients_.transfers_left(p) == 0 && bounds_.transfers[p] == std::ranges::max(bounds_.transfers);
      if (plan_.harsh && is_last && time < end_ && !std::exchange(has_cut_off_, true))
        network_.cut_off(p, time);
    }
    RunTime wake = std::min({until, time + longest_turn, network_.next_arrival(), clients_.next_due(time)});
    for (const Life& life : lives_) wake = std::min(wake, time < end_ ? life.killed_at.value_or(wake) : wake);
    cluster_.pump(std::max(wake - now(), RunTime{}));
  }

  // A node that is due to be killed dies just after an input, when it is most likely between a write and a
  // send.
  void aim_at(ProcessId p, RunTime within) {
    Life& life = lives_[p.index];
    if (life.killed_at || (bounds_.faults.restarts == 0 && bounds_.crashes == 0)) return;
    const RunTime time = now();
    const double progress = clients_.progress(time);
    if (cluster_.up().contains(p) && time >= life.spared_until &&
        (life.restarts.due(progress) || life.crash.due(progress)))
      life.killed_at = time + RunTime(random_.below(static_cast<std::size_t>(within.count()) + 1));
  }

  void kill_doomed() {
    for (const ProcessId p : correct()) {
      Life& life = lives_[p.index];
      const RunTime time = now();
      if (!cluster_.up().contains(p)) life.spared_until = time + least_life_between_restarts;
      if (time > end_ * 4 / 5) aim_at(p, {});  // no input may come
      if (!life.killed_at || *life.killed_at > time) continue;
      life.killed_at.reset();
      cluster_.kill(p);
      if (clients_.pending(p) != nullptr) clients_.finish(p, {.kind = Effect::Kind::unknown}, time);
      if (life.restarts.due(clients_.progress(time))) {
        life.restarts.use();
        recording_.note(RealFault::restart, time, to_string(p) + " restarts");
        cluster_.start(p);
      } else {
        crashed_.insert(p);
        clients_.crashed(p);
        network_.sender_crashed(p);
        recording_.note(RealFault::crash, time, to_string(p) + " crashes");
      }
    }
  }

  // A retry that is slower than the run would never be tried. So the node that is cut off hears nothing until
  // it has repeated itself.
  void outwait_slow_timer() {
    const RunTime last = now() + patience_;
    RunTime until{};
    for (ProcessSet slow; !(slow = network_.yet_to_repeat() & cluster_.up()).empty();) {
      budget_.check();
      for (const RunTime timer : now() >= until ? cluster_.timers(*slow.begin()) : Timers()) {
        if (now() + timer < last) until = std::max(until, now() + timer + between_rounds_of_reads);
      }
      if (now() >= until) break;
      cluster_.pump(longest_turn);
    }
    if (until > 0s)
      recording_.fault_log += moment_text(now()) + ": all messages were held until now, for a slow timer\n";
  }

  // One turn of the wait for the nodes to agree. Returns false once that is over.
  bool wait() {
    const RunTime before = now();
    turn(RunTime::max());
    // Time in which mtcheck itself was held up is not the nodes' delay.
    waited_ += std::min<RunTime>(now() - before, 10 * longest_turn);
    if (waited_ > lately()) {
      for (const ProcessId p : cluster_.up() - rested_) {
        if (!cluster_.busy(p)) rested_.insert(p);
      }
    }
    return waited_ < patience_;
  }

  [[nodiscard]] RunTime lately() const { return patience_ * 4 / 5; }

  // Returns false if the wait is over first.
  bool finish_operations() {
    const auto is_done = [&](ProcessId p) {
      return clients_.pending(p) == nullptr && !clients_.has_script_left(p);
    };
    while (true) {
      bool all_done = true;
      for (const ProcessId p : correct()) all_done = all_done && is_done(p);
      if (all_done) return true;
      if (!wait()) return false;
    }
  }

  // Each correct node reads every account. Returns whether any view has changed, or nothing if the wait is
  // over.
  std::optional<bool> read_views() {
    PerProcess<std::vector<Amount>> views(bounds_.n());
    for (const ProcessId account : bounds_.everyone()) {
      for (const ProcessId p : correct()) ask(p, {Request::Kind::read, account, {}});
      if (!finish_operations()) return {};
      for (const ProcessId p : correct()) {
        const RealClients::Call& read = clients_.calls(p).back();
        if (read.ending == Effect::Kind::result) views[p].push_back(read.result);
      }
    }
    bool changed = false;
    for (const ProcessId p : correct()) {
      if (views[p].size() < bounds_.n()) views[p].clear();
      if (!views[p].empty() && views[p] == views_[p]) clients_.forget(p, bounds_.n());
      changed = changed || views[p] != views_[p];
    }
    views_ = std::move(views);
    return changed;
  }

  [[nodiscard]] bool has_all_views() const {
    for (const ProcessId p : correct()) {
      if (views_[p].empty()) return false;
    }
    return true;
  }

  [[nodiscard]] std::optional<Violation> disagreement() const {
    std::vector<Observer> observers;
    for (const ProcessId p : bounds_.everyone()) observers.push_back(clients_.observer(p));
    Ending ending{.init = &bounds_.init, .crashed = crashed_};
    for (const ProcessId p : bounds_.everyone())
      ending.processes.push_back({&observers[p.index], &views_[p]});
    return check_agreement(ending, false, Rigour::test, [] { return false; });
  }

  // After a loss the views may agree while a retry is still to come.
  RunTime time_for_retries() {
    RunTime longest{};
    if (recording_.count(RealFault::drop) + recording_.count(RealFault::restart) == 0) return longest;
    for (const ProcessId p : cluster_.up()) {
      for (const RunTime timer : cluster_.timers(p)) {
        if (waited_ + timer < lately()) longest = std::max(longest, timer + between_rounds_of_reads);
      }
    }
    return longest;
  }

  void settle() {
    while (cluster_.up() != correct()) turn(RunTime::max());
    settling_since_ = now();
    bool agree = false;
    bool stable = false;
    std::optional<RunTime> retries_over;
    for (bool goes_on = finish_operations(); goes_on;) {
      const std::optional<bool> changed = read_views();
      if (!changed || (*changed && finds_overdraft())) break;
      (*changed ? last_change_ : last_repeat_) = waited_;
      if (*changed || !stable) agree = !*changed && has_all_views() && !disagreement();
      stable = !*changed;
      if (agree && !retries_over) retries_over = waited_ + time_for_retries();
      if (agree && waited_ >= *retries_over) break;
      for (const RunTime next = waited_ + between_rounds_of_reads; goes_on && waited_ < next;)
        goes_on = wait();
    }
    if (agree) recording_.agreed = views_[*correct().begin()];
    if (recording_.violations.empty() && !finds_overdraft()) judge_ending(agree);
  }

  void report(std::optional<Violation> violation) {
    if (violation && properties_.has(violation->property))
      recording_.violations.push_back(std::move(*violation));
  }

  bool finds_overdraft() {
    if (!properties_.has(Property::no_overdraft)) return false;
    const PropertySet only({name_of(Property::no_overdraft)});
    for (const ProcessId p : bounds_.everyone()) {
      for (const RealClients::Call& call : clients_.calls(p)) {
        if (call.result >= Amount{0}) continue;
        std::vector<Amount> view(bounds_.init.begin(), bounds_.init.end());
        view[call.request.account.index] = call.result;
        report(check_invariants(bounds_.setup(p), {}, view, only, subject_.spec));
        if (!recording_.violations.empty()) return true;
      }
    }
    return false;
  }

  // An operation that has had most of the wait.
  [[nodiscard]] std::optional<Violation> hanging_operation() const {
    for (const ProcessId p : correct()) {
      const RealClients::Call* call = clients_.pending(p);
      if (call == nullptr || call->start > settling_since_ + patience_ - lately()) continue;
      return Violation{name_of(Property::termination),
                       fmt::format("{} is correct, but its {} of {} has not returned.", to_string(p),
                                   call_text(call->request), moment_text(call->start)),
                       p};
    }
    return {};
  }

  // Nodes that are only slow get no verdict.
  void judge_ending(bool agree) {
    const std::optional<Violation> hang = hanging_operation();
    if (agree && !hang) return;
    const auto seconds = std::chrono::duration_cast<std::chrono::seconds>(patience_).count();
    const auto give_up = [&](const char* state) {
      for (const Property property : {Property::termination, Property::agreement, Property::conservation}) {
        if (!properties_.has(property)) continue;
        recording_.undecided = fmt::format(
            "{} s after the faults stopped, {}; raise MTCHECK_NODE_WAIT, or lower transfers", seconds, state);
      }
    };
    const auto report_late = [&](std::optional<Violation> violation) {
      constexpr std::string_view quiescence = "With nothing left to do, ";
      if (!violation) return;
      if (violation->reason.starts_with(quiescence)) violation->reason.erase(0, quiescence.size());
      violation->reason.insert(0, fmt::format("{} s after the faults stopped, ", seconds));
      report(std::move(violation));
    };
    if (rested_ != correct()) return give_up("a node was still busy");
    if (hang)
      return properties_.has(Property::termination) ? report_late(hang)
                                                    : give_up("an operation had not returned");
    if (last_change_ > patience_ / 2 || last_repeat_ < lately())
      return give_up("the balances were still changing");
    if (!has_all_views()) recording_.tally.note(Tally::unread_view);
    report_late(disagreement());
    for (const ProcessId p : correct())
      report_late(check_invariants(bounds_.setup(p), {}, views_[p], properties_, subject_.spec));
  }

  const Subject& subject_;
  const Bounds& bounds_;
  const WallClockPlan& plan_;
  const Budget& budget_;
  const PropertySet properties_ = subject_.properties();
  const RunTime patience_ = node_patience();
  Random random_;
  RunTime end_;
  Recording recording_;
  RealClients clients_;
  RealNetwork network_;
  Cluster cluster_;
  std::optional<std::chrono::steady_clock::time_point> start_;
  std::vector<Life> lives_;
  ProcessSet crashed_;
  bool has_cut_off_ = false;

  // Of the wait for the nodes to agree.
  RunTime settling_since_{};
  RunTime waited_{};
  RunTime last_change_{};
  RunTime last_repeat_{};
  ProcessSet rested_;  // seen asleep near its end
  PerProcess<std::vector<Amount>> views_;
};

}  // namespace

Recording record_real_run(const Subject& subject, const WallClockPlan& plan, const Budget& budget) {
  return RealRun(subject, plan, budget).record();
}

}  // namespace mtcheck::detail
