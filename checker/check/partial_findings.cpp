#include <mtcheck/checker/check/partial_findings.hpp>

#include <mtcheck/properties/history/describe.hpp>
#include <mtcheck/properties/relations/term.hpp>

#include <fmt/core.h>

namespace mtcheck::detail {

PartialFindings::PartialFindings(const History& history, const Specification& spec, Decide decide,
                                 double seconds, const std::atomic<double>& share, const Budget& budget)
    : history_(history), spec_(spec), decide_(std::move(decide)), budget_(budget) {
  constexpr double longest_wait = 30;
  const std::chrono::duration<double> wait(std::min(seconds / 3, longest_wait));
  notes_ = std::async(std::launch::async | std::launch::deferred,
                      [this, wait, seconds, &share, ended = main_search_ended_.get_future()] {
                        ended.wait_for(wait * 3 / 4);
                        double before = 0;
                        do {
                          before = share;
                          ended.wait_for(wait / 4);
                        } while (share > before && budget_.elapsed_seconds() < seconds * 2 / 3);
                        return needless_ ? std::vector<std::string>() : search();
                      });
}

PartialFindings::~PartialFindings() {
  if (!notes_.valid()) return;
  needless_ = true;
  main_search_ended_.set_value();
  notes_.wait();
}

std::vector<std::string> PartialFindings::finish(bool wanted) {
  needless_ = !wanted;
  main_search_ended_.set_value();
  std::vector<std::string> notes = notes_.get();
  if (!wanted) notes.clear();
  return notes;
}

// Such as ", at line 7", if the history fails the specification.
std::optional<std::string> PartialFindings::place_of_failure(const Specification& stronger) {
  const Effort::Watcher watcher = [this](std::uint64_t) {
    if (needless_) throw OutOfBudget(OutOfBudget::Cause::interrupt, "the verdict is known");
  };
  InferredJudgement decided =
      decide_(stronger, {.steps = 10'000'000 + 2'000 * history_.operations.size(), .watcher = watcher});
  if (decided.judgement.verdict != Verdict::violated) return {};
  History history = history_;
  history.init = std::move(decided.init);
  const Explanation why =
      explain(history, stronger, budget_,
              {.obstacle = decided.judgement.obstacle, .seconds_to_polish = 0, .watcher = watcher});
  return why.operation ? fmt::format(", at line {}", history.operations[*why.operation].line) : "";
}

std::vector<std::string> PartialFindings::search() {
  std::vector<std::int64_t> starts;
  for (const Operation& op : history_.operations) {
    if (op.start && op.end) starts.push_back(*op.start);
  }
  if (starts.empty() || (spec_.shared == Specification::Shared::everything && spec_.real_time)) return {};
  std::vector<std::string> notes;
  Specification linearizable = spec_;
  linearizable.shared = Specification::Shared::everything;
  linearizable.real_time = true;
  linearizable.order = Specification::Order::process;
  linearizable.respects.clear();
  const std::optional<std::string> place = place_of_failure(linearizable);
  if (!place) return notes;
  notes.push_back("it fails under linearizable" + *place + "; --spec linearizable shows it");
  if (history_.clock.kind == TimeScale::Kind::ranks) return notes;

  // Round gaps, from some operations' worth of time upward, until the history may pass.
  const auto [first, last] = std::ranges::minmax(starts);
  const std::int64_t duration = (Amount{last} - Amount{first}).value;
  std::int64_t decade = 1;
  while (decade < duration / std::ssize(starts) && decade < duration / 10) decade *= 10;
  for (; decade <= duration / 10; decade *= 10) {
    for (const std::int64_t ticks : {decade, 3 * decade}) {
      const std::string gap = describe_gap(history_, ticks);
      const auto stale_at = parse_gap(gap) ? place_of_failure(with_max_staleness(spec_, gap)) : std::nullopt;
      // The time may have run out before the line was found, and a finding with its line says more.
      if (!stale_at || (stale_at->empty() && notes.size() > 1)) return notes;
      notes.resize(1);
      notes.push_back(fmt::format("it fails if reads are at most {0} stale{1}; --max-staleness {0} shows it",
                                  gap, *stale_at));
    }
  }
  return notes;
}

}  // namespace mtcheck::detail
