// Judges a history whose initial balances nobody gave, as Jepsen's are.
#pragma once

#include <mtcheck/properties/oracle/oracle.hpp>

#include <string>
#include <vector>

namespace mtcheck::detail {

struct InferredJudgement {
  Judgement judgement;
  std::vector<Amount> init;        // the start that it used
  std::vector<std::string> notes;  // which say so
};

// The first read of all accounts with the usual total shows the initial balances after some of the transfers
// that began before it ended. `holds` if one such start does; `violated` only if none can. Throws InputError
// if no read shows every account.
InferredJudgement judge_inferring_init(History history, const std::vector<ProcessId>& accounts,
                                       const Specification& spec, const Budget& budget,
                                       const JudgeOptions& options);

}  // namespace mtcheck::detail
