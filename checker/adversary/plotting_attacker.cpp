#include <mtcheck/checker/adversary/plotting_attacker.hpp>

namespace mtcheck::detail {
namespace {

// An answer to an answer may never end.
constexpr std::size_t most_answers_in_a_run = 400;

class PlottingAttacker final : public Attacker {
 public:
  PlottingAttacker(const Bounds& bounds, Repertoire& repertoire, const FaultPlan& plan)
      : bounds_(bounds),
        repertoire_(repertoire),
        counterfeiter_(repertoire.counterfeiter()),
        random_(plan.seed),
        has_camps_(plan.byzantine == Behaviour::camps),
        own_camp_percent_(has_camps_ ? one_of({100, 100, 85, 60}) : one_of({30, 50, 80, 100})),
        other_camp_percent_(has_camps_ ? one_of({0, 25, 60, 100}) : own_camp_percent_),
        repeat_percent_(one_of({0, 0, 20, 50})),
        answer_percent_(one_of({0, 10, 30, 90})) {}

  void open(std::vector<Step>& steps) override {
    for (const ProcessId b : bounds_.byzantine) {
      std::vector<const Plot*> own;
      for (const Plot& plot : repertoire_.plots()) {
        if (plot.client == b) own.push_back(&plot);
      }
      ProcessSet unassigned = bounds_.honest();
      for (std::size_t left = std::min(own.size(), bounds_.forged_values); left > 0; --left) {
        std::swap(own[random_.below(own.size())], own.back());
        const ProcessSet camp = left == 1 ? unassigned : random_.subset(unassigned, 50);
        unassigned = unassigned - camp;
        play(*own.back(), camp, steps);
        own.pop_back();
        equivocated_ |= left > 1;
      }
    }
    for (std::size_t left = random_.below(has_camps_ ? 3 : 12); left > 0; --left)
      send(any_message(), random_.subset(bounds_.honest(), own_camp_percent_),
           random_.member(bounds_.byzantine), steps);
  }

  void overhear(ProcessId sender, const Effect& sent, std::vector<Step>& steps) override {
    for (const Statement& statement :
         collect_signatures(repertoire_.signed_fields(), sent.body, bounds_.byzantine, signatures_)) {
      const bool is_for_them = bounds_.byzantine.includes(sent.receivers);
      if (!random_.percent(is_for_them ? 90 : answer_percent_ / 4)) continue;
      send(counterfeiter_.draw_about(statement, signatures_, random_),
           random_.subset(bounds_.honest(), one_of({25, 50, 50, 100})), random_.member(bounds_.byzantine),
           steps);
    }
    for (const ProcessId b : sent.receivers & bounds_.byzantine) {
      if (answers_ < most_answers_in_a_run && random_.percent(answer_percent_))
        reply(b, sender, sent.body, steps);
    }
  }

  [[nodiscard]] bool equivocated() const override { return equivocated_; }

 private:
  std::size_t one_of(const std::array<std::size_t, 4>& percents) { return random_.one_of(percents); }

  Bytes any_message() {
    const Value drawn = repertoire_.any_value([this](std::size_t options) { return random_.below(options); });
    return counterfeiter_.draw(drawn.bytes, signatures_, random_);
  }

  void play(const Plot& plot, ProcessSet camp, std::vector<Step>& steps) {
    for (const RehearsedSend& line : plot.sends) {
      if (!bounds_.byzantine.contains(line.from)) continue;
      const ProcessSet heeding = line.receivers & bounds_.honest();
      send(counterfeiter_.draw(line.message, signatures_, random_),
           random_.subset(heeding & camp, own_camp_percent_) |
               random_.subset(heeding - camp, other_camp_percent_),
           line.from, steps);
    }
  }

  // Mostly with something that honest code would send in a run that has this message.
  void reply(ProcessId b, ProcessId sender, const Bytes& message, std::vector<Step>& steps) {
    ++answers_;
    std::vector<const RehearsedSend*> lines;
    for (const Plot& plot : repertoire_.plots()) {
      if (std::ranges::find(plot.sends, message, &RehearsedSend::message) == plot.sends.end()) continue;
      for (const RehearsedSend& line : plot.sends) {
        if (line.from == b) lines.push_back(&line);
      }
    }
    const ProcessSet some = random_.subset(bounds_.honest(), 50);
    if (lines.empty() || random_.percent(20))
      return random_.percent(50) ? send(any_message(), ProcessSet::of(sender), b, steps)
                                 : send(message, some, b, steps);
    const RehearsedSend& line = *random_.one_of(lines);
    send(counterfeiter_.draw(line.message, signatures_, random_),
         line.receivers & (random_.percent(70) ? bounds_.honest() : some), b, steps);
  }

  void send(const Bytes& message, ProcessSet receivers, ProcessId from, std::vector<Step>& steps) {
    for (const ProcessId receiver : receivers) {
      do {
        steps.push_back({receiver, {Input::Kind::forged, from, message}, {}});
      } while (random_.percent(repeat_percent_));
    }
  }

  const Bounds& bounds_;
  Repertoire& repertoire_;
  Counterfeiter& counterfeiter_;
  Random random_;
  bool has_camps_;
  std::size_t own_camp_percent_;
  std::size_t other_camp_percent_;
  std::size_t repeat_percent_;
  std::size_t answer_percent_;
  Keyring signatures_;
  std::size_t answers_ = 0;
  bool equivocated_ = false;
};

}  // namespace

std::unique_ptr<Attacker> make_plotting_attacker(const Bounds& bounds, Repertoire& repertoire,
                                                 const FaultPlan& plan) {
  return std::make_unique<PlottingAttacker>(bounds, repertoire, plan);
}

}  // namespace mtcheck::detail
