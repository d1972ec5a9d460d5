#pragma once

#include <mtcheck/checker/cli/invocation.hpp>
#include <mtcheck/checker/report/table.hpp>

namespace mtcheck::detail {

// The specification of this name or in this file, which may end in "+justified", with --aborts and
// --allow-negative-balances applied. `place` names where the name was given.
Specification chosen_specification(const Invocation& invocation, std::string_view name,
                                   std::string_view place);

TableFormat table_format_in_flags(const Invocation& invocation);

}  // namespace mtcheck::detail
