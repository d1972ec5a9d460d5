#include <mtcheck/properties/oracle/hints.hpp>

#include <algorithm>
#include <map>

namespace mtcheck::detail {
namespace {

class HintReader {
 public:
  explicit HintReader(const History& history)
      : history_(history), faults_(faults_of(history)), transfers_(faults_.size()) {
    for (OperationId id = 0; id < history.operations.size(); ++id) {
      if (moves_money(history.operations[id])) transfers_[history.operations[id].process.index].push_back(id);
    }
  }

  Hints read(Effort& effort) && {
    if (!history_.byzantine.empty()) collect_mock();
    if (!history_.applied.empty()) collect_guides(effort);
    return std::move(hints_);
  }

 private:
  [[nodiscard]] bool known(ProcessId process) const { return process.index < faults_.size(); }
  [[nodiscard]] bool byzantine(ProcessId process) const { return faults_[process.index] == Fault::byzantine; }
  [[nodiscard]] bool usable(const AppliedHint& hint) const {
    return known(hint.process) && known(hint.from) && !byzantine(hint.process);
  }
  [[nodiscard]] bool sound(ProcessId from, ProcessId to, Amount amount) const {
    return known(to) && to != from && amount.value > 0;
  }

  void collect_mock() {
    std::map<std::pair<ProcessId, SeqNo>, const AppliedHint*> forged;
    for (const AppliedHint& hint : history_.applied) {
      if (usable(hint) && byzantine(hint.from) && sound(hint.from, hint.to, hint.amount)) {
        forged.try_emplace({hint.from, hint.sn}, &hint);
      }
    }
    for (const auto& [instance, hint] : forged) {
      mock_ids_[instance] = static_cast<OperationId>(history_.operations.size() + hints_.mock.size());
      hints_.mock.push_back(mock_transfer(hint->from, hint->to, hint->amount));
    }
    if (!forged.empty()) return;
    for (const auto* listed : {&history_.operations, &history_.unjudged}) {
      for (const Operation& op : *listed) {
        if (!byzantine(op.process) || !moves_money(op) || !sound(op.process, op.to, op.amount)) continue;
        // Its start tells a search where to look, and goes before the witness is shown.
        Operation& mock = hints_.mock.emplace_back(mock_transfer(op.process, op.to, op.amount));
        mock.start = op.start;
        mock.line = op.line;
      }
    }
  }

  [[nodiscard]] OperationId transfer_of(const AppliedHint& hint) const {
    if (byzantine(hint.from)) {
      const auto found = mock_ids_.find({hint.from, hint.sn});
      return found == mock_ids_.end() ? no_index : found->second;
    }
    const std::vector<OperationId>& transfers = transfers_[hint.from.index];
    return hint.sn.value >= 1 && hint.sn.value <= transfers.size() ? transfers[hint.sn.value - 1] : no_index;
  }

  void collect_guides(Effort& effort) {
    // A process that does not report applying its own transfers applied them where they are listed.
    std::vector<std::size_t> next_own(faults_.size());
    for (const AppliedHint& hint : history_.applied) {
      if (usable(hint) && hint.from == hint.process)
        next_own[hint.process.index] = history_.operations.size();
    }
    hints_.guides.resize(faults_.size());
    for (const AppliedHint& hint : history_.applied) {
      effort.spend();
      if (!usable(hint)) continue;
      std::vector<OperationId>& guide = hints_.guides[hint.process.index];
      const std::vector<OperationId>& own = transfers_[hint.process.index];
      for (std::size_t& next = next_own[hint.process.index]; next < own.size() && own[next] < hint.position;
           ++next) {
        guide.push_back(own[next]);
      }
      if (const OperationId id = transfer_of(hint); id != no_index) guide.push_back(id);
    }
  }

  const History& history_;
  std::vector<Fault> faults_;
  std::vector<std::vector<OperationId>> transfers_;  // by process and sequence number
  std::map<std::pair<ProcessId, SeqNo>, OperationId> mock_ids_;
  Hints hints_;
};

}  // namespace

Hints read_hints(const History& history, Effort& effort) {
  if (history.applied.empty() && history.byzantine.empty()) return {};
  return HintReader(history).read(effort);
}

}  // namespace mtcheck::detail
