// The one table of commands and options. The parser, --help, the man page and completion all come from it.
#pragma once

#include <mtcheck/checker/report/junit.hpp>

#include <span>
#include <string_view>
#include <vector>

namespace mtcheck::detail {

class Invocation;

struct Command {
  std::string_view name;
  std::string_view arguments;
  std::string_view summary;
  std::string_view example;
  bool takes_scenario_keys = false;
  ExitCode (*run)(Invocation&) = nullptr;
};

struct Option {
  std::string_view name;
  std::string_view value;     // its placeholder; empty for a switch
  std::string_view commands;  // separated by spaces
  std::string_view help;
  bool repeatable = false;
  bool is_scenario_key = false;
};

std::span<const Command> commands();
std::vector<Option> options_of(const Command& command);
// Those of them that most users need.
std::vector<Option> common_options_of(const Command& command);

ExitCode explore_command(Invocation& invocation);
ExitCode fuzz_command(Invocation& invocation);
ExitCode replay_command(Invocation& invocation);
ExitCode check_command(Invocation& invocation);
ExitCode compare_command(Invocation& invocation);
ExitCode suite_command(Invocation& invocation);
ExitCode list_command(Invocation& invocation);
ExitCode man_command(Invocation& invocation);
ExitCode completion_command(Invocation& invocation);

std::string general_help();
std::string command_help(const Command& command);

}  // namespace mtcheck::detail
