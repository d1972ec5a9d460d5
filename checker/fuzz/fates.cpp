#include <mtcheck/checker/fuzz/fates.hpp>

#include <mtcheck/properties/oracle/validator.hpp>

#include <algorithm>

namespace mtcheck::detail {
namespace {

constexpr double seconds_for_one_guess = 3;
constexpr std::size_t most_fates = 1'000;  // each takes a frame of the stack

class FateSearch {
 public:
  FateSearch(const History& history, const std::vector<Amount>& last, const Specification& spec,
             const Budget& budget)
      : history_(history),
        spec_(spec),
        budget_(budget),
        lost_(history.operations.size()),
        open_(last.size()) {
    for (std::size_t j = 0; j < last.size(); ++j) lacks_.push_back(last[j] - history.init[j]);
    for (std::uint32_t id = 0; id < history.operations.size(); ++id) {
      const Operation& op = history.operations[id];
      if (op.kind != OperationKind::transfer || op.result == TransferResult::abort) continue;
      if (op.result == TransferResult::commit) {
        pay(op.account, op.to, op.amount);
        continue;
      }
      unknown_.push_back(id);
      for (const ProcessId p : {op.account, op.to}) open_[p.index] += op.amount;
    }
  }

  std::optional<Witness> find() {
    return unknown_.empty() || unknown_.size() > most_fates ? std::nullopt : decide(0);
  }

 private:
  void pay(ProcessId from, ProcessId to, Amount amount) {
    lacks_[from.index] += amount;
    lacks_[to.index] -= amount;
  }

  std::optional<Witness> decide(std::size_t next) {
    budget_.check();
    for (std::size_t j = 0; j < lacks_.size(); ++j) {
      if (lacks_[j] > open_[j] || lacks_[j] < Amount{0} - open_[j]) return {};
    }
    if (next == unknown_.size()) return try_guess();
    const Operation& op = history_.operations[unknown_[next]];
    for (const ProcessId p : {op.account, op.to}) open_[p.index] -= op.amount;
    lost_[unknown_[next]] = true;
    std::optional<Witness> witness = decide(next + 1);
    lost_[unknown_[next]] = false;
    pay(op.account, op.to, op.amount);
    if (!witness) witness = decide(next + 1);
    pay(op.to, op.account, op.amount);
    for (const ProcessId p : {op.account, op.to}) open_[p.index] += op.amount;
    return witness;
  }

  [[nodiscard]] std::optional<Witness> try_guess() const {
    History guess = history_;
    guess.operations.clear();
    std::vector<std::uint32_t> originals;
    for (std::uint32_t id = 0; id < lost_.size(); ++id) {
      if (lost_[id]) continue;
      Operation& op = guess.operations.emplace_back(history_.operations[id]);
      if (op.result == TransferResult::unknown) op.result = TransferResult::commit;
      originals.push_back(id);
    }
    Judgement judgement = judge(guess, spec_, Budget(seconds_for_one_guess, budget_.memory_limit()));
    if (judgement.verdict != Verdict::holds) return {};
    for (Serialization& serialization : judgement.witness.serializations) {
      for (std::uint32_t& id : serialization.order) id = originals.at(id);
    }
    if (find_flaw(history_, spec_, judgement.witness, budget_)) return {};
    return std::move(judgement.witness);
  }

  const History& history_;
  const Specification& spec_;
  const Budget& budget_;
  std::vector<std::uint32_t> unknown_;
  std::vector<bool> lost_;
  // By account: what the transfers so far leave unexplained, and the sum of those yet to be decided.
  std::vector<Amount> lacks_;
  std::vector<Amount> open_;
};

}  // namespace

std::optional<Witness> witness_by_fates(const History& history, const std::vector<Amount>& last,
                                        const Specification& spec, const Budget& budget) {
  try {
    return FateSearch(history, last, spec, budget).find();
  } catch (const OutOfBudget&) {
    return {};
  }
}

}  // namespace mtcheck::detail
