#pragma once

#include <mtcheck/checker/cli/invocation.hpp>
#include <mtcheck/checker/explore/explore.hpp>

namespace mtcheck::detail {

ExploreSettings explore_settings(const Invocation& invocation);

}  // namespace mtcheck::detail
