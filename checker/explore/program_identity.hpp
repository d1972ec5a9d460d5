#pragma once

#include <string>

namespace mtcheck::detail {

// A hash of the running program and of its libraries that are not the system's. It changes with any
// protocol's code.
std::string program_identity();

}  // namespace mtcheck::detail
