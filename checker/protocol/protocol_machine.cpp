#include <mtcheck/checker/protocol/protocol_machine.hpp>

namespace mtcheck::detail {
namespace {

class ProtocolMachine final : public Machine {
 public:
  ProtocolMachine(const Subject& subject, ProcessId self, Eavesdropper* eavesdropper)
      : kind_(*subject.protocol),
        eavesdropper_(eavesdropper),
        byzantine_(subject.bounds.byzantine),
        setup_(subject.bounds.setup(self)),
        shows_balance_(kind_.has_balance && setup_.init.has(self)),
        process_(kind_.make()) {}

  void save(Bytes& out) const override { process_->save(out); }
  void load(ByteReader& in) override { process_->load(in); }
  [[nodiscard]] Json state() const override { return process_->state(); }
  [[nodiscard]] const void* address() const override { return process_->address(); }

  void start(Effects& out) override { restart({}, out); }
  void restart(const std::optional<Bytes>& disk, Effects& out) override {
    process_->start(setup_, disk, out);
    examine(out);
  }
  void invoke(const Request& request, Effects& out) override {
    request.kind == Request::Kind::read ? process_->read(setup_, request.account, out)
                                        : process_->transfer(setup_, request.account, request.amount, out);
    examine(out);
  }
  void receive(ProcessId from, const Bytes& body, Effects& out) override {
    const auto handler = [&] { process_->receive(setup_, from, body, out); };
    const bool is_forged = eavesdropper_ != nullptr && byzantine_.contains(from);
    is_forged ? eavesdropper_->watch(Layer::ledger, *process_, body, out, handler) : handler();
    examine(out);
  }
  void timeout(const Bytes& timer, Effects& out) override {
    process_->timeout(setup_, timer, out);
    examine(out);
  }

  void view(std::vector<Amount>& balances) override {
    balances.clear();
    for (const ProcessId j : shows_balance_ && !kind_.own_reads ? setup_.clients() : ProcessSet())
      balances.push_back(process_->balance(j));
  }
  [[nodiscard]] std::optional<Amount> own_balance() const override {
    return shows_balance_ && kind_.own_reads ? std::optional(process_->balance(setup_.self)) : std::nullopt;
  }

 private:
  // A handler with a misspelt name or other parameters would otherwise never be called.
  void examine(const Effects& effects) {
    for (const Effect& effect : effects) {
      if (effect.kind == Effect::Kind::send && eavesdropper_ != nullptr)
        eavesdropper_->hear_value(effect.body);
      if (effect.kind == Effect::Kind::set_timer && !kind_.has_timeout)
        throw InputError(kind_.name + " sets a timer; give it `void timeout(Context&, const Timer&)`");
      if (effect.kind == Effect::Kind::write && !kind_.has_recover)
        throw InputError(kind_.name + " writes to its disk; give it `void recover(Context&, const Disk&)`");
    }
  }

  const ProtocolKind& kind_;
  Eavesdropper* eavesdropper_;
  ProcessSet byzantine_;
  Setup setup_;
  bool shows_balance_;
  std::unique_ptr<ProtocolPort> process_;
};

}  // namespace

std::unique_ptr<Machine> make_protocol_machine(const Subject& subject, ProcessId self,
                                               Eavesdropper* eavesdropper) {
  return std::make_unique<ProtocolMachine>(subject, self, eavesdropper);
}

}  // namespace mtcheck::detail
