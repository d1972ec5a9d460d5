// The kind of subject that is a ledger over a broadcast, in C++.
#pragma once

#include <mtcheck/checker/subject/subject_kind.hpp>

namespace mtcheck::detail {

const SubjectKind& stack_kind();

}  // namespace mtcheck::detail
