// Turns palettes and choices into the messages that a Byzantine process sends to a stack.
#pragma once

#include <mtcheck/checker/system/subject.hpp>
#include <mtcheck/checker/system/system.hpp>
#include <mtcheck/generators/palettes.hpp>

namespace mtcheck::detail {

// The subject must outlive it.
class Forger {
 public:
  explicit Forger(const Subject& subject);

  // Any message of the ledger, and all of them.
  [[nodiscard]] Value value(const Choose& choose) const;
  [[nodiscard]] std::vector<Value> alphabet() const;
  // The instances in which messages can be forged. Over `ideal` only floods can be, and only the honest ones.
  [[nodiscard]] std::vector<TransferId> instances() const;
  [[nodiscard]] ProcessSet receivers(ProcessId forger) const;

  // Any message of the broadcast that carries one of `values`, and all of them.
  [[nodiscard]] Bytes packet(TransferId instance, const std::vector<Value>& values,
                             const Choose& choose) const;
  [[nodiscard]] std::vector<Bytes> packets(TransferId instance, const std::vector<Value>& values) const;
  // The packet as it travels when `source` sends it to all, or any flood that carries it.
  [[nodiscard]] Bytes from_source(ProcessId source, Bytes packet) const;
  [[nodiscard]] Bytes any_flood(ProcessId forger, std::optional<ProcessId> source, Bytes packet,
                                const Choose& choose) const;

  [[nodiscard]] Adversary adversary(const Palette& palette) const;
  [[nodiscard]] bool can_forge(ProcessId to, const Input& input) const;

 private:
  const Subject& subject_;
  ForgedDomain domain_;
};

}  // namespace mtcheck::detail
