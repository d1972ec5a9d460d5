#include "relation_table.hpp"

#include <algorithm>
#include <set>

namespace mtcheck::detail::testing {
namespace {

std::set<ProcessId> accounts_in(const Operation& op) {
  if (op.kind == OperationKind::transfer) return {op.account, op.to};
  if (op.kind == OperationKind::balance) return {op.account};
  std::set<ProcessId> accounts;
  for (const auto& entry : op.balances) accounts.insert(entry.first);
  return accounts;
}

struct Tabulator {
  const std::vector<Operation>& ops;
  ProcessId viewer;

  template <class Relates>
  [[nodiscard]] RelationTable tabulate(Relates relates) const {
    RelationTable table(ops.size(), std::vector<bool>(ops.size()));
    for (std::size_t a = 0; a < ops.size(); ++a) {
      for (std::size_t b = 0; b < ops.size(); ++b) table[a][b] = relates(a, b);
    }
    return table;
  }

  [[nodiscard]] bool term_relates(const std::string& term, std::size_t a, std::size_t b) const {
    const bool transfer = ops[a].kind == OperationKind::transfer;
    const bool returned = !transfer || ops[a].result != TransferResult::unknown;
    if (term == "transfer") return a == b && transfer;
    if (term == "read") return a == b && !transfer;
    if (term == "own") return a == b && ops[a].process == viewer;
    if (term == "process-order") return returned && a < b && ops[a].process == ops[b].process;
    if (term == "same-payee")
      return transfer && ops[b].kind == OperationKind::transfer && ops[a].to == ops[b].to;
    if (term == "same-account")
      return std::ranges::any_of(accounts_in(ops[a]),
                                 [&](ProcessId each) { return accounts_in(ops[b]).contains(each); });
    const std::int64_t gap = term == "real-time" ? 0 : std::stoll(term.substr(term.find('(') + 1));
    return returned && ops[a].end && ops[b].start && *ops[a].end + gap < *ops[b].start;
  }

  [[nodiscard]] RelationTable of(const std::string& text) const {
    for (const char sign : {'|', '&', ';'}) {
      int depth = 0;
      for (std::size_t at = 0; at < text.size(); ++at) {
        depth += (text[at] == '(' ? 1 : 0) - (text[at] == ')' ? 1 : 0);
        if (text[at] != sign || depth > 0) continue;
        const RelationTable left = of(text.substr(0, at));
        const RelationTable right = of(text.substr(at + 1));
        return tabulate([&](std::size_t a, std::size_t b) {
          if (sign != ';') return sign == '|' ? left[a][b] || right[a][b] : left[a][b] && right[a][b];
          for (std::size_t between = 0; between < ops.size(); ++between) {
            if (left[a][between] && right[between][b]) return true;
          }
          return false;
        });
      }
    }
    if (text.starts_with('(')) return of(text.substr(1, text.size() - 2));
    return tabulate([&](std::size_t a, std::size_t b) { return term_relates(text, a, b); });
  }
};

}  // namespace

RelationTable table_of(const std::string& relation, const std::vector<Operation>& operations,
                       ProcessId viewer) {
  std::string text = relation;
  std::erase(text, ' ');
  return Tabulator{operations, viewer}.of(text);
}

}  // namespace mtcheck::detail::testing
