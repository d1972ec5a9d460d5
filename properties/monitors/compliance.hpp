// Compliance at quiescence: the monitor's proof where it has one, and the oracle where it has not.
#pragma once

#include <mtcheck/properties/monitors/ending.hpp>
#include <mtcheck/properties/specification.hpp>
#include <mtcheck/src/resources/budget.hpp>

namespace mtcheck::detail {

// Whether each S_i of this specification is found apart from the others. The monitor proves just these.
bool is_per_process(const Specification& spec);

// True if the orders in which the processes applied transfers are MT-compliant serializations of one history.
// False proves nothing, since other serializations may exist.
bool monitors_prove_compliance(const Ending& ending);

struct ComplianceVerdict {
  Verdict verdict = Verdict::unknown;
  // It holds by a choice of unknown transfers and mock history that the reads had no part in.
  bool per_process = false;
  std::string reason;  // for `unknown`
};

ComplianceVerdict ask_oracle(const Ending& ending, const Specification& spec, const Budget& budget);

}  // namespace mtcheck::detail
