// Decides which of the things that can happen happens next.
#pragma once

#include <mtcheck/generators/plan.hpp>
#include <mtcheck/generators/random.hpp>

namespace mtcheck::detail {

// Something that can happen at `to`. What `kind` and `index` mean is up to the driver.
struct Ticket {
  std::uint32_t kind = 0;
  std::uint32_t index = 0;
  ProcessId from;
  ProcessId to;
};

// Every ticket comes out in the end, so each kind is fair in a finite run.
class Scheduler {
 public:
  Scheduler(const Schedule& schedule, std::size_t n, std::size_t expected_steps);

  [[nodiscard]] bool empty() const { return entries_.empty(); }
  void add(const Ticket& ticket);
  Ticket take();

 private:
  struct Entry {
    std::uint64_t due;
    Ticket ticket;
    bool operator<(const Entry& other) const { return due > other.due; }
  };

  std::uint64_t due(const Ticket& ticket);
  void demote(ProcessId p);

  SchedulerKind kind_;
  Random random_;
  std::size_t n_;
  std::size_t expected_steps_;
  std::vector<Entry> entries_;  // a heap, unless the kind is uniform
  std::uint64_t now_ = 0;

  std::vector<std::uint64_t> ranks_;  // priorities: the lowest runs
  std::uint64_t next_rank_ = 0;
  std::size_t changes_ = 0;
  std::vector<ProcessSet> slow_;  // slow links: for each sender, the receivers
  ProcessSet side_;               // partitions
  std::uint64_t heals_at_ = 0;
};

}  // namespace mtcheck::detail
