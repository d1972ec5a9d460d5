// Judges a history against a specification. Shares no logic with any ledger.
#pragma once

#include <mtcheck/properties/history/history.hpp>
#include <mtcheck/properties/oracle/effort.hpp>
#include <mtcheck/properties/specification.hpp>
#include <mtcheck/src/resources/budget.hpp>

#include <optional>
#include <string>
#include <vector>

namespace mtcheck::detail {

// S_i. An entry below operations.size() is an operation of the history; the others count on into
// Witness::mock.
struct Serialization {
  std::optional<ProcessId> process;  // empty if it serves every process
  std::vector<std::uint32_t> order;
};

struct Witness {
  std::vector<Operation> mock;  // the transfers ascribed to Byzantine processes
  // One that serves every process, or one for each process that has operations. Under Shared::transfers the
  // latter are followed by the order of the transfers alone, which has no process.
  std::vector<Serialization> serializations;
};

struct Judgement {
  Verdict verdict = Verdict::unknown;
  Witness witness;                        // for `holds`; the validator has checked it
  std::string reason;                     // for `unknown`
  std::optional<std::uint32_t> obstacle;  // unless it holds, the operation where the search last stalled
};

struct JudgeOptions {
  std::uint64_t steps = Effort::unlimited;
  std::size_t threads = 1;
  // Asks only whether the operations before this one can be explained. The history must have no later
  // observation, its later transfers need not all fit, and the witness is not validated.
  std::uint32_t horizon = std::numeric_limits<std::uint32_t>::max();
  Effort::Watcher watcher;
  std::optional<ProcessId> only;         // asks only for this S_i, and the witness is not validated
  std::atomic<double>* share = nullptr;  // of the serializations that are found
};

// Never throws OutOfBudget: past the budget the verdict is `unknown`. Safe to call from several threads.
// Throws InputError for an incoherent specification or a malformed history, such as one with a negative
// amount.
Judgement judge(const History& history, const Specification& spec, const Budget& budget,
                const JudgeOptions& options = {});
// As judge(), but also `unknown` after about `steps` steps of search, which unlike a time limit is
// repeatable.
Judgement judge_within(const History& history, const Specification& spec, const Budget& budget,
                       std::uint64_t steps);

struct Explanation {
  std::optional<ProcessId> process;
  std::optional<std::uint32_t> operation;  // the first that cannot be explained
  std::vector<std::uint32_t> conflict;     // a minimal set of operations that conflict
  std::string text;                        // for people, with the values that a read could have returned
};

// An impossible read, such as one with a wrong total, is wrong from any initial balances. So it is the one to
// blame where those are a guess, even if something else fails earlier.
enum class Blame : std::uint8_t { first_operation, impossible_read };

struct ExplainOptions {
  Blame blame = Blame::first_operation;
  std::optional<std::uint32_t> obstacle;  // of the judgement, to save finding it again
  std::size_t threads = 1;
  std::optional<double> seconds_to_locate;  // the operation to blame
  std::optional<double> seconds_to_polish;  // all the rest
  Effort::Watcher watcher;
  std::optional<std::uint64_t> steps_of_a_trial;  // by default, in proportion to the history
};

// Why a history that judge() found violated does not comply. Past the budget it says what it has.
Explanation explain(const History& history, const Specification& spec, const Budget& budget,
                    const ExplainOptions& options = {});

}  // namespace mtcheck::detail
