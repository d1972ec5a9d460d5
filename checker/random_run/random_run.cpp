#include <mtcheck/checker/random_run/random_run.hpp>

#include <mtcheck/checker/random_run/client.hpp>
#include <mtcheck/checker/random_run/environment.hpp>
#include <mtcheck/generators/scheduler.hpp>
#include <mtcheck/src/text.hpp>

namespace mtcheck::detail {
namespace {

enum TicketKind : std::uint32_t {
  message_ticket,
  own_ticket,
  client_ticket,
  attack_ticket,
  timer_ticket,
  restart_ticket,
  duplicate_ticket
};

std::size_t expected_steps(const Subject& subject) {
  std::size_t transfers = 1;
  for (const std::uint32_t of_one : subject.bounds.transfers) transfers += of_one;
  const std::size_t n = subject.bounds.n();
  return 2 * transfers * n * (subject.bounds.may_relay() ? n : 1) * (subject.bounds.links ? n * n : 1);
}

std::unique_ptr<Attacker> attacker_for(PaymentSystem& system, const FaultPlan& plan) {
  const bool acts = system.subject().bounds.forges() && plan.byzantine != Behaviour::silent;
  return acts ? system.make_attacker(plan) : std::make_unique<Attacker>();
}

// Invocations, numbered in the order in which the clients want them.
using Invocations = std::set<std::size_t>;

class Driver {
 public:
  Driver(PaymentSystem& system, Run& run, const Plan& plan, Invocations& left_out)
      : subject_(system.subject()),
        run_(run),
        left_out_(left_out),
        faults_(plan.faults),
        random_(plan.schedule.seed ^ plan.faults.seed),
        environment_(run, plan.faults.seed),
        scheduler_(plan.schedule, subject_.bounds.n(), expected_steps(subject_)),
        attacker_(attacker_for(system, plan.faults)),
        actors_(subject_.bounds.n()) {
    for (const ProcessId p : subject_.bounds.honest()) {
      actors_[p].client.emplace(subject_, static_cast<const PaymentProcess&>(run.process(p)), p,
                                plan.workload.intents[p]);
    }
    for (const PlannedCrash& crash : plan.faults.crashes) actors_[crash.process].crash = &crash;
  }

  Findings drive(const Budget& budget) {
    attacker_->open(attacks_);
    for (const ProcessId p : subject_.bounds.everyone()) issue_tickets(p);
    const std::size_t most_steps = 100'000 + 200 * expected_steps(subject_);
    for (std::size_t turn = 1;
         !stopped() && (!scheduler_.empty() || wake_somebody() || stop_waiting() || settles()); ++turn) {
      if (turn % 64 == 0) budget.check();
      if (run_.length() > most_steps) {
        return {.undecided = "a run was not quiescent after " + counted(most_steps, "step")};
      }
      is_settling_ ? void(run_.take(*run_.next_required())) : redeem(scheduler_.take());
    }
    if (run_.left_bounds()) return {};
    if (attacker_->equivocated()) run_.tally().note(Reached::equivocation);
    return run_.judge(true, false);
  }

 private:
  struct Actor {
    std::optional<Client> client;
    const PlannedCrash* crash = nullptr;
    std::uint32_t steps = 0;
    bool has_own_ticket = false;
    bool has_client_ticket = false;
  };

  [[nodiscard]] bool stopped() const { return run_.broken() || run_.left_bounds(); }

  // Nothing new happens once this has said yes.
  bool settles() {
    if (!std::exchange(is_settling_, true) && !run_.is_at_rest())
      throw std::logic_error("a random run stopped short of quiescence");
    return run_.next_required().has_value();
  }

  // A timeout that is left may let a client finish, and go on.
  bool wake_somebody() {
    if (is_settling_ || subject_.bounds.faults.timeouts == 0) return false;
    for (const ProcessId p : subject_.bounds.honest()) {
      if (!run_.process(p).timers().empty() && run_.may_suffer(p, Input::Kind::timeout) &&
          random_.percent(60))
        scheduler_.add({timer_ticket, 0, p, p});
    }
    return !scheduler_.empty();
  }

  bool stop_waiting() {
    if (is_settling_) return false;
    const ProcessSet alive = subject_.bounds.honest() - run_.crashed();
    ProcessSet waiting;
    for (const ProcessId p : alive) {
      if (actors_[p].client->has_more()) waiting.insert(p);
    }
    if (waiting.empty()) return false;
    const ProcessId p = random_.member(waiting);
    actors_[p].client->stop_waiting();
    issue_tickets(p);
    return true;
  }

  void issue_tickets(ProcessId p) {
    for (; ticketed_messages_ < run_.messages().size(); ++ticketed_messages_) {
      const Run::Message& sent = run_.messages()[ticketed_messages_];
      scheduler_.add({message_ticket, ticketed_messages_, sent.from, sent.to});
    }
    for (; ticketed_attacks_ < attacks_.size(); ++ticketed_attacks_) {
      const Step& step = attacks_[ticketed_attacks_];
      scheduler_.add({attack_ticket, ticketed_attacks_, step.input.from, step.process});
    }
    Actor& actor = actors_[p];
    if (!run_.own_steps(p).empty() && !std::exchange(actor.has_own_ticket, true))
      scheduler_.add({own_ticket, 0, p, p});
    if (actor.client && actor.client->has_more() && !actor.client->waits_for_money() &&
        !std::exchange(actor.has_client_ticket, true)) {
      scheduler_.add({client_ticket, 0, p, p});
    }
  }

  std::optional<Cut> cut(ProcessId p) {
    const Actor& actor = actors_[p];
    if (actor.crash != nullptr && actor.crash->cut && actor.steps >= actor.crash->after_steps)
      return Cut{*actor.crash->cut, false};
    return environment_.is_calm() ? std::nullopt : environment_.restart_in_mid_step(p);
  }

