#pragma once

#include <string>
#include <vector>

namespace mtcheck::detail {

enum ExitCode : int { exit_success = 0, exit_violated = 1, exit_bad_input = 2, exit_unknown = 3 };

// What came of one input.
struct TestCase {
  std::string name;
  ExitCode code = exit_success;
  double seconds = 0;
  std::string output;  // its first line is the message
};

std::string junit_xml(const std::string& suite_name, const std::vector<TestCase>& cases);

}  // namespace mtcheck::detail
