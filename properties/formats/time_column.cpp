#include <mtcheck/properties/formats/time_column.hpp>

#include <mtcheck/properties/formats/readers.hpp>

#include <fmt/core.h>

#include <algorithm>

namespace mtcheck::detail {

WrittenTime TimeColumn::parse(std::string_view text, std::string_view what, const Place& place) {
  const WrittenTime time = parse_time(text, notation_, what, place);
  if (clock_.value_or(time.instant.clock) != time.instant.clock) {
    place.fail(
        fmt::format("{} {} cannot be compared with the earlier times; write all as numbers, all with a "
                    "time zone, or all without",
                    what, excerpt(text)));
  }
  clock_ = time.instant.clock;
  if (time.order == WrittenTime::Order::open) return time;
  if (order_ != WrittenTime::Order::open && order_ != time.order) {
    place.fail(fmt::format(
        "{} {} has day and month the other way round than an earlier date; write all as 2026-03-14", what,
        excerpt(text)));
  }
  order_ = time.order;
  return time;
}

void TimeColumn::read(std::optional<std::string_view> start, std::optional<std::string_view> end,
                      Operation& op, std::size_t index, const Place& place) {
  for (const bool is_end : {false, true}) {
    if (!(is_end ? end : start)) continue;
    try {
      const WrittenTime time = parse(is_end ? *end : *start, is_end ? "end" : "start", place);
      (is_end ? op.end : op.start) = time.instant.whole;
      if (time.instant.fraction != 0 || time.if_month_first != 0)
        append_within(details_, {index, is_end, time.instant.fraction, time.if_month_first}, budget_);
    } catch (const InputError& error) {
      if (needed_) throw;
      if (first_complaint_.empty()) first_complaint_ = error.what();
    }
  }
}

void TimeColumn::complain(const Place& place, const std::string& complaint) {
  if (needed_) place.fail(complaint);
  if (first_complaint_.empty())
    first_complaint_ = fmt::format("{}:{}: {}", place.source, place.line, complaint);
}

void TimeColumn::settle_date_order(History& history, std::string_view source) {
  const auto doubtful =
      std::ranges::find_if(details_, [](const Detail& detail) { return detail.if_month_first != 0; });
  if (doubtful == details_.end() || order_ == WrittenTime::Order::day_first) return;
  std::size_t times = 0;
  for (const Operation& op : history.operations) times += (op.start ? 1 : 0) + (op.end ? 1 : 0);
  const auto alike = [&](const Detail& detail) { return detail.if_month_first == doubtful->if_month_first; };
  if (order_ == WrittenTime::Order::month_first) {
    for (const Detail& detail : details_) {
      Operation& op = history.operations[detail.operation];
      *(detail.is_end ? op.end : op.start) += detail.if_month_first;
    }
  } else if (details_.size() < times || !std::ranges::all_of(details_, alike)) {
    complain({source, history.operations[doubtful->operation].line},
             "the date is ambiguous: no date of the file shows whether days or months come first; write them "
             "as 2026-03-04");
    details_.clear();
    for (Operation& op : history.operations) op.start = op.end = std::nullopt;
  }
}

// Ranks keep the order where ticks would overflow.
void TimeColumn::count_in_ticks(History& history) {
  std::int64_t tick = Instant::fraction_unit;
  for (const Detail& detail : details_) {
    for (; detail.fraction % tick != 0; tick /= 10) ++history.clock.places;
  }
  if (history.clock.places == 0) return;
  std::vector<std::pair<__int128, std::int64_t*>> times;
  budget_.reserve(2 * history.operations.size() * sizeof(times[0]));
  auto detail = details_.begin();
  for (std::size_t index = 0; index < history.operations.size(); ++index) {
    for (const bool is_end : {false, true}) {
      std::optional<std::int64_t>& time =
          is_end ? history.operations[index].end : history.operations[index].start;
      if (!time) continue;
      const bool detailed =
          detail != details_.end() && detail->operation == index && detail->is_end == is_end;
      times.emplace_back(
          (__int128{*time} * Instant::fraction_unit + (detailed ? detail++->fraction : 0)) / tick, &*time);
    }
  }
  if (std::ranges::all_of(
          times, [](const auto& time) { return time.first == static_cast<std::int64_t>(time.first); })) {
    for (const auto& [ticks, time] : times) *time = static_cast<std::int64_t>(ticks);
    return;
  }
  history.clock = {TimeScale::Kind::ranks};
  std::ranges::sort(times);
  std::int64_t rank = 0;
  for (std::size_t k = 0; k < times.size(); ++k) {
    if (k > 0 && times[k - 1].first != times[k].first) ++rank;
    *times[k].second = rank;
  }
}

void TimeColumn::finish(RecordedHistory& recorded, std::string_view source) {
  History& history = recorded.history;
  if (clock_.value_or(Instant::Clock::number) != Instant::Clock::number)
    history.clock.kind = TimeScale::Kind::dates;
  settle_date_order(history, source);
  count_in_ticks(history);
  for (Operation& op : history.operations) {
    if (!op.start || !op.end || *op.start <= *op.end) continue;
    complain({source, op.line}, "the operation ends before it starts; correct its times");
    op.start = op.end = std::nullopt;
  }
  if (!first_complaint_.empty())
    recorded.notes.push_back("ignored some times, which this specification does not need: " +
                             first_complaint_);
}

}  // namespace mtcheck::detail
