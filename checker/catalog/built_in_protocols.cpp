#include <mtcheck/checker/catalog/catalog.hpp>

#include <mtcheck/src/mutants/protocols.hpp>
#include <mtcheck/src/process/fastpay_claims.hpp>

namespace mtcheck::detail {
namespace {

template <class Rules>
void add_durable(Catalog& catalog, const char* name, const char* summary) {
  catalog.add_protocol<durable::With<Rules>>(name, {.summary = summary});
}

template <class Rules>
void add_fastpay(Catalog& catalog, const char* name, const char* summary) {
  catalog.add_protocol<fastpay::With<Rules>>(
      name, {.summary = summary,
             .joint_invariants = {{"one-certificate", fastpay::certified, fastpay::one_certificate},
                                  {"solvency", fastpay::certified, fastpay::solvency}},
             .own_reads = true,
             .unclaimed = {"agreement"},
             .resilience = 3});
}

}  // namespace

void add_built_in_protocols(Catalog& catalog) {
  add_durable<durable::Rules>(catalog, "durable", "Algorithm 1 with a disk, acknowledgements and resending");
  add_fastpay<fastpay::Rules>(catalog, "fastpay", "signed orders, votes and certificates; t < replicas/3");
  add_durable<RetryPaysTwice>(catalog, "retry-pays-twice", "mutant: applies every copy");
  add_durable<NeverResends>(catalog, "never-resends", "mutant: has no timer");
  add_durable<AcksBeforeWrite>(catalog, "acks-before-write",
                               "mutant: acknowledges, and writes in a later step");
  add_durable<ReusesNumber>(catalog, "reuses-number", "mutant: sends its own transfer before it writes it");
  add_fastpay<FastPayNoLock>(catalog, "fastpay-no-lock",
                             "mutant: votes for a second order with the same number");
  add_fastpay<FastPayLowQuorum>(catalog, "fastpay-low-quorum", "mutant: the quorum is half, rounded up");
  add_fastpay<FastPayNoFundsCheck>(catalog, "fastpay-no-funds-check", "mutant: votes without the funds");
  add_fastpay<FastPayForgetsLock>(catalog, "fastpay-forgets-lock", "mutant: loses its lock in a restart");
  add_fastpay<FastPayNoLateVote>(catalog, "fastpay-no-late-vote",
                                 "mutant: refuses an order that it has executed");
}

}  // namespace mtcheck::detail
