#pragma once

#include <mtcheck/checker/cli/invocation.hpp>

namespace mtcheck::detail {

// The catalog's specification of this name, which may end in "+justified", with --aborts and
// --allow-negative-balances applied. `place` names where the name was given.
Specification chosen_specification(const Invocation& invocation, std::string_view name,
                                   std::string_view place);

}  // namespace mtcheck::detail
