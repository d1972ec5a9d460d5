// A scenario with every value checked and every default filled in.
#pragma once

#include <mtcheck/generators/scenario.hpp>
#include <mtcheck/properties/monitors/observer.hpp>

#include <chrono>
#include <limits>
#include <optional>

namespace mtcheck::detail {

enum class Channels : std::uint8_t { reliable, fifo, lossy };

// How often each may happen to each process.
struct EnvironmentFaults {
  std::uint32_t timeouts = 0;  // before the run settles
  std::uint32_t drops = 0;
  std::uint32_t duplicates = 0;
  std::uint32_t restarts = 0;
  bool operator==(const EnvironmentFaults&) const = default;
};

inline constexpr std::array<std::pair<const char*, std::uint32_t EnvironmentFaults::*>, 4> fault_keys{
    {{"timeouts", &EnvironmentFaults::timeouts},
     {"drops", &EnvironmentFaults::drops},
     {"duplicates", &EnvironmentFaults::duplicates},
     {"restarts", &EnvironmentFaults::restarts}}};

struct Bounds {
  static constexpr std::uint32_t infinite_window = std::numeric_limits<std::uint32_t>::max();

  PerProcess<Amount> init;   // one for each client
  std::size_t replicas = 0;  // they come after the clients, and their transfers and reads are 0
  std::string protocol;
  std::string ledger = "fifo";
  std::uint32_t window = 1;
  std::string broadcast = "ideal";
  Channels channels = Channels::reliable;
  std::optional<PerProcess<ProcessSet>> links;  // each process's neighbours
  std::size_t crashes = 0;
  EnvironmentFaults faults;
  ProcessSet byzantine;
  std::size_t t = 0;
  PerProcess<std::uint32_t> transfers;
  std::vector<Amount> amounts;
  std::optional<PerProcess<std::uint32_t>> reads;  // unset: the monitor answers for any number
  std::optional<PerProcess<std::vector<Request>>> script;
  std::vector<Amount> forged_amounts;
  std::size_t forged_values = 2;
  std::uint32_t forged_sn = 0;  // a layer with fewer transfers than the whole keeps its range here
  std::string spec = "mt";      // a name, or the path of a file
  std::string spec_text;        // of that file, once it is read
  bool justified_aborts = false;
  std::string node;
  std::optional<std::uint32_t> settle_ms;
  std::optional<std::chrono::milliseconds> wall_clock;  // the length of a run
  std::vector<std::string> properties;                  // empty: all

  [[nodiscard]] std::size_t n() const { return init.size() + replicas; }
  [[nodiscard]] ProcessSet everyone() const { return ProcessSet::first(n()); }
  [[nodiscard]] ProcessSet clients() const { return ProcessSet::first(init.size()); }
  [[nodiscard]] ProcessSet replica_set() const { return everyone() - clients(); }
  [[nodiscard]] ProcessSet payees_of(ProcessId p) const { return clients() - ProcessSet::of(p); }
  // Those that t counts.
  [[nodiscard]] ProcessSet servers() const { return replicas > 0 ? replica_set() : everyone(); }
  [[nodiscard]] std::size_t faulty_servers() const { return crashes + (byzantine & servers()).size(); }
  [[nodiscard]] ProcessSet honest() const { return everyone() - byzantine; }
  [[nodiscard]] bool has_accounts() const { return ledger != std::string_view("none"); }
  [[nodiscard]] bool is_ideal() const { return broadcast == std::string_view("ideal"); }
  [[nodiscard]] bool may_relay() const { return !is_ideal() || !protocol.empty(); }
  [[nodiscard]] bool forges() const { return !byzantine.empty() && forged_values > 0; }
  [[nodiscard]] Setup setup(ProcessId self) const { return {self, n(), t, init, window}; }
  [[nodiscard]] PerProcess<std::uint32_t> for_each_client(std::uint32_t count) const;
  // The highest sequence number that a forged message may name.
  [[nodiscard]] std::uint32_t highest_sn() const;
  [[nodiscard]] bool clients_may_pay(Amount amount) const;
  // Every (sender, sequence number) within the bounds.
  [[nodiscard]] std::vector<TransferId> instances() const;
};

// Throws InputError. The names of protocols, specifications and properties are checked by the catalog.
Bounds resolve(const Scenario& scenario);

// Reads the values of a scenario, and names the place of a bad one.
class SettingReader {
 public:
  explicit SettingReader(const Scenario& scenario) : settings_(scenario.detail_settings()) {}

  [[nodiscard]] bool has(std::string_view key) const { return settings_.contains(key); }
  [[nodiscard]] const std::vector<std::string>& items(std::string_view key) const;
  [[nodiscard]] std::string text(std::string_view key, std::string_view fallback = {}) const;
  // The position of the value in `choices`, or 0 if the key is not set.
  [[nodiscard]] std::size_t choice(std::string_view key, const std::vector<std::string>& choices) const;
  [[nodiscard]] std::int64_t number(std::string_view key, std::string_view item, std::int64_t least,
                                    std::int64_t most) const;
  [[nodiscard]] std::optional<std::uint64_t> count(std::string_view key, std::int64_t least,
                                                   std::int64_t most) const;
  [[noreturn]] void fail(std::string_view key, const std::string& message) const;

 private:
  const Settings& settings_;
};

}  // namespace mtcheck::detail
