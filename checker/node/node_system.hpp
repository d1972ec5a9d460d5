// The system of a scenario whose processes are outside nodes.
#pragma once

#include <mtcheck/checker/subject/subject_kind.hpp>

#include <deque>
#include <functional>

namespace mtcheck::detail {

class NodeStates;
class SnapshotGraph;

std::unique_ptr<PaymentSystem> make_node_system(const Subject& subject, const SystemOptions& options,
                                                const Budget& budget);

// While it lives, the searched systems that are made with this budget share what their nodes have answered.
class NodeMemory final : public SharedAnswers {
 public:
  NodeMemory(const Subject& subject, const Budget& budget);
  void audit() const override;

 private:
  std::vector<std::shared_ptr<SnapshotGraph>> graphs_;
};

// While it lives, this thread's systems that keep time share their children and what those have answered.
// The shrinker tries the same few scenarios again and again, and starting a child is what it waits for.
class SharedChildren final : public SharedAnswers {
 public:
  SharedChildren();
  ~SharedChildren() override;
  SharedChildren(const SharedChildren&) = delete;
  SharedChildren& operator=(const SharedChildren&) = delete;

  static std::shared_ptr<NodeStates> find_or_make(Bytes key,
                                                  const std::function<std::shared_ptr<NodeStates>()>& make);

 private:
  std::deque<std::pair<Bytes, std::shared_ptr<NodeStates>>> recent_;
};

}  // namespace mtcheck::detail
