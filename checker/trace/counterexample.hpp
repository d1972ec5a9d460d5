// From a failing run, as a search found it, to one that has been replayed on the real code and shrunk.
#pragma once

#include <mtcheck/checker/subject/subject_kind.hpp>
#include <mtcheck/checker/trace/story.hpp>

namespace mtcheck::detail {

struct Counterexample {
  std::optional<Bounds> bounds;  // of the shrunk run; none for an object that is not a payment system
  Violation violation;
  Story story;
  std::size_t steps_found = 0;
  std::size_t operations_found = 0;
  bool cut_short = false;     // the shrinker ran out of budget
  std::string first_history;  // in place of the story, if the steps did not fail again

  [[nodiscard]] bool flaky() const { return !first_history.empty(); }
  [[nodiscard]] std::size_t operations() const;
};

enum class Shrink : bool { no, yes };

// These return nothing if the steps, run again, do not violate the property.
std::optional<Counterexample> make_counterexample(const Subject& subject, const std::string& property,
                                                  const std::vector<Step>& steps, Shrink shrink,
                                                  const Budget& budget);
std::optional<Counterexample> make_counterexample(const std::shared_ptr<System>& system,
                                                  const std::string& property, const std::vector<Step>& steps,
                                                  const Budget& budget);

// A system that checks the one property, and keeps what a story needs.
std::shared_ptr<PaymentSystem> make_story_system(const Subject& subject, const std::string& property,
                                                 const Budget& budget);

}  // namespace mtcheck::detail
