// Histories written the way the docs write them.
#pragma once

#include <mtcheck/properties/history/history.hpp>
#include <mtcheck/properties/specification.hpp>

#include <initializer_list>
#include <string>

namespace mtcheck::detail::testing {

// Sentences end with ';': "p1 pays p2 3", "p1 tries p2 3" (aborted), "p1 may-pay p2 3" (unknown), "p3 reads
// p1 0", "p3 reads-all 1 0 2", "p2 crashed", "p3 byzantine". An operation may go on with "from p4" and "at 10
// 20".
History history_of(std::initializer_list<std::int64_t> init, const std::string& sentences);

// The name may end in "+justified".
Specification spec_named(const std::string& name);

}  // namespace mtcheck::detail::testing
