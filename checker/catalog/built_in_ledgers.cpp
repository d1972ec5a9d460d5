#include <mtcheck/checker/catalog/catalog.hpp>

#include <mtcheck/src/ledger/none.hpp>
#include <mtcheck/src/ledger/reserving.hpp>
#include <mtcheck/src/mutants/ledgers.hpp>

namespace mtcheck::detail {
namespace {

enum class OnDelivery : bool { acts, buffers };

template <class L>
void add(Catalog& catalog, const char* name, const char* summary,
         OnDelivery on_delivery = OnDelivery::buffers) {
  catalog.add_ledger<L>(
      name, {.summary = summary, .symmetric = true, .buffers = on_delivery == OnDelivery::buffers});
}

}  // namespace

void add_built_in_ledgers(Catalog& catalog) {
  constexpr OnDelivery acts = OnDelivery::acts;
  add<Fifo>(catalog, "fifo", "Algorithm 1");
  add<At2>(catalog, "at2", "Guerraoui et al.: a transfer carries its dependencies");
  add<Reserving>(catalog, "reserving",
                 "the window, repaired: a transfer leaves the funds of those it overtakes");
  add<NoLedger>(catalog, "none", "the broadcast alone, on opaque values", acts);
  add<NoFundsCheck>(catalog, "no-funds-check", "mutant: line 7 checks only the order");
  add<NoWait>(catalog, "no-wait", "mutant: transfer returns without line 4's wait", acts);
  add<DropsEarly>(catalog, "drops-early", "mutant: drops a transfer that cannot be applied on arrival", acts);
  add<NoRescan>(catalog, "no-rescan", "mutant: a transfer waits until its sender's next one arrives", acts);
  add<SkipsUnfunded>(catalog, "skips-unfunded", "mutant: an unfunded transfer uses up its sequence number");
  add<AcceptsGaps>(catalog, "accepts-gaps", "mutant: accepts any sequence number above the last");
  add<SignedAmounts>(catalog, "signed-amounts", "mutant: Algorithm 1 as printed, trusting a negative amount");
  add<SelfPayMints>(catalog, "self-pay-mints", "mutant: line 8 computes both new balances from the old ones");
  add<At2StaleFunds>(catalog, "at2-stale-funds", "mutant: the funds check leaves out the new dependencies");
}

}  // namespace mtcheck::detail
