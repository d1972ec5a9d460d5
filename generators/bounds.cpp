#include <mtcheck/generators/bounds.hpp>

#include <mtcheck/properties/formats/specification_file.hpp>
#include <mtcheck/src/reflect/json.hpp>
#include <mtcheck/src/text.hpp>

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <sstream>

namespace mtcheck::detail {
namespace {

// Small enough that the balances of the most processes add up without overflow.
constexpr std::int64_t largest_amount = 100'000'000'000'000'000;
constexpr std::int64_t most_operations = 1'000'000;
constexpr std::int64_t most_forged_values = 16;

class Resolver {
 public:
  explicit Resolver(const Scenario& scenario) : in_(scenario) {}

  Bounds resolve() {
    read_balances();
    read_protocols();
    const ReplicaNames names(out_.replica_set());
    read_faults();
    read_workload();
    if (in_.has("wall-clock")) read_wall_clock();
    if (!in_.items("links").empty()) read_links();
    if (in_.has("script")) read_script();
    read_forged_amounts();
    out_.spec = in_.text("spec", out_.spec);
    if (!names_a_file(out_.spec)) out_.spec = lower_case(out_.spec);
    if (names_a_file(out_.spec)) out_.spec_text = in_.text("spec-text", "");
    out_.justified_aborts = in_.choice("aborts", {"ignored", "justified"}) == 1;
    for (const std::string& name : in_.items("property")) out_.properties.push_back(lower_case(name));
    return out_;
  }

 private:
  [[nodiscard]] ProcessId process(std::string_view key, std::string_view name) const {
    const auto p = parse_process(lower_case(name));
    const bool takes_replicas = out_.replicas > 0 && key == "byzantine";
    if (!p || !(takes_replicas ? out_.everyone() : out_.clients()).contains(*p) ||
        to_string(*p) != lower_case(name)) {
      in_.fail(key, fmt::format("'{}' is not a {}; use p1 to p{}{}", name,
                                out_.replicas > 0 && !takes_replicas ? "client" : "process", out_.init.size(),
                                takes_replicas ? fmt::format(", or r1 to r{}", out_.replicas) : ""));
    }
    return *p;
  }

  [[nodiscard]] std::vector<Amount> distinct_amounts(std::string_view key, std::int64_t least,
                                                     std::int64_t most) const {
    std::vector<Amount> amounts;
    for (const std::string& item : in_.items(key)) {
      const Amount amount{in_.number(key, item, least, most)};
      if (std::find(amounts.begin(), amounts.end(), amount) == amounts.end()) amounts.push_back(amount);
    }
    if (amounts.empty()) in_.fail(key, "the list is empty; give at least one amount");
    return amounts;
  }

  [[nodiscard]] PerProcess<std::uint32_t> per_process(std::string_view key) const {
    const std::vector<std::string>& items = in_.items(key);
    if (items.size() != 1 && items.size() != out_.init.size()) {
      in_.fail(key, fmt::format("{} for {}; give one number, or one for each process",
                                counted(items.size(), "value"),
                                counted(out_.init.size(), "process", "processes")));
    }
    PerProcess<std::uint32_t> counts(out_.n());
    for (const ProcessId p : out_.clients()) {
      counts[p] =
          static_cast<std::uint32_t>(in_.number(key, items[p.index % items.size()], 0, most_operations));
    }
    return counts;
  }

  void read_balances() {
    const auto n = in_.count("processes", 1, ProcessSet::capacity);
    out_.init = PerProcess<Amount>(n.value_or(3), Amount{1});
    if (!in_.has("init")) return;
    const std::vector<std::string>& items = in_.items("init");
    if (items.empty() || items.size() > ProcessSet::capacity) {
      in_.fail("init",
               fmt::format("{}; give from 1 to {}", counted(items.size(), "balance"), ProcessSet::capacity));
    }
    if (n && *n != items.size()) {
      in_.fail("init", fmt::format("{}, but processes is {}; give one balance for each process",
                                   counted(items.size(), "balance"), *n));
    }
    out_.init.resize(items.size());
    Amount sum;
    for (const ProcessId p : out_.everyone()) {
      out_.init[p] = {in_.number("init", items[p.index], -largest_amount, largest_amount)};
      sum += out_.init[p];
    }
    if (sum <= Amount{0} && *std::min_element(out_.init.begin(), out_.init.end()) < Amount{0}) {
      in_.fail("init", fmt::format("the balances add up to {}; with a negative one the sum must be positive",
                                   sum.value));
    }
  }

