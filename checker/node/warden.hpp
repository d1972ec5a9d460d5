// A process that stands between mtcheck and a node, so that nothing the node starts outlives mtcheck.
#pragma once

#include <sys/types.h>

#include <map>
#include <string>

namespace mtcheck::detail {

// Variables beside those of mtcheck itself.
using EnvironmentVariables = std::map<std::string, std::string>;

struct WardenFiles {
  int input;
  int output;
  int errors;
  int lifeline;  // a socket
};

// The warden runs `command` in a shell, and writes its wait status to the lifeline when it ends. When the
// other end of the lifeline closes, as it does however mtcheck dies, it kills all its descendants and exits.
// Returns -1 and sets errno if there is no room for another process.
pid_t start_warden(const std::string& command, const EnvironmentVariables& environment,
                   const WardenFiles& files);

}  // namespace mtcheck::detail
