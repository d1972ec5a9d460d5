// --help and the man page.
#include <mtcheck/checker/cli/invocation.hpp>

#include <fmt/core.h>

namespace mtcheck::detail {
namespace {

constexpr std::string_view purpose = "model checker and property tester for money transfer without consensus";
constexpr std::string_view exit_codes =
    "0 holds or passed; 1 violated; 2 bad usage or input; 3 unknown. "
    "With several inputs, the first of 2, 1, 3, 0 that occurs.";

std::string usage_of(const Option& option) {
  return fmt::format("--{}{}{}", option.name, option.value.empty() ? "" : " ", option.value);
}

std::string help_of(const Option& option) {
  return fmt::format("{}{}", option.help, option.repeatable ? "; repeatable" : "");
}

std::string help_section(std::string_view title, const std::vector<Option>& options) {
  std::string text = options.empty() ? "" : fmt::format("\n{} (default):\n", title);
  for (const Option& option : options)
    text += fmt::format("  {:<27} {}\n", usage_of(option), help_of(option));
  return text;
}

std::string roff(std::string_view text) {
  std::string out = "\\&";
  for (const char letter : text) {
    out += letter == '-' ? "\\-" : letter == '\\' ? "\\e" : letter == '\'' ? "\\(aq" : std::string(1, letter);
  }
  return out;
}

std::string roff_options(const Command& command, bool scenario_keys) {
  std::string page;
  for (const Option& option : options_of(command)) {
    if (option.is_scenario_key != scenario_keys) continue;
    page += fmt::format(".TP\n\\fB{}\\fR\n{}\n", roff(usage_of(option)), roff(help_of(option)));
  }
  return page;
}

}  // namespace

std::string general_help() {
  std::string text = fmt::format("mtcheck: {}\n\nUsage: mtcheck COMMAND [ARGUMENTS] [FLAGS]\n\n", purpose);
  for (const Command& command : commands())
    text += fmt::format("  {:<12}{}\n", command.name, command.summary);
  return text +
         fmt::format("\nExample:\n  {}\n\nExit codes: {}\nmtcheck COMMAND --help lists a command's flags.\n",
                     commands().front().example, exit_codes);
}

std::string command_help(const Command& command) {
  std::string text = fmt::format("mtcheck {}: {}\n\nUsage: mtcheck {} {}\n\nExample:\n  {}\n", command.name,
                                 command.summary, command.name, command.arguments, command.example);
  const std::vector<Option> common = common_options_of(command);
  std::vector<Option> flags;
  std::vector<Option> keys;
  for (const Option& option : options_of(command)) {
    if (std::ranges::count(common, option.name, &Option::name) == 0)
      (option.is_scenario_key ? keys : flags).push_back(option);
  }
  return text + help_section("Common flags", common) +
         help_section(common.empty() ? "Flags" : "More flags", flags) +
         help_section("More scenario keys, as flags or in the file", keys);
}

ExitCode man_command(Invocation& invocation) {
  std::string page = fmt::format(
      ".TH MTCHECK 1 \"\" \"mtcheck {}\"\n.SH NAME\nmtcheck \\- {}\n.SH SYNOPSIS\n.B mtcheck\n"
      "COMMAND [ARGUMENTS] [FLAGS]\n.SH COMMANDS\n",
      MTCHECK_VERSION, purpose);
  for (const Command& command : commands()) {
    page += fmt::format(".SS {} {}\n{}.\n.PP\n.EX\n{}\n.EE\n{}", command.name, roff(command.arguments),
                        roff(command.summary), roff(command.example), roff_options(command, false));
  }
  page += ".SH SCENARIO KEYS\nEach is a key of a TOML file and a flag. A flag overrides the file.\n";
  invocation.print(page + roff_options(commands().front(), true) + ".SH EXIT STATUS\n" + roff(exit_codes) +
                   "\n");
  return invocation.finish({});
}

}  // namespace mtcheck::detail
