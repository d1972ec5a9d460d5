// RapidCheck generators. `mtcheck fuzz` runs on them, and so can a property of your own.
#pragma once

#include <mtcheck/generators/plan.hpp>
#include <mtcheck/generators/scenario.hpp>

#include <rapidcheck/Gen.h>

namespace mtcheck {

std::ostream& operator<<(std::ostream& out, const Scenario& scenario);

namespace gen {

// Fills in what `base` leaves open of processes, init, transfers, amounts and crashes. Sizes grow with
// RapidCheck's size, from 2 to `most_processes` processes.
rc::Gen<Scenario> scenario(Scenario base = {}, std::size_t most_processes = 5);
rc::Gen<Workload> workload(const Scenario& scenario);
rc::Gen<FaultPlan> faults(const Scenario& scenario);
rc::Gen<Schedule> schedule();

}  // namespace gen
}  // namespace mtcheck
