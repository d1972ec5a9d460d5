#include <mtcheck/checker/stack/stack.hpp>

#include <mtcheck/checker/stack/wire.hpp>
#include <mtcheck/src/broadcast/flooding.hpp>

#include <algorithm>

namespace mtcheck::detail {
namespace {

constexpr std::size_t most_effects_in_a_step = 1'000'000;

class Stack final : public Machine {
 public:
  Stack(const Subject& subject, ProcessId self, Eavesdropper* eavesdropper)
      : kind_(*subject.ledger),
        codec_(value_codec(subject)),
        is_ideal_(subject.bounds.is_ideal()),
        eavesdropper_(eavesdropper),
        byzantine_(subject.bounds.byzantine),
        setup_(subject.bounds.setup(self)),
        has_accounts_(subject.bounds.has_accounts()),
        ledger_(subject.ledger->make()),
        broadcast_(subject.broadcast->make()) {
    if (subject.bounds.links) neighbours_ = (*subject.bounds.links)[self];
  }

  void save(Bytes& out) const override {
    ledger_->save(out);
    broadcast_->save(out);
    if (neighbours_) encode(flooding_, out);
  }
  void load(ByteReader& in) override {
    ledger_->load(in);
    broadcast_->load(in);
    if (neighbours_) decode(flooding_, in);
  }
  [[nodiscard]] Json state() const override {
    boost::json::object fields = ledger_->state().as_object();
    broadcast_->state(codec_, fields);
    return fields;
  }

  [[nodiscard]] bool sends_at_once() const override { return is_ideal_; }
  [[nodiscard]] MessageSummary summarise(std::string_view value) const override {
    return kind_.summarise(value);
  }

  void start(Effects& /*out*/) override { ledger_->start(setup_); }

  void invoke(const Request& request, Effects& out) override {
    if (request.kind == Request::Kind::read) {
      view(read_view_);
      return out.push_back({.kind = Effect::Kind::result, .amount = read_view_.at(request.account.index)});
    }
    ledger_->transfer(setup_, request.account, request.amount, out);
    pass_between_layers(out);
  }

  void receive(ProcessId from, const Bytes& body, Effects& out) override {
    if (!neighbours_) {
      receive_packet(from, body, out);
    } else if (const auto content =
                   flooding_.receive(setup_, *neighbours_, from, from_bytes<FloodMessage>(body), out)) {
      const std::size_t first = out.size();
      receive_packet(content->source, content->packet, out);
      flood_sends(out, first);
    }
    pass_between_layers(out);
  }

  void ready(std::vector<TransferId>& ids) const override { ledger_->ready(setup_, ids); }
  void apply(TransferId id, Effects& out) override {
    ledger_->apply(setup_, id, out);
    pass_between_layers(out);
  }

  void view(std::vector<Amount>& balances) override {
    if (has_accounts_) ledger_->view(setup_, balances);
  }

  [[nodiscard]] const void* address() const override { return ledger_->address(); }
  [[nodiscard]] Json state_for_conditions() const override { return ledger_->state(); }

 private:
  void receive_packet(ProcessId from, std::string_view packet, Effects& out) {
    const std::size_t first = out.size();
    const auto handler = [&] { broadcast_->receive(setup_, from, packet, out); };
    if (eavesdropper_ == nullptr) return handler();
    if (byzantine_.contains(from)) {
      ByteReader in(packet);
      TransferId instance;
      decode(instance, in);
      eavesdropper_->watch(Layer::broadcast, *broadcast_, in.rest(), out, handler);
    } else {
      handler();
    }
    overhear_sends(out, first);
  }

  void deliver(TransferId id, std::string_view value, Effects& out) {
    const auto handler = [&] { ledger_->deliver(setup_, id, value, out); };
    const bool is_forged = eavesdropper_ != nullptr && has_accounts_ && byzantine_.contains(id.sender);
    is_forged ? eavesdropper_->watch(Layer::ledger, *ledger_, value, out, handler) : handler();
  }

  void overhear_sends(const Effects& out, std::size_t first) {
    for (std::size_t i = first; eavesdropper_ != nullptr && i < out.size(); ++i) {
      if (out[i].kind == Effect::Kind::send) eavesdropper_->hear_packet(out[i].body);
    }
  }

  // Hands each broadcast down and each delivery up. What that causes comes right after it, as in a nested
  // call.
  void pass_between_layers(Effects& out) {
    for (std::size_t i = 0; i < out.size(); ++i) {
      const std::size_t first = out.size();
      if (out[i].kind == Effect::Kind::broadcast) {
        broadcast_->broadcast(setup_, out[i].id, Value{out[i].body}, out);
        if (eavesdropper_ != nullptr) eavesdropper_->hear_value(out[i].body);
        overhear_sends(out, first);
        if (neighbours_) flood_sends(out, first);
      } else if (out[i].kind == Effect::Kind::deliver) {
        deliver(out[i].id, out[i].body, out);
      }
      if (out.size() == first) continue;
      if (out.size() > most_effects_in_a_step) throw std::length_error("the step never ends");
      std::rotate(out.begin() + static_cast<std::ptrdiff_t>(i + 1),
                  out.begin() + static_cast<std::ptrdiff_t>(first), out.end());
    }
  }

  void flood_sends(Effects& out, std::size_t first) {
    Effects direct(out.begin() + static_cast<std::ptrdiff_t>(first), out.end());
    out.resize(first);
    for (Effect& effect : direct) {
      if (effect.kind == Effect::Kind::send) {
        flooding_.send(setup_, *neighbours_, effect.receivers, std::move(effect.body), out);
      } else {
        out.push_back(std::move(effect));
      }
    }
  }

  const LedgerKind& kind_;
  const ValueCodec& codec_;
  bool is_ideal_;
  Eavesdropper* eavesdropper_;
  ProcessSet byzantine_;
  Setup setup_;
  bool has_accounts_;
  std::unique_ptr<LedgerPort> ledger_;
  std::unique_ptr<BroadcastPort> broadcast_;
  std::optional<ProcessSet> neighbours_;
  Flooding flooding_;
  std::vector<Amount> read_view_;  // scratch
};

}  // namespace

std::unique_ptr<Machine> make_stack(const Subject& subject, ProcessId self, Eavesdropper* eavesdropper) {
  return std::make_unique<Stack>(subject, self, eavesdropper);
}

}  // namespace mtcheck::detail
