// The times of one file. Only all of them together settle the precision, and whether days or months come
// first.
#pragma once

#include <mtcheck/properties/formats/recorded_history.hpp>

namespace mtcheck::detail {

class TimeColumn {
 public:
  // Unless the times are `needed`, one that is wrong is dropped, with a note.
  TimeColumn(Notation notation, bool needed, const Budget& budget)
      : notation_(notation), needed_(needed), budget_(budget) {}

  // `index` is where the operation will stand in the history.
  void read(std::optional<std::string_view> start, std::optional<std::string_view> end, Operation& op,
            std::size_t index, const Place& place);
  void finish(RecordedHistory& recorded, std::string_view source);

 private:
  // What the whole seconds in the operation leave out.
  struct Detail {
    std::size_t operation;
    bool is_end;
    std::int64_t fraction;
    std::int64_t if_month_first;
  };

  WrittenTime parse(std::string_view text, std::string_view what, const Place& place);
  void complain(const Place& place, const std::string& complaint);
  void settle_date_order(History& history, std::string_view source);
  void count_in_ticks(History& history);

  Notation notation_;
  bool needed_;
  const Budget& budget_;
  std::optional<Instant::Clock> clock_;
  WrittenTime::Order order_ = WrittenTime::Order::open;
  std::vector<Detail> details_;
  std::string first_complaint_;
};

}  // namespace mtcheck::detail
