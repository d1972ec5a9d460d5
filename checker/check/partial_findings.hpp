// What is known of a history that stays undecided: the stronger specifications that it fails. Those are far
// easier to refute, since real time leaves each read few choices.
#pragma once

#include <mtcheck/checker/check/inferred_init.hpp>

#include <future>

namespace mtcheck::detail {

// Starts on a thread of its own once the main search has taken long and finds no more serializations, so that
// both end within one budget.
class PartialFindings {
 public:
  using Decide = std::function<InferredJudgement(const Specification&, const JudgeOptions&)>;

  // `seconds` is the budget's limit, and `share` that of the main search. The history must not change until
  // finish().
  PartialFindings(const History& history, const Specification& spec, Decide decide, double seconds,
                  const std::atomic<double>& share, const Budget& budget);
  PartialFindings(const PartialFindings&) = delete;
  PartialFindings& operator=(const PartialFindings&) = delete;
  ~PartialFindings();

  // Notes for the user, if they are `wanted`.
  std::vector<std::string> finish(bool wanted);

 private:
  std::vector<std::string> search();
  std::optional<std::string> place_of_failure(const Specification& stronger);

  const History& history_;
  const Specification& spec_;
  Decide decide_;
  const Budget& budget_;
  std::atomic<bool> needless_ = false;
  std::promise<void> main_search_ended_;
  std::future<std::vector<std::string>> notes_;
};

}  // namespace mtcheck::detail
