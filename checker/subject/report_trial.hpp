#pragma once

#include <mtcheck/checker/subject/subject_kind.hpp>

namespace mtcheck::detail {

// Whether the ledger calls applied() for every transfer, when each is seen through before the next. If it
// does not, a missing report shows nothing.
bool reports_every_transfer(const Subject& subject, const Budget& budget);

}  // namespace mtcheck::detail
