// What the reads still to come say about a cut of a monotone view.
//
// A cut that runs ahead in one process shows that process poorer than the next read of its account does, and
// can be mended only by running ahead in all the others, until the viewer has received more than it will ever
// read. So the search prefers cuts whose balances are near the next reads.
#pragma once

#include <mtcheck/properties/oracle/view.hpp>

#include <span>
#include <vector>

namespace mtcheck::detail {

class Lookahead {
 public:
  // Factors on the penalties for missing the current read and later ones.
  struct Emphasis {
    double present = 1;
    double future = 1;
  };

  Lookahead(const View& view, std::span<const EventIndex> own_events);

  // The next operation of the viewer is its number `level`.
  void move_to(std::size_t level, Emphasis emphasis);

  // Whether the viewer is already richer than a later read or abort allows. No larger cut can mend that.
  [[nodiscard]] bool rules_out(const std::int64_t* balances) const {
    return balances[own_] > levels_[level_].ceiling;
  }

  // A guess, in events, at what these balances will cost. It only orders the search.
  [[nodiscard]] double penalty(const std::int64_t* balances) const;
  // Likewise, for transfers of one process that wait for funds.
  [[nodiscard]] double penalty_for_waiting(std::int64_t transfers, WideSum missing) const;

 private:
  struct Level {
    WideSum spent;    // by the viewer before it
    WideSum ceiling;  // of the viewer's balance
  };
  struct Read {
    std::uint32_t account;
    std::size_t level;
    std::int64_t balance;
    auto operator<=>(const Read&) const = default;
  };
  struct Aim {
    std::uint32_t account;
    double balance;
    double levels_away;
  };

  std::uint32_t own_;
  std::uint32_t accounts_;
  std::vector<Level> levels_;
  std::vector<Read> reads_;  // sorted
  double usual_amount_ = 1;
  double income_per_level_ = 0;
  std::size_t level_ = 0;
  Emphasis emphasis_;
  std::vector<Aim> aims_;  // the next read of each account that has one
};

}  // namespace mtcheck::detail
