// The links between nodes on the wall clock: when each message arrives, and which are lost or doubled.
#pragma once

#include <mtcheck/checker/subject/recording.hpp>
#include <mtcheck/generators/bounds.hpp>
#include <mtcheck/generators/random.hpp>

#include <map>

namespace mtcheck::detail {

// Of a bounded fault, says when the next is due, so that they spread over a run of any size.
class FaultQuota {
 public:
  FaultQuota(std::uint32_t bound, Random& random)
      : bound_(bound), head_start_(static_cast<double>(random.below(1000)) / 1000) {}
  // `progress` goes from 0 to 1.
  [[nodiscard]] bool due(double progress) const { return used_ + 1 <= progress * bound_ + head_start_; }
  [[nodiscard]] bool unused() const { return used_ == 0; }
  void use() { ++used_; }

 private:
  std::uint32_t bound_;
  double head_start_;
  std::uint32_t used_ = 0;
};

// A partition delays messages and loses none, since only `drops` allows a loss. Every fault ends with the
// run.
class RealNetwork {
 public:
  struct Parcel {
    ProcessId from;
    ProcessId to;
    std::string line;
  };

  RealNetwork(const Bounds& bounds, const WallClockPlan& plan, Random& random, Recording& recording);

  void send(Parcel parcel, RunTime now, double progress);
  std::optional<Parcel> take_arrived(RunTime now);
  [[nodiscard]] RunTime next_arrival() const;
  // Until the run ends.
  void cut_off(ProcessId p, RunTime now);
  // The node that is cut off, unless it has since written twice to one peer.
  [[nodiscard]] ProcessSet yet_to_repeat() const { return written_twice_ ? ProcessSet() : cut_off_; }
  // On lossy channels, some of what it has in flight is lost.
  void sender_crashed(ProcessId p);

 private:
  struct Partition {
    RunTime start{};
    RunTime end{};
    ProcessSet side;
  };

  RunTime up_to(RunTime longest);
  RunTime latency();
  RunTime link_opens(ProcessId from, ProcessId to, RunTime now);
  bool strikes(FaultQuota& quota, double progress);
  void schedule(Parcel parcel, RunTime arrival);

  const Bounds& bounds_;
  const WallClockPlan& plan_;
  Random& random_;
  Recording& recording_;
  RunTime end_;
  std::vector<FaultQuota> drops_;
  std::vector<FaultQuota> duplicates_;
  Partition partition_;  // the present or the next
  bool partition_noted_ = false;
  ProcessSet cut_off_;
  ProcessSet written_to_;
  bool written_twice_ = false;
  std::multimap<RunTime, Parcel> in_flight_;
  std::map<std::pair<ProcessId, ProcessId>, RunTime> last_arrival_;
};

}  // namespace mtcheck::detail
