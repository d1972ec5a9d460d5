// The kind of subject that is a whole-process protocol, in C++.
#pragma once

#include <mtcheck/checker/subject/subject_kind.hpp>

namespace mtcheck::detail {

const SubjectKind& whole_process_kind();

}  // namespace mtcheck::detail
