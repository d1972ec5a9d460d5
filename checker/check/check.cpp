#include <mtcheck/checker/check/check.hpp>

#include <mtcheck/checker/check/inferred_init.hpp>
#include <mtcheck/checker/check/partial_findings.hpp>
#include <mtcheck/checker/check/staleness.hpp>
#include <mtcheck/properties/formats/text_file.hpp>
#include <mtcheck/properties/history/describe.hpp>
#include <mtcheck/properties/oracle/refutation.hpp>

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <new>

namespace mtcheck::detail {
namespace {

RecordedHistory read_within(const CheckOptions& options, const CheckResult& result, const Budget& budget) {
  std::error_code not_a_file;
  const std::uint64_t size = std::filesystem::file_size(options.path, not_a_file);
  const bool streamed = not_a_file || options.path == "-";
  if (!streamed && size <= HistoryLimits::file_bytes) budget.reserve(size);
  // A buffer that grows holds its old and its new half at once.
  const std::uint64_t most =
      std::min(HistoryLimits::file_bytes, std::max(budget.memory_limit() / 2, streamed ? 0 : size));
  HistoryFacts facts = options.facts;
  facts.needs_times = uses_real_time(result.spec);
  return parse_history(read_text_file(options.path, most), result.source, facts, budget);
}

// A verdict may be true and still say less than the user thinks.
void warn_if_vacuous(CheckResult& result, bool strict) {
  const std::size_t first_warning = result.notes.size();
  const std::vector<Operation>& operations = result.history.operations;
  const auto is_read = [](const Operation& op) { return op.kind != OperationKind::transfer; };
  const auto commits = [&](const Operation& op) {
    return !is_read(op) && op.result == TransferResult::commit;
  };
  const auto untimed = std::ranges::count_if(operations, [](const Operation& op) {
    return !op.start || (!op.end && op.result != TransferResult::unknown);
  });
  if (std::ranges::none_of(operations, is_read)) {
    result.notes.emplace_back("the history has no reads, so only funds are checked");
  } else if (std::ranges::none_of(operations, [&](const Operation& op) {
               return is_read(op) && judges_read(result.spec, op);
             })) {
    result.notes.emplace_back("no process reads its own account, so only funds are checked");
  }
  if (std::ranges::none_of(operations, commits))
    result.notes.emplace_back("no transfer of the history committed");
  if (uses_real_time(result.spec) && untimed > 0) {
    result.notes.push_back(
        fmt::format("real time cannot order operations that lack a start or an end ({} of {})", untimed,
                    operations.size()));
  }
  if (!strict || result.notes.size() == first_warning) return;
  result.verdict = Verdict::unknown;
  result.judgement = {.reason = "nothing was violated, but the check is strict and there is a warning: " +
                                result.notes[first_warning]};
}

// A transfer that began before the file did may explain anything but a read that makes or loses money.
void doubt_violation_of_excerpt(CheckResult& result, std::uint32_t cut_line) {
  if (find_impossible_read(result.history, result.spec, true)) return;
  result.judgement = {
      .reason = fmt::format(
          "the file looks cut: line {} completes an operation that it does not invoke. What it holds "
          "does not comply, but a transfer may be missing; check the whole run",
          cut_line)};
}

void judge_recorded(RecordedHistory recorded, const CheckOptions& options, CheckResult& result,
                    const Budget& budget) {
  result.format = std::move(recorded.format);
  result.history = std::move(recorded.history);
  result.notes = std::move(recorded.notes);
  result.init_inferred = !recorded.accounts_without_init.empty();
  const auto decide = [&](const Specification& spec, const JudgeOptions& judging) -> InferredJudgement {
    if (!result.init_inferred) return {judge(result.history, spec, budget, judging), result.history.init};
    return judge_inferring_init(result.history, recorded.accounts_without_init, spec, budget, judging);
  };
  std::atomic<double> share = 0;
  JudgeOptions main_search = options.judging;
  if (main_search.share == nullptr) main_search.share = &share;
  PartialFindings findings(result.history, result.spec, decide, options.seconds, *main_search.share, budget);
  InferredJudgement decided = decide(result.spec, main_search);
  const std::vector<std::string> known =
      findings.finish(decided.judgement.verdict == Verdict::unknown && recorded.cut_line == 0);
  result.judgement = std::move(decided.judgement);
  result.history.init = std::move(decided.init);
  result.notes.insert(result.notes.end(), decided.notes.begin(), decided.notes.end());
  if (result.judgement.verdict == Verdict::violated && recorded.cut_line != 0)
    doubt_violation_of_excerpt(result, recorded.cut_line);
  result.verdict = result.judgement.verdict;
  if (result.verdict == Verdict::violated && result.init_inferred)
    result.notes.emplace_back(
        "the violation does not rest on that: no initial balances that fit the read would lift it");
  if (result.verdict == Verdict::unknown && result.judgement.obstacle) {
    result.notes.push_back(
        "the search last stalled at " +
        describe_with_line(result.history, result.history.operations[*result.judgement.obstacle]));
  }
  result.notes.insert(result.notes.end(), known.begin(), known.end());
  if (result.verdict == Verdict::holds) warn_if_vacuous(result, options.strict);
  if (result.verdict == Verdict::holds)
    result.staleness = least_staleness_found(result.history, result.spec, budget, result.judgement.witness);
}

}  // namespace

CheckResult check(const CheckOptions& options, const Specification& spec, const Budget& budget) {
  const double start = budget.elapsed_seconds();
  CheckResult result{.source = options.path == "-" ? "stdin" : options.path, .spec = spec};
  try {
    RecordedHistory recorded = read_within(options, result, budget);
    try {
      judge_recorded(std::move(recorded), options, result, budget);
    } catch (const InputError& error) {
      throw InputError(result.source + ": " + error.what());
    }
  } catch (const OutOfBudget& stop) {
    result.judgement.reason = stop.what();
  } catch (const std::bad_alloc&) {
    result.judgement.reason = "the memory ran out";
  }
  result.seconds = budget.elapsed_seconds() - start;
  if (options.on_verdict) options.on_verdict(result);
  if (result.verdict != Verdict::violated) return result;
  // Each trial of an explanation costs about as much as the verdict did.
  result.explanation =
      explain(result.history, spec, budget,
              {.blame = result.init_inferred ? Blame::impossible_read : Blame::first_operation,
               .obstacle = result.judgement.obstacle,
               .threads = options.judging.threads,
               .seconds_to_locate = 10 + 20 * result.seconds,
               .seconds_to_polish = std::max(1.5, result.seconds)});
  result.seconds = budget.elapsed_seconds() - start;
  return result;
}

}  // namespace mtcheck::detail
