#include <mtcheck/properties/monitors/across.hpp>

#include <mtcheck/properties/monitors/gap.hpp>
#include <mtcheck/properties/monitors/invariants.hpp>

#include <fmt/core.h>

namespace mtcheck::detail {

std::optional<Violation> check_broadcast_validity(const Ending& ending, const ValueText& text) {
  for (const ProcessId p : ending.honest()) {
    for (const ProcessId sender : ending.honest()) {
      const Carried* made_up = first_missing(ending.of(p).delivered[sender], ending.of(sender).broadcasts);
      if (made_up == nullptr) continue;
      return Violation{name_of(Property::broadcast_validity),
                       fmt::format("{} delivered {} as {}, which {} never broadcast.", to_string(p),
                                   text(made_up->value), to_string({sender, made_up->sn}), to_string(sender)),
                       p};
    }
  }
  return {};
}

std::optional<Violation> check_termination(const Ending& ending) {
  for (const ProcessId p : ending.correct()) {
    if (!ending.of(p).pending()) continue;
    const std::string call = call_text(ending.of(p).history.back().request);
    return Violation{
        name_of(Property::termination),
        fmt::format("{0} is correct and nothing is left to happen, but its {1} has not returned.",
                    to_string(p), call),
        p};
  }
  return {};
}

std::optional<Violation> check_broadcast_consistency(const Ending& ending, const ValueText& text,
                                                     Tally& tally) {
  std::map<TransferId, std::pair<ProcessId, const Value*>> first;
  for (const ProcessId p : ending.correct()) {
    for (const ProcessId sender : ProcessSet::first(ending.processes.size())) {
      for (const Carried& delivered : ending.of(p).delivered[sender]) {
        const TransferId id{sender, delivered.sn};
        const auto [other, value] = first.try_emplace(id, p, &delivered.value).first->second;
        if (*value == delivered.value) continue;
        tally.note(Reached::two_values_delivered);
        return Violation{name_of(Property::broadcast_consistency),
                         fmt::format("{} delivered {} as {}, but {} delivered {}.", to_string(other),
                                     text(*value), to_string(id), to_string(p), text(delivered.value)),
                         p};
      }
    }
  }
  return {};
}

std::optional<Violation> check_broadcast_termination_1(const Ending& ending, bool is_total) {
  for (const ProcessId p : ending.correct()) {
    for (const ProcessId receiver : is_total ? ProcessSet::of(p) : ending.correct()) {
      const Carried* lost = first_missing(ending.of(p).broadcasts, ending.of(receiver).delivered[p]);
      if (lost == nullptr) continue;
      return Violation{name_of(Property::broadcast_termination_1),
                       fmt::format("{} is correct and broadcast {}, but {}never delivers it.", to_string(p),
                                   to_string({p, lost->sn}), receiver == p ? "" : to_string(receiver) + " "),
                       receiver};
    }
  }
  return {};
}

std::optional<Violation> check_broadcast_termination_2(const Ending& ending, const ValueText& text,
                                                       Tally& tally) {
  const auto gap = find_gap(ending, &Observer::delivered);
  if (!gap) return {};
  std::string instead = "never delivers it";
  for (const Carried& other : ending.of(gap->lacker).delivered[gap->sender]) {
    if (other.sn != gap->item->sn) continue;
    instead = "delivered " + text(other.value);
    tally.note(Reached::two_values_delivered);
  }
  return Violation{name_of(Property::broadcast_termination_2),
                   fmt::format("{} delivered {} as {}, but {}, which is correct, {}.", to_string(gap->holder),
                               text(gap->item->value), to_string({gap->sender, gap->item->sn}),
                               to_string(gap->lacker), instead),
                   gap->lacker};
}

}  // namespace mtcheck::detail