  void read_whole_process() {
    out_.protocol = lower_case(in_.text("protocol"));
    out_.replicas = in_.count("replicas", 0, ProcessSet::capacity - std::ssize(out_.init)).value_or(0);
    if (out_.replicas > 0 && !in_.has("protocol"))
      in_.fail("replicas", "only a protocol has replicas; add one such as fastpay, or remove them");
    if (!in_.has("protocol")) return;
    if (out_.protocol.empty()) in_.fail("protocol", "the name is empty; give one such as durable");
    for (const char* key : {"ledger", "broadcast", "window", "links", "node"}) {
      if (in_.has(key))
        in_.fail(key, "has no effect on a whole-process protocol; remove it, or remove protocol");
    }
  }

  void read_protocols() {
    read_whole_process();
    out_.ledger = lower_case(in_.text("ledger", out_.ledger));
    out_.broadcast = lower_case(in_.text("broadcast", out_.broadcast));
    out_.window = lower_case(in_.text("window")) == "inf"
                      ? Bounds::infinite_window
                      : static_cast<std::uint32_t>(in_.count("window", 1, most_operations).value_or(1));
    out_.channels = static_cast<Channels>(in_.choice("channels", {"reliable", "fifo", "lossy"}));
    out_.node = in_.text("node");
    if (const auto ms = in_.count("settle", 1, 60'000)) out_.settle_ms = static_cast<std::uint32_t>(*ms);
    if (in_.has("settle") && !in_.has("node"))
      in_.fail("settle", "only a node settles; add node, or remove it");
    if (!in_.has("node")) return;
    if (out_.node.empty()) in_.fail("node", "the command is empty; give one such as 'python3 node.py'");
    for (const char* key : {"ledger", "broadcast", "window", "links"}) {
      if (in_.has(key)) in_.fail(key, "has no effect on an outside node; remove it, or remove node");
    }
  }

  void read_faults() {
    for (const std::string& name : in_.items("byzantine")) out_.byzantine.insert(process("byzantine", name));
    if ((out_.honest() & out_.clients()).empty())
      in_.fail("byzantine", fmt::format("every {} is Byzantine; leave at least one correct",
                                        out_.replicas > 0 ? "client" : "process"));
    out_.crashes = in_.count("crashes", 0, ProcessSet::capacity).value_or(0);
    if (out_.crashes >= out_.honest().size()) {
      in_.fail("crashes",
               fmt::format("one process must stay correct; use at most {}", out_.honest().size() - 1));
    }
    for (const auto& [key, fault] : fault_keys)
      out_.faults.*fault = static_cast<std::uint32_t>(in_.count(key, 0, most_operations).value_or(0));
    out_.t = in_.count("t", 0, ProcessSet::capacity).value_or(out_.faulty_servers());
    out_.forged_values = in_.count("forged-values", 0, most_forged_values).value_or(out_.forged_values);
  }

  void read_workload() {
    out_.transfers = in_.has("transfers") ? per_process("transfers") : out_.for_each_client(1);
    if (in_.has("reads") && out_.has_accounts()) out_.reads = per_process("reads");
    out_.amounts =
        in_.has("amounts") ? distinct_amounts("amounts", 0, largest_amount) : std::vector<Amount>{{1}, {2}};
  }

  void read_wall_clock() {
    constexpr double transfers_a_second = 20;
    const std::string text = in_.text("wall-clock");
    double seconds = 0;
    const char* const end = text.data() + text.size() - (text.ends_with('s') ? 1 : 0);
    if (std::from_chars(text.data(), end, seconds).ptr != end || !(seconds >= 0.01 && seconds <= 86'400))
      in_.fail("wall-clock",
               fmt::format("'{}' is not a number of seconds from 0.01 to 86400; write one such as 5", text));
    if (out_.node.empty())
      in_.fail("wall-clock", "only a node runs on the wall clock; add node, or remove it");
    if (!out_.byzantine.empty())
      in_.fail("byzantine", "no process is Byzantine on the wall clock; remove it, or remove wall-clock");
    out_.wall_clock = std::chrono::milliseconds(std::llround(seconds * 1000));
    if (in_.has("transfers")) return;
    const double transfers = std::min<double>(std::ceil(seconds * transfers_a_second), most_operations);
    out_.transfers = PerProcess<std::uint32_t>(out_.n(), static_cast<std::uint32_t>(transfers));
  }

  void read_forged_amounts() {
    if (in_.has("forged-amounts")) {
      out_.forged_amounts =
          distinct_amounts("forged-amounts", Amount::smallest().value, Amount::largest().value);
      return;
    }
    out_.forged_amounts = out_.amounts;
    for (const ProcessId p : out_.script ? out_.everyone() : ProcessSet()) {
      for (const Request& request : (*out_.script)[p]) {
        if (std::ranges::count(out_.forged_amounts, request.amount) == 0)
          out_.forged_amounts.push_back(request.amount);
      }
    }
    std::erase(out_.forged_amounts, Amount{0});
    out_.forged_amounts.insert(out_.forged_amounts.end(), {{0}, {-1}, Amount::largest()});
  }

  void read_links() {
    out_.links.emplace(out_.n());
    for (const std::string& link : in_.items("links")) {
      const std::size_t dash = link.find('-');
      if (dash == std::string::npos) in_.fail("links", fmt::format("'{}' is not a link; write p1-p2", link));
      const ProcessId a = process("links", link.substr(0, dash));
      const ProcessId b = process("links", link.substr(dash + 1));
      if (a == b) in_.fail("links", fmt::format("'{}' joins a process to itself; remove it", link));
      (*out_.links)[a].insert(b);
      (*out_.links)[b].insert(a);
    }
  }

  void add_to_script(const std::string& line) {
    std::istringstream stream(lower_case(line));
    std::vector<std::string> words;
    for (std::string word; stream >> word;) words.push_back(word);
    const bool pays = words.size() == 4 && words[1] == "pays";
    if (!pays && !(words.size() == 3 && words[1] == "reads")) {
      in_.fail("script", fmt::format("cannot read '{}'; write 'p1 pays p2 3' or 'p3 reads p1'", line));
    }
    const ProcessId client = process("script", words[0]);
    Request request{pays ? Request::Kind::transfer : Request::Kind::read, process("script", words[2]), {}};
    if (pays) request.amount = {in_.number("script", words[3], 0, largest_amount)};
    if (pays && request.account == client) {
      in_.fail("script",
               fmt::format("'{}': a correct process does not pay itself; name another payee", line));
    }
    if (out_.byzantine.contains(client)) {
      in_.fail("script",
               fmt::format("'{}': a Byzantine process follows no script; bound it with transfers", line));
    }
    (*out_.script)[client].push_back(request);
    if (pays) ++out_.transfers[client];
    ++(*out_.reads)[client];  // a transfer may abort
  }

  void read_script() {
    if (!out_.has_accounts()) in_.fail("script", "the ledger none has no accounts; bound it with transfers");
    out_.script.emplace(out_.n());
    out_.reads.emplace(out_.n());
    for (const ProcessId p : out_.honest()) out_.transfers[p] = 0;
    for (const std::string& line : in_.items("script")) add_to_script(line);
  }

  SettingReader in_;
  Bounds out_;
};

}  // namespace

Bounds resolve(const Scenario& scenario) { return Resolver(scenario).resolve(); }

PerProcess<std::uint32_t> Bounds::for_each_client(std::uint32_t count) const {
  PerProcess<std::uint32_t> counts(init.size(), count);
  counts.resize(n());
  return counts;
}

std::uint32_t Bounds::highest_sn() const {
  return std::max(forged_sn, *std::max_element(transfers.begin(), transfers.end()));
}

bool Bounds::clients_may_pay(Amount amount) const {
  if (!script) return std::ranges::count(amounts, amount) > 0;
  return std::any_of(script->begin(), script->end(), [&](const std::vector<Request>& requests) {
    return std::ranges::count(requests, amount, &Request::amount) > 0;
  });
}

std::vector<TransferId> Bounds::instances() const {
  std::vector<TransferId> ids;
  for (const ProcessId p : everyone()) {
    for (SeqNo sn{1}; sn.value <= transfers[p]; sn = sn.next()) ids.push_back({p, sn});
  }
  return ids;
}

}  // namespace mtcheck::detail
