// All that a ledger or a broadcast needs. It knows nothing of the checker.
#pragma once

#include <mtcheck/src/protocol.hpp>
