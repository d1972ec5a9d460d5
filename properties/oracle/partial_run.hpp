// The start of a serialization of a view, which can be extended and taken back.
#pragma once

#include <mtcheck/properties/oracle/view_search.hpp>

#include <vector>

namespace mtcheck::detail {

class PartialRun {
 public:
  // Stands for the events that are in and the money that was forged. It is the set itself for up to 128
  // events without forgers, and otherwise a sum of random numbers, one for each.
  using Key = unsigned __int128;

  struct KeyHash {
    std::size_t operator()(Key key) const { return static_cast<std::size_t>(key ^ (key >> 64)); }
  };

  explicit PartialRun(const View& view);

  // Each of these goes on to take every observation that fits, which can never be a mistake.
  void take(EventIndex transfer);
  void forge(const ForgedTransfer& transfer);
  void rewind(std::size_t length);

  [[nodiscard]] std::size_t length() const { return trail_.size(); }
  [[nodiscard]] bool complete() const { return required_left_ == 0; }
  [[nodiscard]] std::size_t progress() const { return required_done_; }
  [[nodiscard]] std::size_t observations_left() const { return observations_left_; }
  [[nodiscard]] bool has(EventIndex index) const { return done_[index] != 0; }
  [[nodiscard]] bool admits(EventIndex index) const {
    return view_.admits(view_.events[index], balances_.data());
  }
  [[nodiscard]] std::int64_t balance(std::uint32_t account) const { return balances_[account]; }
  [[nodiscard]] Key key() const { return key_; }
  [[nodiscard]] std::span<const std::int64_t> balances() const { return balances_; }
  [[nodiscard]] std::span<const EventIndex> successors(EventIndex index) const { return successors_[index]; }
  [[nodiscard]] std::uint32_t waiting_for(EventIndex index) const { return waiting_for_[index]; }
  [[nodiscard]] ViewSolution solution() const;

  // The events whose predecessors are all in, in no particular order.
  [[nodiscard]] const std::vector<EventIndex>& ready_observations() const { return ready_observations_; }
  [[nodiscard]] const std::vector<EventIndex>& ready_transfers() const { return ready_transfers_; }
  [[nodiscard]] const std::vector<EventIndex>& ready_doubtful() const { return ready_doubtful_; }

 private:
  std::vector<EventIndex>& ready_list(EventIndex index);
  void make_ready(EventIndex index);
  void make_unready(EventIndex index);
  void append(EventIndex index);
  void remove_last();
  void observe();
  void count(const ViewEvent& event, int change);
  void move_forged(const ForgedTransfer& transfer, std::int64_t sign);
  [[nodiscard]] Key weight(std::size_t index) const;

  const View& view_;
  Adjacency successors_;
  std::vector<std::int64_t> balances_;
  std::vector<std::uint32_t> waiting_for_;
  std::vector<std::uint32_t> slot_;  // in its ready list
  std::vector<char> done_;
  std::vector<EventIndex> ready_observations_;
  std::vector<EventIndex> ready_transfers_;
  std::vector<EventIndex> ready_doubtful_;
  std::vector<EventIndex> trail_;  // no_index stands for the next of forged_
  std::vector<ForgedTransfer> forged_;
  std::size_t required_left_ = 0;
  std::size_t required_done_ = 0;
  std::size_t observations_left_ = 0;
  Key key_ = 0;
};

}  // namespace mtcheck::detail
