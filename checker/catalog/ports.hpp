// Ledgers and broadcasts with their types erased, so that any pair composes without being compiled together.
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

// What reflection can tell of a ledger's message: its first process and amount, and its other integers.
struct MessageSummary {
  std::optional<ProcessId> payee;
  std::optional<Amount> amount;
  std::uint64_t control_integers = 0;
};

// A user's condition on the state of their ledger.
struct Predicate {
  std::string name;
  std::function<bool(const void* ledger, const Setup&)> test;
};

struct LedgerKind {
  std::string name;
  std::string summary;
  std::unique_ptr<LedgerPort> (*make)() = nullptr;
  ValueCodec codec;
  MessageType message;
  MessageSummary (*summarise)(std::string_view value) = nullptr;
  std::vector<Predicate> invariants;
  std::vector<Predicate> goals;

  // As in LedgerOptions.
  bool symmetric = false;
  bool buffers = false;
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
};

}  // namespace mtcheck::detail
