// Makes the erased form of a whole-process protocol from its type.
#pragma once

#include <mtcheck/checker/catalog/erase.hpp>
#include <mtcheck/src/whole_process.hpp>

namespace mtcheck::detail {

template <WholeProcess P>
class ErasedProtocol final : public ProtocolPort {
 public:
  void save(Bytes& out) const override { encode(*process_, out); }
  void load(ByteReader& in) override { decode(*process_, in); }
  [[nodiscard]] Json state() const override { return to_json(*process_); }
  [[nodiscard]] const void* address() const override { return &*process_; }

  void start(const Setup& setup, const std::optional<Bytes>& disk, Effects& out) override {
    Context context(setup, out);
    process_.emplace();
    if constexpr (Recovers<P>) {
      if (disk) return void(process_->recover(context, from_bytes<typename Context::Disk>(*disk)));
    }
    process_->start(context);
  }
  [[nodiscard]] Amount balance([[maybe_unused]] ProcessId account) const override {
    if constexpr (HasBalance<P>) return process_->balance(account);
    return {};
  }
  void read(const Setup& setup, ProcessId account, Effects& out) override {
    Context context(setup, out);
    if constexpr (Reads<P>) {
      process_->read(context, account);
    } else {
      context.answer(balance(account));
    }
  }
  void transfer(const Setup& setup, ProcessId to, Amount amount, Effects& out) override {
    Context context(setup, out);
    process_->transfer(context, to, amount);
  }
  void receive(const Setup& setup, ProcessId from, std::string_view message, Effects& out) override {
    Context context(setup, out);
    process_->receive(context, from, from_bytes<typename Context::Message>(message));
  }
  void timeout(const Setup& setup, std::string_view timer, Effects& out) override {
    if constexpr (TimesOut<P>) {
      Context context(setup, out);
      process_->timeout(context, from_bytes<typename Context::Timer>(timer));
    }
  }

 private:
  using Context = typename P::Context;
  std::optional<P> process_{P{}};
};

template <class P>
ProtocolKind protocol_kind(std::string name, std::string summary) {
  static_assert(Record<P>, "mtcheck: a protocol declares its fields with BOOST_HANA_DEFINE_STRUCT");
  static_assert(std::default_initializable<P>, "mtcheck: a protocol needs a default constructor");
  static_assert(HasProtocolContext<P>,
                "mtcheck: a protocol needs `using Context = ProtocolContext<Message>;`");
  static_assert(!HasProtocolContext<P> || Starts<P>, "mtcheck: a protocol needs `void start(Context&)`");
  static_assert(!HasProtocolContext<P> || Transfers<P>,
                "mtcheck: a protocol needs `void transfer(Context&, ProcessId, Amount)`");
  static_assert(!HasProtocolContext<P> || Receives<P>,
                "mtcheck: a protocol needs `void receive(Context&, ProcessId, const Message&)`");
  static_assert(
      HasBalance<P> || Reads<P>,
      "mtcheck: a protocol needs `Amount balance(ProcessId) const` or `void read(Context&, ProcessId)`");
  static_assert(Reads<P> || !requires { &P::read; }, "mtcheck: write `void read(Context&, ProcessId)`");
  static_assert(
      HasBalance<P> || !requires(P process) { process.balance(ProcessId{}); },
      "mtcheck: write `Amount balance(ProcessId) const`");
  ProtocolKind kind{{.name = std::move(name), .summary = std::move(summary)}};
  if constexpr (WholeProcess<P>) {
    kind.make = []() -> std::unique_ptr<ProtocolPort> { return std::make_unique<ErasedProtocol<P>>(); };
    kind.codec = codec_of<typename P::Context::Message>();
    kind.message = message_type<typename P::Context::Message>();
    kind.timer_codec = codec_of<typename P::Context::Timer>();
    kind.has_balance = HasBalance<P>;
    kind.has_read = Reads<P>;
    kind.has_timeout = TimesOut<P>;
    kind.has_recover = Recovers<P>;
  }
  return kind;
}

}  // namespace mtcheck::detail
