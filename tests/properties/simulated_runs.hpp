// Long histories that comply by construction, for tests and the benchmark.
#pragma once

#include <mtcheck/properties/history/history.hpp>

#include <fmt/core.h>

#include <algorithm>
#include <random>
#include <string>
#include <vector>

namespace mtcheck::detail::testing {

struct LedgerRunShape {
  std::uint32_t processes = 4;
  std::size_t operations = 1000;
  bool hints = false;
  std::int64_t init = 10;  // of each account
  std::int64_t largest_amount = 5;
  std::uint32_t byzantine = 0;  // the last processes: they follow the algorithm, but record nothing
};

// A random run of Algorithm 1 over an ideal broadcast. Half of the operations are reads.
class LedgerRun {
 public:
  LedgerRun(std::uint64_t seed, const LedgerRunShape& shape)
      : random_(seed),
        shape_(shape),
        accounts_(shape.processes, std::vector<Amount>(shape.processes, {shape.init})),
        delivered_(shape.processes, std::vector<std::uint32_t>(shape.processes)),
        broadcasts_(shape.processes) {
    history_.init = accounts_[0];
    for (ProcessId process; process.index < shape.processes; ++process.index) {
      history_.names.push_back(to_string(process));
      if (!records(process.index)) history_.byzantine.push_back(process);
    }
  }

  History history() && {
    while (history_.operations.size() < shape_.operations) {
      const std::uint32_t i = below(shape_.processes);
      for (std::uint32_t tries = below(2 * shape_.processes + 1); tries > 0; --tries)
        deliver(i, below(shape_.processes));
      const Operation op = below(2) == 0 ? read(i) : transfer(i);
      if (records(i)) history_.operations.push_back(op);
    }
    return std::move(history_);
  }

 private:
  std::uint32_t below(std::uint64_t limit) { return static_cast<std::uint32_t>(random_() % limit); }
  [[nodiscard]] bool records(std::uint32_t i) const { return i + shape_.byzantine < shape_.processes; }

  void deliver(std::uint32_t i, std::uint32_t j) {
    if (delivered_[i][j] == broadcasts_[j].size()) return;
    const auto [to, amount] = broadcasts_[j][delivered_[i][j]];
    if (accounts_[i][j] < amount) return;
    accounts_[i][j] -= amount;
    accounts_[i][to.index] += amount;
    const SeqNo sn{++delivered_[i][j]};
    if (shape_.hints && records(i))
      history_.applied.push_back({{i}, {j}, sn, to, amount, history_.operations.size()});
  }

  Operation read(std::uint32_t i) {
    const std::uint32_t j = below(shape_.processes);
    return {.kind = OperationKind::balance, .process = {i}, .account = {j}, .amount = accounts_[i][j]};
  }

  Operation transfer(std::uint32_t i) {
    Operation op{
        .process = {i}, .account = {i}, .to = {(i + 1 + below(shape_.processes - 1)) % shape_.processes}};
    op.amount = {1 + below(shape_.largest_amount)};
    if (accounts_[i][i] < op.amount) {
      op.result = TransferResult::abort;
    } else {
      broadcasts_[i].emplace_back(op.to, op.amount);
      deliver(i, i);
    }
    return op;
  }

  std::mt19937_64 random_;
  LedgerRunShape shape_;
  History history_;
  std::vector<std::vector<Amount>> accounts_;
  std::vector<std::vector<std::uint32_t>> delivered_;
  std::vector<std::vector<std::pair<ProcessId, Amount>>> broadcasts_;
};

// Takes away what the order of the lines says about time.
inline History by_process(History history) {
  std::vector<std::vector<Operation>> local(history.init.size());
  for (Operation& op : history.operations) local[op.process.index].push_back(std::move(op));
  history.operations.clear();
  for (const std::vector<Operation>& ops : local)
    history.operations.insert(history.operations.end(), ops.begin(), ops.end());
  return history;
}

struct BankRunShape {
  std::size_t operations = 1000;
  std::uint32_t clients = 10;
  std::uint32_t unknown_per_mille = 10;  // of the transfers; about half of these take effect
  std::uint32_t accounts = 8;
};

// Jepsen's bank workload on a linearizable bank with 100 in account 0, as EDN.
class BankRun {
 public:
  BankRun(std::uint64_t seed, const BankRunShape& shape)
      : random_(seed), shape_(shape), balances_(shape.accounts), clients_(shape.clients) {
    balances_[0] = 100;
    for (std::uint32_t k = 0; k < shape.clients; ++k) clients_[k].id = k;
  }

  std::string edn() && {
    for (std::size_t invoked = 0; invoked < shape_.operations;) {
      Client& client = clients_[below(clients_.size())];
      if (client.phase == Phase::idle) {
        invoke(client);
        ++invoked;
      } else if (client.phase == Phase::invoked) {
        take_effect(client);
      } else {
        print(client, client.outcome);
        if (client.outcome == "info") client.id += shape_.clients;
        client.phase = Phase::idle;
      }
    }
    return std::move(text_);
  }

 private:
  enum class Phase { idle, invoked, decided };
  struct Client {
    Phase phase = Phase::idle;
    std::uint32_t id = 0;
    bool reads = false;
    std::uint32_t from = 0;
    std::uint32_t to = 0;
    std::int64_t amount = 0;
    std::string value;
    std::string_view outcome;
  };

  std::uint32_t below(std::uint64_t limit) { return static_cast<std::uint32_t>(random_() % limit); }

  void print(const Client& client, std::string_view type) {
    text_ += fmt::format("{{:type :{}, :f :{}, :value {}, :process {}}}\n", type,
                         client.reads ? "read" : "transfer", client.value, client.id);
  }

  void invoke(Client& client) {
    client.reads = below(2) == 0;
    client.from = below(shape_.accounts);
    client.to = (client.from + 1 + below(shape_.accounts - 1)) % shape_.accounts;
    client.amount = 1 + below(5);
    client.value =
        client.reads ? "nil"
                     : fmt::format("{{:from {}, :to {}, :amount {}}}", client.from, client.to, client.amount);
    client.phase = Phase::invoked;
    print(client, "invoke");
  }

  void take_effect(Client& client) {
    client.phase = Phase::decided;
    client.outcome = "ok";
    if (client.reads) {
      client.value = "{";
      for (std::size_t k = 0; k < balances_.size(); ++k)
        client.value += fmt::format("{}{} {}", k == 0 ? "" : ", ", k, balances_[k]);
      client.value += "}";
      return;
    }
    const bool unknown = below(1000) < shape_.unknown_per_mille;
    if (balances_[client.from] >= client.amount && !(unknown && below(2) == 0)) {
      balances_[client.from] -= client.amount;
      balances_[client.to] += client.amount;
    } else {
      client.outcome = "fail";
    }
    if (unknown) client.outcome = "info";
  }

  std::mt19937_64 random_;
  BankRunShape shape_;
  std::vector<std::int64_t> balances_;
  std::vector<Client> clients_;
  std::string text_;
};

}  // namespace mtcheck::detail::testing
