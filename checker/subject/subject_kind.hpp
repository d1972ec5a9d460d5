// All that differs between a ledger over a broadcast, a whole-process protocol and an outside node. Drivers
// ask this, and never which of them they have.
#pragma once

#include <mtcheck/checker/subject/payment_system.hpp>
#include <mtcheck/checker/subject/recording.hpp>

namespace mtcheck::detail {

struct Abilities {
  bool shows_broadcasts = false;
  bool reports_transfers = false;     // it can call applied(), so the monitor may answer for all reads
  bool splits = false;                // a search can be split by the clients' choices, and its parts kept
  bool has_cheap_steps = false;       // hundreds of random runs cost next to nothing
  bool has_foreign_handlers = false;  // code that did not come with mtcheck runs in this process
  bool forges = false;                // its adversary makes messages up, and can learn
  std::size_t resilience = 0;         // it needs n > resilience * t; 0 if that is not known
  bool has_network = true;            // its messages can be lost and repeated
  bool has_timers = false;            // as Machine::timeout()
  bool recovers = false;              // as Machine::restart()
  // Its adversary has no palettes, so the forgeries cost more than any reads, and a search may never end.
  bool forges_all_at_once = false;
};

// Where the adversary was cut short, for the bounds, and which of its messages never did anything.
struct AdversaryAccount {
  std::vector<std::string> cuts;
  std::vector<std::string> warnings;
  bool favours_processes = false;
};

// Smaller subjects which together imply the whole: if each holds, so does it.
struct Layering {
  struct Layer {
    Subject subject;
    Palettes::Extent adversaries = Palettes::Extent::gradual;
  };
  std::vector<Layer> layers;  // the lemmas, and last the rest
  std::vector<std::string> notes;
  Promises promises;        // that it rests on
  Refutations refutations;  // of those; there are no layers then
};

// While it lives, systems share what their processes have answered.
class SharedAnswers {
 public:
  virtual ~SharedAnswers() = default;
  // Throws InputError if those are not what fresh processes answer, and OutOfBudget.
  virtual void audit() const {}
};

class SubjectKind {
 public:
  virtual ~SubjectKind() = default;

  // The budget must outlive it.
  [[nodiscard]] virtual std::unique_ptr<PaymentSystem> make_system(const Subject& subject,
                                                                   const SystemOptions& options,
                                                                   const Budget& budget) const = 0;
  [[nodiscard]] virtual Abilities abilities(const Subject& subject) const = 0;
  // What the user should know before they read the verdict.
  [[nodiscard]] virtual std::vector<std::string> warnings(const Subject& /*subject*/) const { return {}; }

  // The promises by which renaming its processes, and the bounds with them, turns each run into a run.
  // Nothing if it does not.
  [[nodiscard]] virtual std::optional<Promises> symmetry(const Subject& /*subject*/) const { return {}; }
  [[nodiscard]] virtual Layering layers(const Subject& /*subject*/, bool /*use_symmetry*/) const {
    return {};
  }

  // `overheard` is from runs with the subject's adversary. Nothing if it would make that no stronger.
  [[nodiscard]] virtual std::optional<Subject> with_stronger_adversary(const Subject& /*subject*/,
                                                                       const Overheard& /*overheard*/) const {
    return {};
  }
  [[nodiscard]] virtual AdversaryAccount account_for_adversary(const Subject& /*subject*/,
                                                               const Overheard& /*overheard*/) const {
    return {};
  }

  // For the systems of one search, and for those of this thread's shrinker. Nothing if steps are cheap.
  [[nodiscard]] virtual std::unique_ptr<SharedAnswers> share_in_search(const Subject& /*subject*/,
                                                                       const Budget& /*budget*/) const {
    return {};
  }
  [[nodiscard]] virtual std::unique_ptr<SharedAnswers> share_in_shrinking() const { return {}; }

  // What every verdict takes for granted, if anything. The test throws InputError if that is false, and
  // returns why if it cannot tell.
  [[nodiscard]] virtual std::string assumption() const { return {}; }
  [[nodiscard]] virtual std::string test_assumption(const Subject& /*subject*/,
                                                    const Budget& /*budget*/) const {
    return {};
  }

  // One run on the wall clock, for bounds that have `wall_clock`.
  [[nodiscard]] virtual Recording record(const Subject& /*subject*/, const WallClockPlan& /*plan*/,
                                         const Budget& /*budget*/) const {
    throw InputError("wall-clock: only a node runs on the wall clock; remove it");
  }
};

inline std::unique_ptr<PaymentSystem> make_system(const Subject& subject, const SystemOptions& options,
                                                  const Budget& budget) {
  return subject.kind->make_system(subject, options, budget);
}

inline Abilities abilities_of(const Subject& subject) { return subject.kind->abilities(subject); }

// That the faults may be more than t, or t more than the protocol's resilience allows.
void warn_of_tolerance(const Bounds& bounds, const std::string& name, std::size_t resilience,
                       std::vector<std::string>& warnings);
// That the catalog has a user's protocol, and the subject does not name it.
void warn_of_unused_code(const Subject& subject, std::vector<std::string>& warnings);

}  // namespace mtcheck::detail
