#include <mtcheck/checker/check/staleness.hpp>

#include <mtcheck/properties/history/describe.hpp>
#include <mtcheck/properties/relations/term.hpp>

namespace mtcheck::detail {
namespace {

std::optional<std::int64_t> staleness_of(const History& history, const Witness& witness) {
  Amount staleness;  // saturates
  for (const Serialization& serialization : witness.serializations) {
    std::optional<std::int64_t> latest_read;
    std::optional<std::int64_t> latest_transfer;
    for (const std::uint32_t id : serialization.order) {
      if (id >= history.operations.size()) continue;
      const Operation& op = history.operations[id];
      if (op.kind != OperationKind::transfer) {
        if (op.end && op.end < latest_transfer) return {};
        latest_read = std::max(latest_read, op.start);
        continue;
      }
      latest_transfer = std::max(latest_transfer, op.start);
      if (latest_read && op.end && op.result != TransferResult::unknown)
        staleness = std::max(staleness, Amount{*latest_read} - Amount{*op.end});
    }
  }
  return staleness.value;
}

}  // namespace

std::optional<std::int64_t> least_staleness_found(const History& history, const Specification& spec,
                                                  const Budget& budget, Witness& witness) {
  const auto timed = [&](bool transfer) {
    return std::ranges::any_of(history.operations, [&](const Operation& op) {
      return (op.kind == OperationKind::transfer) == transfer && (transfer ? op.end : op.start);
    });
  };
  if (history.clock.kind == TimeScale::Kind::ranks || !timed(true) || !timed(false)) return {};
  std::optional<std::int64_t> best = staleness_of(history, witness);
  constexpr std::size_t short_history = 200;
  if (history.operations.size() > short_history) return best;
  constexpr std::int64_t any_gap = 99'999'999'999'999;
  for (std::int64_t least = 0; !best || least < *best;) {
    const std::int64_t tried = best ? least + (*best - least) / 2 : any_gap;
    const std::string gap = describe_gap(history, tried);
    if (!parse_gap(gap)) break;
    Judgement fresher = judge_within(history, with_max_staleness(spec, gap), budget, 200'000);
    const auto found =
        fresher.verdict == Verdict::holds ? staleness_of(history, fresher.witness) : std::nullopt;
    if (found) {
      witness = std::move(fresher.witness);
      best = found;
    } else if (best && fresher.verdict == Verdict::violated) {
      least = tried + 1;
    } else {
      break;
    }
  }
  return best;
}

}  // namespace mtcheck::detail
