// Tests of the promises, on random runs. Each does to a run what its reduction takes to be harmless, and says
// what then went otherwise. They can refute a promise, and cannot prove it.
#pragma once

#include <mtcheck/checker/random_run/sample.hpp>

namespace mtcheck::detail {

// For those of the promises that this subject's own runs can show to be false.
Examiner make_promise_tests(PaymentSystem& system, const Promises& promises, const Budget& budget);

// `twin` is the run's system with the initial balances of a and b exchanged.
std::optional<std::string> try_swapped(const Run& run, const Transcript& transcript, ProcessId a, ProcessId b,
                                       System& twin);
std::optional<std::string> try_late_receipts(const Run& run, const Transcript& transcript, ProcessId p);
std::optional<std::string> try_stand_in_voters(const Run& run, const Transcript& transcript, ProcessId p);

}  // namespace mtcheck::detail
