#include <mtcheck/checker/system/catalog.hpp>

#include <mtcheck/src/ledger/none.hpp>
#include <mtcheck/src/ledger/reserving.hpp>
#include <mtcheck/src/mutants/ledgers.hpp>

#include <charconv>

namespace mtcheck::detail {
namespace {

enum class OnDelivery : bool { acts, buffers };

template <class L>
LedgerKind built_in_ledger(const char* name, const char* summary,
                           OnDelivery on_delivery = OnDelivery::buffers) {
  LedgerKind kind = ledger_kind<L>(name, summary);
  kind.symmetric = true;
  kind.built_in = true;
  kind.buffers = on_delivery == OnDelivery::buffers;
  return kind;
}

// Its values read "v1", "v2" and so on.
LedgerKind with_named_values(LedgerKind kind) {
  kind.codec = {[](const Value& value) { return Json("v" + std::to_string(opaque_number(value))); },
                [](const Json& json) {
                  const std::string name = json_string(json);
                  std::int32_t number = 0;
                  if (name.starts_with('v'))
                    std::from_chars(name.data() + 1, name.data() + name.size(), number);
                  if (name != "v" + std::to_string(number) || number < -255)
                    unexpected_json(json, "a value such as \"v1\"");
                  return opaque_value(number);
                }};
  return kind;
}

}  // namespace

std::vector<LedgerKind> built_in_ledgers() {
  constexpr OnDelivery acts = OnDelivery::acts;
  return {
      built_in_ledger<Fifo>("fifo", "Algorithm 1"),
      built_in_ledger<At2>("at2", "Guerraoui et al.: a transfer carries its dependencies"),
      built_in_ledger<Reserving>("reserving",
                                 "the window, repaired: a transfer leaves the funds of those it overtakes"),
      with_named_values(built_in_ledger<NoLedger>("none", "the broadcast alone, on opaque values")),
      built_in_ledger<NoFundsCheck>("no-funds-check", "mutant: line 7 checks only the order"),
      built_in_ledger<NoWait>("no-wait", "mutant: transfer returns without line 4's wait", acts),
      built_in_ledger<DropsEarly>("drops-early", "mutant: drops a transfer that cannot be applied on arrival",
                                  acts),
      built_in_ledger<NoRescan>("no-rescan", "mutant: a transfer waits until its sender's next one arrives",
                                acts),
      built_in_ledger<SkipsUnfunded>("skips-unfunded",
                                     "mutant: an unfunded transfer uses up its sequence number"),
      built_in_ledger<AcceptsGaps>("accepts-gaps", "mutant: accepts any sequence number above the last"),
      built_in_ledger<SignedAmounts>("signed-amounts",
                                     "mutant: Algorithm 1 as printed, trusting a negative amount"),
      built_in_ledger<SelfPayMints>("self-pay-mints",
                                    "mutant: line 8 computes both new balances from the old ones"),
      built_in_ledger<At2StaleFunds>("at2-stale-funds",
                                     "mutant: the funds check leaves out the new dependencies"),
  };
}

}  // namespace mtcheck::detail
