#include <mtcheck/checker/check/check.hpp>

#include <mtcheck/checker/check/inferred_init.hpp>
#include <mtcheck/properties/formats/text_file.hpp>
#include <mtcheck/properties/history/describe.hpp>

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <new>

namespace mtcheck::detail {
namespace {

RecordedHistory read_within(const CheckOptions& options, const std::string& source, const Budget& budget) {
  std::error_code not_a_file;
  const std::uint64_t size = std::filesystem::file_size(options.path, not_a_file);
  const bool streamed = not_a_file || options.path == "-";
  if (!streamed && size <= HistoryLimits::file_bytes) budget.reserve(size);
  // A buffer that grows holds its old and its new half at once.
  const std::uint64_t most =
      streamed ? std::min(HistoryLimits::file_bytes, budget.memory_limit() / 2) : HistoryLimits::file_bytes;
  return parse_history(read_text_file(options.path, most), source, options.facts, budget);
}

// A verdict may be true and still say less than the user thinks.
void warn_if_vacuous(CheckResult& result) {
  const std::vector<Operation>& operations = result.history.operations;
  const auto is_read = [](const Operation& op) { return op.kind != OperationKind::transfer; };
  const auto commits = [&](const Operation& op) {
    return !is_read(op) && op.result == TransferResult::commit;
  };
  const auto untimed = std::ranges::count_if(operations, [](const Operation& op) {
    return !op.start || (!op.end && op.result != TransferResult::unknown);
  });
  if (std::ranges::none_of(operations, is_read))
    result.notes.emplace_back("the history has no reads, so only funds are checked");
  if (std::ranges::none_of(operations, commits))
    result.notes.emplace_back("no transfer of the history committed");
  if (result.spec.real_time && untimed > 0) {
    result.notes.push_back(
        fmt::format("real time cannot order operations that lack a start or an end ({} of {})", untimed,
                    operations.size()));
  }
}

void judge_recorded(RecordedHistory recorded, CheckResult& result, const Budget& budget) {
  result.format = std::move(recorded.format);
  result.history = std::move(recorded.history);
  result.notes = std::move(recorded.notes);
  result.init_inferred = !recorded.accounts_without_init.empty();
  try {
    result.judgement = result.init_inferred
                           ? judge_inferring_init(result.history, recorded.accounts_without_init, result.spec,
                                                  budget, result.notes)
                           : judge(result.history, result.spec, budget);
  } catch (const InputError& error) {
    throw InputError(result.source + ": " + error.what());
  }
  result.verdict = result.judgement.verdict;
  if (result.verdict == Verdict::violated)
    result.explanation = explain(result.history, result.spec, budget,
                                 result.init_inferred ? Blame::impossible_read : Blame::first_operation);
  if (result.verdict == Verdict::unknown && result.judgement.obstacle) {
    result.notes.push_back(
        "the search last stalled at " +
        describe_with_line(result.history, result.history.operations[*result.judgement.obstacle]));
  }
  if (result.verdict == Verdict::holds) warn_if_vacuous(result);
}

}  // namespace

CheckResult check(const CheckOptions& options, const Specification& spec, const Budget& budget) {
  const double start = budget.elapsed_seconds();
  CheckResult result{.source = options.path == "-" ? "stdin" : options.path, .spec = spec};
  try {
    judge_recorded(read_within(options, result.source, budget), result, budget);
  } catch (const OutOfBudget& stop) {
    result.judgement.reason = stop.what();
  } catch (const std::bad_alloc&) {
    result.judgement.reason = "the memory ran out";
  }
  result.seconds = budget.elapsed_seconds() - start;
  return result;
}

}  // namespace mtcheck::detail
