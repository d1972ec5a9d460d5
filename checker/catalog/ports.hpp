// Protocols with their types erased, so that any ledger and broadcast compose without being compiled
// together.
#pragma once

#include <mtcheck/src/protocol.hpp>
#include <mtcheck/src/reflect/schema.hpp>

#include <memory>

namespace mtcheck::detail {

class LedgerPort {
 public:
  virtual ~LedgerPort() = default;
  virtual void start(const Setup& setup) = 0;
  virtual void save(Bytes& out) const = 0;
  virtual void load(ByteReader& in) = 0;
  [[nodiscard]] virtual Json state() const = 0;
  [[nodiscard]] virtual const void* address() const = 0;

  virtual void view(const Setup& setup, std::vector<Amount>& balances) const = 0;
  virtual void transfer(const Setup& setup, ProcessId to, Amount amount, Effects& out) = 0;
  virtual void deliver(const Setup& setup, TransferId id, std::string_view value, Effects& out) = 0;
  virtual void ready(const Setup& setup, std::vector<TransferId>& ids) const = 0;
  virtual void apply(const Setup& setup, TransferId id, Effects& out) = 0;
};

// Every instance of a broadcast at one process. A packet is an instance's id followed by a message.
class BroadcastPort {
 public:
  virtual ~BroadcastPort() = default;
  virtual void save(Bytes& out) const = 0;
  virtual void load(ByteReader& in) = 0;
  virtual void state(const ValueCodec& codec, boost::json::object& out) const = 0;

  virtual void broadcast(const Setup& setup, TransferId id, const Value& value, Effects& out) = 0;
  virtual void receive(const Setup& setup, ProcessId from, std::string_view packet, Effects& out) = 0;
};

// A whole process. A timer and a disk are known by their bytes.
class ProtocolPort {
 public:
  virtual ~ProtocolPort() = default;
  virtual void save(Bytes& out) const = 0;
  virtual void load(ByteReader& in) = 0;
  [[nodiscard]] virtual Json state() const = 0;
  [[nodiscard]] virtual const void* address() const = 0;

  // It forgets all that it had.
  virtual void start(const Setup& setup, const std::optional<Bytes>& disk, Effects& out) = 0;
  [[nodiscard]] virtual Amount balance(ProcessId account) const = 0;
  virtual void read(const Setup& setup, ProcessId account, Effects& out) = 0;
  virtual void transfer(const Setup& setup, ProcessId to, Amount amount, Effects& out) = 0;
  virtual void receive(const Setup& setup, ProcessId from, std::string_view message, Effects& out) = 0;
  virtual void timeout(const Setup& setup, std::string_view timer, Effects& out) = 0;
};

// What reflection can tell of a ledger's message: its first process and amount, and its other integers.
struct MessageSummary {
  std::optional<ProcessId> payee;
  std::optional<Amount> amount;
  std::uint64_t control_integers = 0;
};

// A user's condition on the state of one process.
struct Predicate {
  std::string name;
  std::function<bool(const void* state, const Setup&)> test;
};

// One on a fact of each correct process.
struct JointPredicate {
  using Facts = std::map<ProcessId, Bytes>;
  std::string name;
  std::function<Bytes(const void* state, const Setup&)> fact;
  std::function<bool(const Facts&, const Setup&)> test;
  Json (*fact_json)(std::string_view) = nullptr;
};

// The code that keeps the accounts: a ledger, or a whole-process protocol.
struct PaymentCode {
  std::string name;
  std::string summary;
  ValueCodec codec;
  MessageType message;
  std::vector<Predicate> invariants;
  std::vector<JointPredicate> joint_invariants;
  std::vector<Predicate> goals;

  [[nodiscard]] std::vector<std::string> names_of_invariants() const;
};

struct LedgerKind : PaymentCode {
  std::unique_ptr<LedgerPort> (*make)() = nullptr;
  MessageSummary (*summarise)(std::string_view value) = nullptr;

  // As in LedgerOptions.
  bool symmetric = false;
  bool buffers = false;
};

struct ProtocolKind : PaymentCode {
  std::unique_ptr<ProtocolPort> (*make)() = nullptr;
  ValueCodec timer_codec;
  bool has_balance = false;
  bool has_read = false;
  bool has_timeout = false;
  bool has_recover = false;

  // As in ProtocolOptions.
  bool own_reads = false;
  std::vector<std::string> unclaimed;
  std::size_t resilience = 0;
};

struct BroadcastKind {
  std::string name;
  std::string summary;
  std::unique_ptr<BroadcastPort> (*make)() = nullptr;
  Json (*to_json)(std::string_view message, const ValueCodec&) = nullptr;
  Bytes (*from_json)(const Json&, const ValueCodec&) = nullptr;
  MessageType message;

  // As in BroadcastOptions.
  bool symmetric = false;
  bool counts_votes = false;
  std::size_t resilience = 0;
  bool tolerates_byzantine = true;
  bool total = true;
};

}  // namespace mtcheck::detail
