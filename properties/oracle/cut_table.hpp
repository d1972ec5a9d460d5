// Storage for the cuts of a search, without an allocation for each.
#pragma once

#include <mtcheck/src/resources/budget.hpp>

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <vector>

namespace mtcheck::detail {

// Rows of numbers, each of which stands for a cut that the search is trying to reach.
class CutTable {
 public:
  struct Row {
    std::int64_t& origin;  // the kept cut that it grew from
    std::int64_t* target;
    std::int64_t* reached;
    std::int64_t* balances;  // at `reached`
  };

  CutTable(std::size_t processes, const Budget& budget) : processes_(processes), budget_(budget) {}

  Row operator[](std::size_t row) {
    std::int64_t* cells = &cells_[row * width()];
    return {cells[0], cells + 1, cells + 1 + processes_, cells + 1 + 2 * processes_};
  }
  [[nodiscard]] std::size_t size() const { return rows_; }
  void truncate(std::size_t rows) { rows_ = rows; }

  std::size_t add() {
    if ((rows_ + 1) * width() > cells_.size()) {
      const std::size_t cells = std::max<std::size_t>(2 * rows_, 8) * width();
      if (cells > unwatched_cells) budget_.reserve(cells * sizeof(std::int64_t));
      cells_.resize(cells);
    }
    return rows_++;
  }
  std::size_t add_copy(const CutTable& source, std::size_t row) {
    const std::size_t added = add();
    std::copy_n(&source.cells_[row * width()], width(), &cells_[added * width()]);
    return added;
  }
  // The last row takes its place.
  void remove(std::size_t row) {
    if (row != --rows_) std::copy_n(&cells_[rows_ * width()], width(), &cells_[row * width()]);
  }

  // Hashes and compares rows by their targets.
  struct ByTarget {
    CutTable* table;
    std::size_t operator()(std::size_t row) const {
      const std::int64_t* target = (*table)[row].target;
      return std::accumulate(target, target + table->processes_, std::size_t{0},
                             [](std::size_t hash, std::int64_t at) { return hash * 0x9E3779B1 + at; });
    }
    bool operator()(std::size_t a, std::size_t b) const {
      return std::equal((*table)[a].target, (*table)[a].target + table->processes_, (*table)[b].target);
    }
  };

 private:
  static constexpr std::size_t unwatched_cells = 1 << 17;
  [[nodiscard]] std::size_t width() const { return 1 + 3 * processes_; }

  std::size_t processes_;
  const Budget& budget_;
  std::size_t rows_ = 0;
  std::vector<std::int64_t> cells_;
};

}  // namespace mtcheck::detail
