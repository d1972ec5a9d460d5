#include <mtcheck/checker/work/crew.hpp>

#include <mtcheck/src/vocabulary.hpp>

#include <sched.h>

#include <exception>
#include <mutex>
#include <system_error>
#include <thread>
#include <vector>

namespace mtcheck::detail {
namespace {

class SharedWork {
 public:
  explicit SharedWork(const Work& work) : work_(work) {}

  void serve() {
    try {
      Work::Worker worker;
      while (const std::optional<Bytes> task = next()) {
        if (!worker) worker = work_.make_worker();
        collect(*task, worker(*task, cancelled_));
      }
    } catch (...) {
      const std::lock_guard lock(mutex_);
      if (!failure_) failure_ = std::current_exception();
      closed_ = true;
      cancelled_ = true;
    }
  }

  void rethrow_failure() const {
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  std::optional<Bytes> next() {
    const std::lock_guard lock(mutex_);
    return closed_ ? std::nullopt : work_.next();
  }

  void collect(const Bytes& task, const Bytes& result) {
    const std::lock_guard lock(mutex_);
    const Work::Flow flow = work_.collect(task, result);
    if (flow != Work::Flow::go_on) closed_ = true;
    if (flow == Work::Flow::cancel) cancelled_ = true;
  }

  const Work& work_;
  std::mutex mutex_;
  bool closed_ = false;
  std::atomic<bool> cancelled_{false};
  std::exception_ptr failure_;
};

class ThreadCrew final : public Crew {
 public:
  explicit ThreadCrew(std::size_t threads) : threads_(threads) {}
  [[nodiscard]] std::size_t workers() const override { return threads_; }
  [[nodiscard]] std::size_t cores_here() const override { return threads_; }

  void share(const Work& work) override {
    SharedWork shared(work);
    std::vector<std::jthread> others;
    try {
      while (!work.one_at_a_time && others.size() + 1 < threads_)
        others.emplace_back([&, replicas = ReplicaNames::current()] {
          const ReplicaNames names(replicas);
          shared.serve();
        });
    } catch (const std::system_error&) {  // NOLINT(bugprone-empty-catch): fewer threads give the same result
    }
    shared.serve();
    others.clear();
    shared.rethrow_failure();
  }

 private:
  std::size_t threads_;
};

std::size_t usable_cores() {
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof cores, &cores) == 0 ? static_cast<std::size_t>(CPU_COUNT(&cores)) : 1;
}

}  // namespace

std::unique_ptr<Crew> make_thread_crew(std::size_t threads) {
  return std::make_unique<ThreadCrew>(threads > 0 ? threads : usable_cores());
}

}  // namespace mtcheck::detail
