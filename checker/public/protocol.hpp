// All that a ledger, a broadcast or a whole-process protocol needs. It knows nothing of the checker.
#pragma once

#include <mtcheck/src/whole_process.hpp>
