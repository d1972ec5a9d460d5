// Where a run stopped: what was observed of each process, and the history that this makes.
#pragma once

#include <mtcheck/properties/history/history.hpp>
#include <mtcheck/properties/monitors/observer.hpp>

namespace mtcheck::detail {

struct Observed {
  const Observer* observer = nullptr;  // none for a Byzantine process
  const std::vector<Amount>* view = nullptr;
  const std::vector<AppliedEvent>* applied_order = nullptr;
  std::optional<Amount> own_balance;  // of a process that can read no other account
};

// It speaks of clients, and not of replicas.
struct Ending {
  const PerProcess<Amount>* init = nullptr;
  std::vector<Observed> processes;
  ProcessSet byzantine;
  ProcessSet crashed;
  bool shows_deliveries = false;

  [[nodiscard]] ProcessSet honest() const { return ProcessSet::first(processes.size()) - byzantine; }
  [[nodiscard]] ProcessSet correct() const { return honest() - crashed; }
  [[nodiscard]] const Observer& of(ProcessId p) const { return *processes[p.index].observer; }
};

// A pending transfer becomes `unknown`. Pending reads and refused operations are left out.
History history_of(const Ending& ending);

}  // namespace mtcheck::detail
