// Listens at the processes of one system for what the adversary could use, and for what its forgeries
// achieve.
#pragma once

#include <mtcheck/checker/adversary/repertoire.hpp>

namespace mtcheck::detail {

class Eavesdropper {
 public:
  // Without a repertoire it listens only for what forgeries achieve.
  Eavesdropper(const Subject& subject, Repertoire* repertoire) : subject_(subject), repertoire_(repertoire) {}

  void hear_value(std::string_view value);
  void hear_packet(std::string_view packet);

  // Runs a handler on a forged message, and notes whether it changed anything.
  template <class Port, class Handler>
  void watch(Layer layer, const Port& port, std::string_view message, Effects& out, Handler handler) {
    const std::optional<std::string> kind = doubt(layer, message);
    if (!kind) return handler();
    const std::size_t effects = out.size();
    std::array<Bytes, 2> states;
    port.save(states[0]);
    handler();
    port.save(states[1]);
    if (out.size() > effects || states[0] != states[1]) dispel(layer, *kind);
  }

  // Rehearsing runs handlers, so what was heard is examined here and not within a step.
  const Overheard& overheard();

 private:
  // Returns the kind of a forged message, unless that kind is known to change states.
  std::optional<std::string> doubt(Layer layer, std::string_view message);
  void dispel(Layer layer, const std::string& kind);

  const Subject& subject_;
  Repertoire* repertoire_;
  std::set<Bytes, std::less<>> values_;
  std::set<Bytes, std::less<>> packets_;
  std::array<std::map<std::string, bool>, 2> effective_;  // by layer
  Overheard overheard_;
};

// A kind of subject whose adversary makes messages up from their types, and learns from an eavesdropper.
class ForgingKind : public SubjectKind {
 public:
  [[nodiscard]] std::optional<Subject> with_stronger_adversary(const Subject& subject,
                                                               const Overheard& overheard) const override;
  [[nodiscard]] AdversaryAccount account_for_adversary(const Subject& subject,
                                                       const Overheard& overheard) const override;
};

}  // namespace mtcheck::detail
