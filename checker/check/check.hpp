// `mtcheck check`: the oracle on one recorded history.
#pragma once

#include <mtcheck/properties/formats/recorded_history.hpp>
#include <mtcheck/properties/oracle/oracle.hpp>
#include <mtcheck/properties/specification.hpp>
#include <mtcheck/src/resources/budget.hpp>

#include <optional>
#include <string>
#include <vector>

namespace mtcheck::detail {

struct CheckResult;

struct CheckOptions {
  std::string path;  // "-" is stdin
  HistoryFacts facts;
  bool strict = false;
  double seconds = 300;  // of the budget
  JudgeOptions judging;
  // Called once, when all but the explanation is known.
  std::function<void(const CheckResult&)> on_verdict;
};

struct CheckResult {
  Verdict verdict = Verdict::unknown;
  std::string source;
  std::string format;  // empty, like the history, if the budget ran out while reading
  Specification spec;
  History history;
  bool init_inferred = false;
  Judgement judgement;
  std::optional<Explanation> explanation;  // for `violated`
  std::optional<std::int64_t> staleness;   // for `holds`, in ticks
  std::vector<std::string> notes;
  double seconds = 0;
};

// Throws InputError. Past the budget the verdict is `unknown`.
CheckResult check(const CheckOptions& options, const Specification& spec, const Budget& budget);

}  // namespace mtcheck::detail
