// The kind of subject whose processes are outside programs.
#pragma once

#include <mtcheck/checker/subject/subject_kind.hpp>

namespace mtcheck::detail {

const SubjectKind& node_kind();

}  // namespace mtcheck::detail
