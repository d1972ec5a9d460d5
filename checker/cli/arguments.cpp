#include <mtcheck/checker/cli/arguments.hpp>

#include <mtcheck/src/text.hpp>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include <algorithm>

namespace mtcheck::detail {
namespace {

[[noreturn]] void refuse_flag(const Command& command, const std::string& word) {
  const std::string flag = word.substr(0, word.find('='));
  std::vector<std::string> known{"--help"};
  for (const Option& option : options_of(command)) known.push_back("--" + std::string(option.name));
  throw InputError(std::string(command.name) + " has no flag '" + flag + "'; " + suggest(flag, known));
}

}  // namespace

Arguments parse_arguments(const Command& command, std::vector<std::string> words) {
  Arguments arguments;
  CLI::App parser;
  parser.set_help_flag();
  parser.allow_extras();
  parser.add_option("inputs")->expected(0, CLI::detail::expected_max_vector_size)->allow_extra_args();
  const std::vector<Option> options = options_of(command);
  for (const Option& option : options) {
    const std::string flag = "--" + std::string(option.name);
    if (option.value.empty()) {
      parser.add_flag(flag)->disable_flag_override();
    } else {
      parser.add_option(flag)->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
    }
  }
  std::reverse(words.begin(), words.end());
  try {
    parser.parse(words);
  } catch (const CLI::ParseError& error) {
    throw InputError(std::string(error.what()) + "; see mtcheck " + std::string(command.name) + " --help");
  }
  for (const std::string& word : parser.remaining()) {
    if (word != "--") refuse_flag(command, word);
  }

  arguments.inputs = parser.get_option("inputs")->results();
  for (const Option& option : options) {
    const std::vector<std::string>& given = parser.get_option("--" + std::string(option.name))->results();
    if (given.empty()) continue;
    std::vector<std::string>& values = arguments.options[std::string(option.name)];
    if (!option.value.empty())
      values.assign(option.repeatable ? given.begin() : given.end() - 1, given.end());
  }
  return arguments;
}

}  // namespace mtcheck::detail
