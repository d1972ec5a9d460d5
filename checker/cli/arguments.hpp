#pragma once

#include <mtcheck/checker/cli/options.hpp>

#include <map>

namespace mtcheck::detail {

struct Arguments {
  std::vector<std::string> inputs;
  // A switch has no values. An option that is not repeatable keeps its last.
  std::map<std::string, std::vector<std::string>, std::less<>> options;
};

// `words` come after the command's name. Throws InputError.
Arguments parse_arguments(const Command& command, std::vector<std::string> words);

}  // namespace mtcheck::detail
