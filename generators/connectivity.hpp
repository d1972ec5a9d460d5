#pragma once

#include <mtcheck/src/vocabulary.hpp>

namespace mtcheck::detail {

// The largest k such that k disjoint paths join every two processes.
std::size_t connectivity(const PerProcess<ProcessSet>& neighbours);

}  // namespace mtcheck::detail
