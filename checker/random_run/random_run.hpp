// One run, driven by a plan until an invariant breaks or it is quiescent, and then judged.
#pragma once

#include <mtcheck/checker/subject/subject_kind.hpp>
#include <mtcheck/checker/system/run.hpp>
#include <mtcheck/generators/plan_source.hpp>

namespace mtcheck::detail {

struct RandomRun {
  std::unique_ptr<Run> run;
  Findings findings;
};

RandomRun random_run(PaymentSystem& system, const Plan& plan, const Budget& budget,
                     Transcript* transcript = nullptr);

}  // namespace mtcheck::detail
