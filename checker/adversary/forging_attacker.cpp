#include <mtcheck/checker/adversary/forging_attacker.hpp>

#include <mtcheck/checker/adversary/byzantine_process.hpp>
#include <mtcheck/generators/random.hpp>

namespace mtcheck::detail {
namespace {

// Enough to meet each of a few kinds of message nearly always, and cheap however many kinds there are.
constexpr std::size_t draws_of_a_packet = 12;

using Percents = std::array<std::size_t, 4>;

class ForgingAttacker final : public Attacker {
 public:
  ForgingAttacker(const Subject& subject, Forger& forger, const FaultPlan& plan)
      : subject_(subject),
        forger_(forger),
        behaviour_(plan.byzantine),
        random_(plan.seed),
        choose_([this](std::size_t options) { return random_.below(options); }) {}

  void open(std::vector<Step>& steps) override;
  void answer(TransferId instance, const Value& honest, std::vector<Step>& steps) override;
  void overhear(ProcessId sender, const Effect& sent, std::vector<Step>& steps) override;
  [[nodiscard]] bool equivocated() const override { return equivocated_; }

 private:
  Value any_value();
  void meddle(TransferId instance, std::vector<Value> values, std::vector<Step>& steps);
  void send(TransferId instance, const Bytes& packet, ProcessSet camp, std::vector<Step>& steps);

  const Subject& subject_;
  Forger& forger_;
  Behaviour behaviour_;
  Random random_;
  Choose choose_;
  std::set<TransferId> open_to_meddling_;
  bool equivocated_ = false;
  Keyring signatures_;
  std::map<TransferId, std::shared_ptr<Counterfeiter>> meddled_;  // if there are signatures

