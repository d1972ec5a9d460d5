#include <mtcheck/checker/cli/command_line.hpp>

#include <mtcheck/checker/cli/invocation.hpp>
#include <mtcheck/src/text.hpp>

#include <fmt/core.h>

#include <csignal>

namespace mtcheck {
namespace detail {
namespace {

// The first signal ends the search with `unknown`. A second one ends the program.
void install_signal_handlers() {
  struct sigaction action{};
  action.sa_handler = [](int /*signal*/) { interrupt(); };
  action.sa_flags = static_cast<int>(SA_RESETHAND);
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
  // A file that outgrows its quota is then a failed write, which is reported.
  std::signal(SIGXFSZ, SIG_IGN);
}

const Command& find_command(const std::string& name) {
  std::vector<std::string> known;
  for (const Command& command : commands()) {
    if (command.name == name) return command;
    known.emplace_back(command.name);
  }
  throw InputError(fmt::format("unknown command '{}'; {}", name, suggest(name, known)));
}

bool asks_for_help(const std::string& word) { return word == "--help" || word == "-h"; }

ExitCode dispatch(std::vector<std::string> words, const Catalog& catalog, Crew* crew) {
  if (words.empty()) throw InputError("no command was given\n\n" + general_help());
  if (words[0] == "help" && words.size() > 1) words = {words[1], "--help"};
  std::string answer;
  if (words[0] == "--version") answer = "mtcheck " MTCHECK_VERSION "\n";
  if (asks_for_help(words[0]) || words[0] == "help") answer = general_help();
  if (answer.empty() && std::any_of(words.begin(), words.end(), asks_for_help))
    answer = command_help(find_command(words[0]));
  if (!answer.empty()) {
    if (crew == nullptr || crew->leads()) std::fputs(answer.c_str(), stdout);
    return exit_success;
  }

  const Command& command = find_command(words[0]);
  Invocation invocation(command, parse_arguments(command, {words.begin() + 1, words.end()}), catalog, crew);
  if (command.arguments.empty() && !invocation.inputs().empty()) {
    throw InputError(
        fmt::format("{} takes no argument; leave out '{}'", command.name, invocation.inputs().front()));
  }
  if (!invocation.leads() && command.name != "explore" && command.name != "fuzz") return exit_success;
  install_signal_handlers();
  return command.run(invocation);
}

}  // namespace

int run_command_line(std::vector<std::string> words, const Catalog& catalog, Crew* crew) {
  const auto fail = [&](ExitCode code, const std::string& message) {
    if (crew == nullptr || crew->leads()) std::fputs(("mtcheck: " + message + "\n").c_str(), stderr);
    return code;
  };
  try {
    return dispatch(std::move(words), catalog, crew);
  } catch (const InputError& error) {
    return fail(exit_bad_input, error.what());
  } catch (const std::bad_alloc&) {
    return fail(exit_unknown, "unknown: the system gave no more memory");
  } catch (const std::exception& error) {
    return fail(exit_unknown, std::string("unknown: ") + error.what());
  }
}

}  // namespace detail

int run_command_line(int argc, const char* const* argv, const Catalog& catalog) {
  return detail::run_command_line({argv + std::min(argc, 1), argv + argc}, catalog, nullptr);
}

}  // namespace mtcheck
