// The mutants that `explore` does not catch, and why. The test fails if this table is wrong in either
// direction.
#pragma once

#include <cstdint>
#include <map>
#include <string>

namespace mutation {

enum class Fate : std::uint8_t {
  caught,
  equivalent,       // correct, though it may behave differently: `explore` must say `holds`
  too_costly,       // equivalent too, but its search takes minutes: no judge may catch it in a short one
  unseen,           // wrong in a way that no property looks at: `explore` must say `holds`
  past_the_bounds,  // only the worlds that are too large to explore show it: both random judges must catch it
  endless,          // it sends for ever: `explore` must say `unknown`
};

struct Survivor {
  Fate fate = Fate::caught;
  const char* reason = "";
};

inline const std::map<std::string, Survivor>& survivors() {
  using enum Fate;
  constexpr Survivor report{equivalent, "only `applied` changes, and a report is no evidence"};
  constexpr Survivor zero{equivalent, "all refuse a transfer of 0, which no client makes"};
  constexpr Survivor stale{equivalent, "an applied transfer stays stored, but its turn never comes again"};
  constexpr Survivor earlier{equivalent, "each number arrives once, so no earlier one is still stored"};
  constexpr Survivor parent{equivalent, "the height already orders a chain, and all judge a parent alike"};
  static const std::map<std::string, Survivor> table{
      {"acked/counted:never", {equivalent, "each process relays once, and nobody lies"}},
      {"bracha/echo-quorum:boundary", {past_the_bounds, "the two quorums differ only if n + t is even"}},
      {"bracha/readied:never", {endless, "each READY past t is answered with another"}},
      {"chained/height:or-less", earlier},
      {"chained/linked:always", parent},
      {"chained/linked:or-less", parent},
      {"chained/linked:or-more", parent},
      {"chained/needs-funds:always",
       {equivalent, "only a Byzantine chain has heartbeats, and all stall alike"}},
      {"chained/new-head:deleted", parent},
      {"hashed/or-not-xor:swapped",
       {too_costly, "only a Byzantine process repeats, and so withdraws its own vote"}},
      {"logged/clock-size:or-more", {equivalent, "the extra entries are never read"}},
      {"logged/in-turn:always", {past_the_bounds, "the clock orders honest transfers, so it takes two lies"}},
      {"logged/in-turn:or-less", earlier},
      {"logged/in-turn:or-more",
       {past_the_bounds, "the clock orders honest transfers, so it takes two lies"}},
      {"logged/report:deleted", {too_costly, report.reason}},
      {"logged/sign:boundary", zero},
      {"logged/unseen:never", {equivalent, "`mt` asks for no causal order; this is Algorithm 1"}},
      {"plain/erase:deleted", stale},
      {"plain/in-turn:or-less", earlier},
      {"plain/negative:boundary", zero},
      {"plain/next:+1", {equivalent, "all use the numbers 1, 3, 5 and so on"}},
      {"relayed/copies:+1", {equivalent, "the count is only compared with 0"}},
      {"relayed/has-it:never", {equivalent, "one more copy goes to a process that has the value"}},
      {"slotted/has-voted:never",
       {equivalent, "only a Byzantine process votes again, and it still counts once"}},
      {"textbook/erase:deleted", stale},
      {"textbook/in-turn:or-less", earlier},
      {"textbook/report:deleted", report},
      {"textbook/reported:+1", report},
      {"textbook/reported:-1", report},
      {"textbook/sign:boundary", zero},
      {"wide/credit:+1",
       {unseen, "it mints 10^-20 of a coin, which balance() rounds away; that takes an invariant"}},
      {"wide/erase:deleted", stale},
      {"wide/report:deleted", report},
      {"wide/reported:swapped", report},
  };
  return table;
}

inline Survivor expected_of(const std::string& mutant) {
  const auto entry = survivors().find(mutant);
  return entry == survivors().end() ? Survivor{} : entry->second;
}

}  // namespace mutation
