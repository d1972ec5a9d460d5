#include <mtcheck/checker/node/node_system.hpp>
#include <mtcheck/checker/system/payment_system.hpp>

namespace mtcheck::detail {

std::unique_ptr<PaymentSystem> make_system(const Subject& subject, const SystemOptions& options,
                                           const Budget& budget) {
  if (subject.outside()) return make_node_system(subject, options, budget);
  return std::make_unique<PaymentSystem>(subject, options, budget);
}

}  // namespace mtcheck::detail
