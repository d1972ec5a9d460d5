#include <mtcheck/checker/node/node_kind.hpp>

#include <mtcheck/checker/node/node_system.hpp>

namespace mtcheck::detail {
namespace {

class NodeKind final : public SubjectKind {
 public:
  [[nodiscard]] std::unique_ptr<PaymentSystem> make_system(const Subject& subject,
                                                           const SystemOptions& options,
                                                           const Budget& budget) const override {
    return make_node_system(subject, options, budget);
  }
  [[nodiscard]] Abilities abilities(const Subject& /*subject*/) const override { return {}; }
  [[nodiscard]] std::unique_ptr<SharedAnswers> share_in_search(const Subject& subject,
                                                               const Budget& budget) const override {
    return std::make_unique<NodeMemory>(subject, budget);
  }
  [[nodiscard]] std::unique_ptr<SharedAnswers> share_in_shrinking() const override {
    return std::make_unique<SharedChildren>();
  }
};

}  // namespace

const SubjectKind& node_kind() {
  static const NodeKind kind;
  return kind;
}

}  // namespace mtcheck::detail
