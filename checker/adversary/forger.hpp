// Turns palettes and choices into the messages that a Byzantine process sends to a stack.
#pragma once

#include <mtcheck/checker/adversary/repertoire.hpp>
#include <mtcheck/generators/palettes.hpp>

namespace mtcheck::detail {

// The subject must outlive it.
class Forger {
 public:
  explicit Forger(const Subject& subject);

  Repertoire& repertoire() { return repertoire_; }
  [[nodiscard]] const Repertoire& repertoire() const { return repertoire_; }

  // The instances in which messages can be forged. Over `ideal` only floods can be, and only the honest ones.
  [[nodiscard]] std::vector<TransferId> instances() const;
  [[nodiscard]] ProcessSet receivers(ProcessId forger) const;

  // The packet as it travels when `source` sends it to all, or any flood that carries it.
  [[nodiscard]] Bytes from_source(ProcessId source, Bytes packet) const;
  [[nodiscard]] Bytes any_flood(ProcessId forger, std::optional<ProcessId> source, Bytes packet,
                                const Choose& choose) const;

  Adversary adversary(const Palette& palette, std::size_t oddity);
  // What it can send besides, with the signatures that were sent.
  std::vector<Forgery> forgeries_with(const Palette& palette, std::size_t oddity, Keyring sent);
  // The instance and the broadcast's message in what travels.
  [[nodiscard]] std::pair<TransferId, Bytes> unwrap(const Bytes& body) const;
  [[nodiscard]] bool can_forge(ProcessId to, const Input& input) const;

 private:
  void add_forgeries(const Palette& palette, TransferId instance, const Bytes& message,
                     std::vector<Forgery>& forgeries) const;
  void add_signatures_of_siblings(TransferId instance, const std::vector<Value>& values, Keyring& sent);

  const Subject& subject_;
  Repertoire repertoire_;
};

}  // namespace mtcheck::detail