  // The style of the current instance: how often a message goes to its camp, to the other, and goes again.
  std::size_t own_camp_percent_ = 0;
  std::size_t other_camp_percent_ = 0;
  std::size_t repeat_percent_ = 0;
};

// Most messages of the alphabet are never applied, so half of the time this looks for one that could be.
Value ForgingAttacker::any_value() {
  const Bounds& bounds = subject_.bounds;
  for (std::size_t retries = bounds.has_accounts() && random_.percent(50) ? 8 : 0;; --retries) {
    Value value = forger_.repertoire().any_value(choose_);
    if (retries == 0) return value;
    const MessageSummary summary = subject_.ledger->summarise(value.bytes);
    if (!summary.amount || std::ranges::count(bounds.amounts, *summary.amount) > 0) return value;
  }
}

void ForgingAttacker::open(std::vector<Step>& steps) {
  const Bounds& bounds = subject_.bounds;
  for (const TransferId instance : forger_.instances()) {
    // An honest instance is mostly left until its value is known.
    if (bounds.byzantine.contains(instance.sender) || random_.percent(10)) {
      meddle(instance, {}, steps);
    } else if (random_.percent(60)) {
      open_to_meddling_.insert(instance);
    }
  }
  for (const ProcessId b : subject_.bounds.is_ideal() ? bounds.byzantine : ProcessSet()) {
    for (SeqNo sn{1}; sn.value <= bounds.transfers[b]; sn = sn.next()) {
      if (random_.percent(90))
        steps.push_back({b, {Input::Kind::misbehave, b, to_bytes(ByzantineBroadcast{sn, any_value()})}, {}});
    }
  }
}

void ForgingAttacker::answer(TransferId instance, const Value& honest, std::vector<Step>& steps) {
  if (open_to_meddling_.erase(instance) == 0) return;
  meddle(instance, std::vector<Value>(random_.below(2), honest), steps);
}

// A new signature may complete a certificate, here or now and then in another instance.
void ForgingAttacker::overhear(ProcessId /*sender*/, const Effect& sent, std::vector<Step>& steps) {
  const Bounds& bounds = subject_.bounds;
  const auto [instance, message] = forger_.unwrap(sent.body);
  for (const Statement& statement :
       collect_signatures(forger_.repertoire().signed_fields(), message, bounds.byzantine, signatures_)) {
    auto target = meddled_.find(instance);
    if (!meddled_.empty() && random_.percent(15))
      target = std::next(meddled_.begin(), static_cast<std::ptrdiff_t>(random_.below(meddled_.size())));
    if (target == meddled_.end()) continue;
    send(target->first, to_bytes(target->first) + target->second->draw_about(statement, signatures_, random_),
         random_.subset(bounds.honest(), 50), steps);
  }
}

void ForgingAttacker::meddle(TransferId instance, std::vector<Value> values, std::vector<Step>& steps) {
  const Bounds& bounds = subject_.bounds;
  const std::size_t wanted =
      random_.percent(70) ? bounds.forged_values : 1 + random_.below(bounds.forged_values);
  for (std::size_t draws = 0; values.size() < wanted && draws < 4 * wanted; ++draws) {
    Value value = any_value();
    if (std::find(values.begin(), values.end(), value) == values.end()) values.push_back(std::move(value));
  }
  equivocated_ |= values.size() > 1;

  const bool camps = behaviour_ == Behaviour::camps;
  own_camp_percent_ = random_.one_of(camps ? Percents{100, 100, 85, 60} : Percents{15, 30, 50, 80});
  other_camp_percent_ = camps ? random_.one_of(Percents{0, 0, 25, 100}) : own_camp_percent_;
  repeat_percent_ = random_.one_of(Percents{0, 0, 0, 60});
  Repertoire& repertoire = forger_.repertoire();
  const bool is_odd = repertoire.oddities() > 1 && random_.percent(40);
  const std::size_t oddity = is_odd ? random_.below(repertoire.oddities()) : 0;
  std::shared_ptr<Counterfeiter> counterfeiter;
  if (!repertoire.signed_fields().types().empty())
    meddled_[instance] = counterfeiter = repertoire.counterfeiter(instance, values, oddity);
  ProcessSet unassigned = bounds.honest();
  for (const Value& value : values) {
    const ProcessSet camp = &value == &values.back() && values.size() > 1
                                ? unassigned
                                : random_.subset(unassigned, random_.one_of(Percents{50, 50, 75, 90}));
    unassigned = unassigned - camp;
    std::set<Bytes> packets;
    const ForgedDomain domain =
        repertoire.domain_of(instance, camps ? std::vector<Value>{value} : values, oddity);
    for (std::size_t draw = 0; draw < draws_of_a_packet; ++draw) {
      const Bytes message = repertoire.any_packet(domain, choose_);
      packets.insert(to_bytes(instance) +
                     (counterfeiter ? counterfeiter->draw(message, signatures_, random_) : message));
    }
    for (const Bytes& packet : packets) send(instance, packet, camp, steps);
  }
}

void ForgingAttacker::send(TransferId instance, const Bytes& packet, ProcessSet camp,
                           std::vector<Step>& steps) {
  const Bounds& bounds = subject_.bounds;
  // Now and then one kind of message goes to few, which is how some deliver and others never do.
  const std::size_t own_camp_percent = random_.percent(25) ? 30 : own_camp_percent_;
  const ProcessSet receivers =
      random_.subset(camp, own_camp_percent) | random_.subset(bounds.honest() - camp, other_camp_percent_);
  for (const ProcessId forger : bounds.byzantine) {
    for (const ProcessId receiver : receivers& forger_.receivers(forger)) {
      Input input{Input::Kind::forged, forger, forger_.from_source(forger, packet)};
      if (bounds.links && random_.percent(50)) {
        input.body = forger_.any_flood(
            forger, random_.percent(80) ? std::optional(instance.sender) : std::nullopt, packet, choose_);
      }
      steps.push_back({receiver, input, {}});
      while (random_.percent(repeat_percent_)) steps.push_back({receiver, input, {}});
    }
  }
}

}  // namespace

std::unique_ptr<Attacker> make_forging_attacker(const Subject& subject, Forger& forger,
                                                const FaultPlan& plan) {
  return std::make_unique<ForgingAttacker>(subject, forger, plan);
}

}  // namespace mtcheck::detail
