#include <mtcheck/checker/node/node_kind.hpp>

#include <mtcheck/checker/node/node_system.hpp>
#include <mtcheck/checker/node/own_timers.hpp>
#include <mtcheck/checker/node/real_run.hpp>

namespace mtcheck::detail {
namespace {

class NodeKind final : public SubjectKind {
 public:
  [[nodiscard]] std::unique_ptr<PaymentSystem> make_system(const Subject& subject,
                                                           const SystemOptions& options,
                                                           const Budget& budget) const override {
    return make_node_system(subject, options, budget);
  }
  [[nodiscard]] Abilities abilities(const Subject& /*subject*/) const override {
    return {.has_timers = true, .recovers = true};
  }
  [[nodiscard]] std::unique_ptr<SharedAnswers> share_in_search(const Subject& subject,
                                                               const Budget& budget) const override {
    return std::make_unique<NodeMemory>(subject, budget);
  }
  [[nodiscard]] std::unique_ptr<SharedAnswers> share_in_shrinking() const override {
    return std::make_unique<SharedChildren>();
  }
  [[nodiscard]] std::string assumption() const override {
    return "this assumes that the node has no timers of its own; if it has, use fuzz --wall-clock S";
  }
  [[nodiscard]] std::string test_assumption(const Subject& subject, const Budget& budget) const override {
    return look_for_own_timers(subject.bounds, budget);
  }
  [[nodiscard]] Recording record(const Subject& subject, const WallClockPlan& plan,
                                 const Budget& budget) const override {
    return record_real_run(subject, plan, budget);
  }
};

}  // namespace

const SubjectKind& node_kind() {
  static const NodeKind kind;
  return kind;
}

}  // namespace mtcheck::detail
