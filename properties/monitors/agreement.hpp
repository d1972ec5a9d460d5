// Agreement at quiescence, judged by what the processes would read.
#pragma once

#include <mtcheck/properties/monitors/ending.hpp>
#include <mtcheck/properties/property.hpp>

#include <functional>

namespace mtcheck::detail {

// Which transfers make up a view is a subset sum. A proof throws OutOfBudget where that is too hard; a test
// lets the view pass.
enum class Rigour : bool { test, proof };

// `monitors_proved` is monitors_prove_compliance(), which leaves little to check. `reports_everything` says
// whether a missing report means a missing transfer.
std::optional<Violation> check_agreement(const Ending& ending, bool monitors_proved, Rigour rigour,
                                         const std::function<bool()>& reports_everything);

}  // namespace mtcheck::detail
