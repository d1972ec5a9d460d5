#include <mtcheck/checker/stack/stack_kind.hpp>

#include <mtcheck/checker/adversary/eavesdropper.hpp>
#include <mtcheck/checker/stack/layering.hpp>
#include <mtcheck/checker/stack/stack_system.hpp>
#include <mtcheck/generators/connectivity.hpp>
#include <mtcheck/src/text.hpp>

#include <fmt/core.h>

namespace mtcheck::detail {
namespace {

class StackKind final : public ForgingKind {
 public:
  [[nodiscard]] std::unique_ptr<PaymentSystem> make_system(const Subject& subject,
                                                           const SystemOptions& options,
                                                           const Budget& budget) const override {
    return make_stack_system(subject, options, budget);
  }

  [[nodiscard]] Abilities abilities(const Subject& subject) const override {
    const Bounds& bounds = subject.bounds;
    const std::set<std::string>& added = subject.catalog->detail_entries().added;
    return {.shows_broadcasts = true,
            .reports_transfers = true,
            .splits = bounds.has_accounts() && !bounds.script,
            .has_cheap_steps = true,
            .has_foreign_handlers = added.contains("--ledger " + bounds.ledger) ||
                                    added.contains("--broadcast " + bounds.broadcast),
            .forges = bounds.forges(),
            .resilience = subject.broadcast->resilience,
            .has_network = !bounds.is_ideal() || bounds.links};
  }

  [[nodiscard]] std::vector<std::string> warnings(const Subject& subject) const override {
    const Bounds& bounds = subject.bounds;
    std::vector<std::string> warnings;
    warn_of_unused_code(subject, warnings);
    warn_of_tolerance(bounds, bounds.broadcast, subject.broadcast->resilience, warnings);
    if (!bounds.byzantine.empty() && !subject.broadcast->tolerates_byzantine)
      warnings.push_back(fmt::format("{} is not made for Byzantine faults", bounds.broadcast));
    if (bounds.links && connectivity(*bounds.links) < 2 * bounds.t + 1) {
      warnings.push_back(fmt::format("the network is {}-connected, but path flooding needs 2t+1 = {}",
                                     connectivity(*bounds.links), 2 * bounds.t + 1));
    }
    if (bounds.is_ideal() && !bounds.links && bounds.channels == Channels::lossy)
      warnings.emplace_back("the ideal broadcast loses nothing, even on lossy channels");
    return warnings;
  }

  // Sends go out from p1 upward, so a crash among them tells the processes apart.
  [[nodiscard]] std::optional<Promises> symmetry(const Subject& subject) const override {
    const Bounds& bounds = subject.bounds;
    if (bounds.links || (bounds.crashes > 0 && !bounds.is_ideal()) || !subject.overheard.empty()) return {};
    if (subject.judges_whole_histories()) return {};
    Promises needed;
    if (bounds.has_accounts()) needed.insert(Promise::symmetric_ledger);
    if (!bounds.is_ideal()) needed.insert(Promise::symmetric_broadcast);
    for (const Promise promise : needed) {
      const bool is_made =
          promise == Promise::symmetric_ledger ? subject.ledger->symmetric : subject.broadcast->symmetric;
      if (!subject.relies_on(promise, is_made)) return {};
    }
    return account_for_adversary(subject, {}).favours_processes ? std::nullopt : std::optional(needed);
  }

  [[nodiscard]] Layering layers(const Subject& subject, bool use_symmetry) const override {
    return layers_of_stack(subject, use_symmetry);
  }
};

}  // namespace

const SubjectKind& stack_kind() {
  static const StackKind kind;
  return kind;
}

}  // namespace mtcheck::detail