  void plan_faults(ProcessId p) {
    if (!run_.process(p).timers().empty() && environment_.strikes(p, Input::Kind::timeout))
      scheduler_.add({timer_ticket, 0, p, p});
    if (environment_.strikes(p, Input::Kind::restart)) scheduler_.add({restart_ticket, 0, p, p});
  }

  void suffer(const Ticket& ticket) {
    const ProcessId p = ticket.to;
    const std::span<const Bytes> timers = run_.process(p).timers();
    if (ticket.kind == timer_ticket && !timers.empty() && run_.may_suffer(p, Input::Kind::timeout)) {
      after_step(p, run_.take({p, {Input::Kind::timeout, p, random_.one_of(timers)}, cut(p)}));
    } else if (ticket.kind == restart_ticket && run_.may_suffer(p, Input::Kind::restart)) {
      after_step(p, run_.take({p, {Input::Kind::restart, p, {}}, {}}));
    } else if (ticket.kind == duplicate_ticket && run_.can_take(Input::Kind::duplicate, ticket.index)) {
      after_step(p, run_.receive(ticket.index, cut(p), Input::Kind::duplicate));
    }
  }

  void invoke(ProcessId p, const std::optional<Request>& request) {
    if (!request || left_out_.contains(++invocations_)) return;
    const StepOutput& out = run_.take({p, {Input::Kind::invoke, p, to_bytes(*request)}, cut(p)});
    run_.left_bounds() ? void(left_out_.insert(invocations_)) : after_step(p, out);
  }

  void after_step(ProcessId p, const StepOutput& out) {
    Actor& actor = actors_[p];
    if (!actor.client) return;
    for (const Effect& effect : out.effects) {
      if (effect.kind == Effect::Kind::broadcast) attacker_->answer(effect.id, {effect.body}, attacks_);
      if (effect.kind == Effect::Kind::send && overhears_) attacker_->overhear(p, effect, attacks_);
    }
    if (run_.broken() || out.crashed) return;
    if (!environment_.is_calm()) plan_faults(p);
    if (++actor.steps;
        actor.crash != nullptr && !actor.crash->cut && actor.steps > actor.crash->after_steps) {
      run_.take({p, {Input::Kind::crash, p, {}}, {}});
    } else if (const std::optional<Request> probe = probes_ ? actor.client->probe() : std::nullopt) {
      invoke(p, probe);
    } else if (actor.client->got_money()) {
      invoke(p, actor.client->next());  // at once, so that this transfer can overtake the one that funds it
    }
  }

  void receive(const Ticket& ticket) {
    const bool in_order = run_.system().shape().channels == Channels::fifo;
    const std::uint32_t next = in_order ? run_.oldest_on_link(ticket.from, ticket.to) : ticket.index;
    if (!run_.must_arrive(next) && random_.percent(faults_.loss_percent)) return;
    if (!environment_.is_calm() && ticket.from != ticket.to) {
      if (environment_.strikes(ticket.to, Input::Kind::drop))
        return void(run_.receive(next, {}, Input::Kind::drop));
      if (environment_.strikes(ticket.to, Input::Kind::duplicate))
        scheduler_.add({duplicate_ticket, next, ticket.from, ticket.to});
    }
    after_step(ticket.to, run_.receive(next, cut(ticket.to)));
  }

  void redeem(const Ticket& ticket) {
    const ProcessId p = ticket.to;
    if (run_.crashed().contains(p)) return;
    if (ticket.kind == message_ticket) {
      receive(ticket);
    } else if (ticket.kind == attack_ticket) {
      Step step = std::move(attacks_[ticket.index]);
      step.cut = cut(p);
      // A Byzantine process that runs honest code may still be waiting for its last transfer.
      if (step.input.kind == Input::Kind::forged || run_.obstacle(step) == nullptr)
        after_step(p, run_.take(step));
    } else if (ticket.kind == client_ticket) {
      actors_[p].has_client_ticket = false;
      if (!actors_[p].client->waits_for_money()) invoke(p, actors_[p].client->next());
    } else if (ticket.kind != own_ticket) {
      suffer(ticket);
    } else {
      actors_[p].has_own_ticket = false;
      if (!run_.own_steps(p).empty())
        after_step(p, run_.take({p, random_.one_of(run_.own_steps(p)), cut(p)}));
    }
    issue_tickets(p);
  }

  const Subject& subject_;
  bool probes_ = abilities_of(subject_).reports_transfers;
  Run& run_;
  bool overhears_ = run_.system().shape().sifts_forgeries;
  bool is_settling_ = false;
  Invocations& left_out_;
  std::size_t invocations_ = 0;
  const FaultPlan& faults_;
  Random random_;
  Environment environment_;
  Scheduler scheduler_;
  std::unique_ptr<Attacker> attacker_;
  PerProcess<Actor> actors_;
  std::vector<Step> attacks_;
  std::uint32_t ticketed_messages_ = 0;
  std::uint32_t ticketed_attacks_ = 0;
};

}  // namespace

// Only the call itself shows whether it counts as a transfer or as an abort. One that leaves the bounds
// cannot be taken back, so the run starts again without it.
RandomRun random_run(PaymentSystem& system, const Plan& plan, const Budget& budget, Transcript* transcript) {
  for (Invocations left_out;;) {
    if (transcript != nullptr) transcript->clear();
    auto run = std::make_unique<Run>(system, transcript);
    Findings findings = Driver(system, *run, plan, left_out).drive(budget);
    if (!run->left_bounds()) return {std::move(run), std::move(findings)};
  }
}

}  // namespace mtcheck::detail
