// The system of a scenario whose processes are outside nodes.
#pragma once

#include <mtcheck/checker/system/payment_system.hpp>

#include <deque>
#include <functional>

namespace mtcheck::detail {

class NodeStates;
class SnapshotGraph;

std::unique_ptr<PaymentSystem> make_node_system(const Subject& subject, const SystemOptions& options,
                                                const Budget& budget);

// While it lives, the searched systems that are made with this budget share what their nodes have answered.
class NodeMemory {
 public:
  NodeMemory(const Subject& subject, const Budget& budget);
  // Throws InputError if those answers are not what the nodes give without restore, and OutOfBudget.
  void audit() const;

 private:
  std::vector<std::shared_ptr<SnapshotGraph>> graphs_;
};

// While it lives, this thread's systems that keep time share their children and what those have answered.
// The shrinker tries the same few scenarios again and again, and starting a child is what it waits for.
class SharedChildren {
 public:
  SharedChildren();
  ~SharedChildren();
  SharedChildren(const SharedChildren&) = delete;
  SharedChildren& operator=(const SharedChildren&) = delete;

  static std::shared_ptr<NodeStates> find_or_make(Bytes key,
                                                  const std::function<std::shared_ptr<NodeStates>()>& make);

 private:
  std::deque<std::pair<Bytes, std::shared_ptr<NodeStates>>> recent_;
};

}  // namespace mtcheck::detail
