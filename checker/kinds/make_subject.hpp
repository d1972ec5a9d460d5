// The one place that knows every kind of subject.
#pragma once

#include <mtcheck/checker/subject/subject_kind.hpp>

namespace mtcheck::detail {

// Throws InputError.
Subject make_subject(const Scenario& scenario, const Catalog& catalog);

}  // namespace mtcheck::detail
