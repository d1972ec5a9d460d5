// Who does the work: the threads of this process, or the ranks of an MPI job.
#pragma once

#include <mtcheck/src/reflect/bytes.hpp>

#include <atomic>
#include <functional>
#include <memory>
#include <optional>

namespace mtcheck::detail {

// Tasks and results are bytes, so that they can cross between machines. Workers share nothing else.
struct Work {
  enum class Flow : std::uint8_t {
    go_on,
    finish_started,  // hand out no more
    cancel,          // and tell the busy workers to give up
  };
  using Worker = std::function<Bytes(const Bytes& task, const std::atomic<bool>& cancelled)>;

  // These two are called only at the leader, and one at a time.
  std::function<std::optional<Bytes>()> next;
  std::function<Flow(const Bytes& task, const Bytes& result)> collect;

  std::function<Worker()> make_worker;
  bool one_at_a_time = false;  // when memory is short
};

// Every rank runs the same program, and calls share() and agree() in the same order.
class Crew {
 public:
  virtual ~Crew() = default;
  [[nodiscard]] virtual std::size_t workers() const = 0;
  // Those that this process may use.
  [[nodiscard]] virtual std::size_t cores_here() const { return 1; }
  [[nodiscard]] virtual bool leads() const { return true; }
  virtual void share(const Work& work) = 0;
  // Gives every rank the leader's bytes.
  virtual Bytes agree(Bytes leaders) { return leaders; }
};

// 0 threads means one for each core that this process may use.
std::unique_ptr<Crew> make_thread_crew(std::size_t threads);

// For the progress line.
struct Progress {
  std::atomic<std::uint64_t> done{0};  // search nodes, or runs
  std::atomic<double> share{0};
};

}  // namespace mtcheck::detail
