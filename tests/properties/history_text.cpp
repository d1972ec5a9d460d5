#include "history_text.hpp"

#include <sstream>
#include <stdexcept>

namespace mtcheck::detail::testing {
namespace {

ProcessId next_process(std::istream& words) {
  char letter = 0;
  std::uint32_t number = 0;
  if (!(words >> letter >> number)) throw std::invalid_argument("expected a process");
  return {number - 1};
}

Operation next_operation(const History& history, ProcessId process, const std::string& verb,
                         std::istream& words) {
  Operation op{.process = process, .account = process};
  if (verb == "reads") {
    op.kind = OperationKind::balance;
    op.account = next_process(words);
    words >> op.amount.value;
  } else if (verb == "reads-all") {
    op.kind = OperationKind::balances;
    for (std::uint32_t account = 0; account < history.init.size(); ++account) {
      words >> op.balances.emplace_back(ProcessId{account}, Amount{}).second.value;
    }
  } else {
    if (verb != "pays") op.result = verb == "tries" ? TransferResult::abort : TransferResult::unknown;
    op.to = next_process(words);
    words >> op.amount.value;
  }
  for (std::string word; words >> word;) {
    if (word == "from") {
      op.account = next_process(words);
    } else {
      words >> op.start.emplace() >> op.end.emplace();
    }
  }
  return op;
}

}  // namespace

History history_of(std::initializer_list<std::int64_t> init, const std::string& sentences) {
  History history;
  for (const std::int64_t amount : init) {
    history.init.push_back({amount});
    history.names.push_back("p" + std::to_string(history.init.size()));
  }
  std::istringstream text(sentences);
  for (std::string sentence; std::getline(text >> std::ws, sentence, ';');) {
    std::istringstream words(sentence);
    const ProcessId process = next_process(words);
    std::string verb;
    words >> verb;
    if (verb == "crashed") {
      history.crashed.push_back(process);
    } else if (verb == "byzantine") {
      history.byzantine.push_back(process);
    } else {
      history.operations.push_back(next_operation(history, process, verb, words));
    }
  }
  return history;
}

Specification spec_named(const std::string& name) {
  for (Specification spec : built_in_specifications()) {
    spec.justified_aborts = name == spec.name + "+justified";
    if (spec.justified_aborts || name == spec.name) return spec;
  }
  throw std::invalid_argument("no specification " + name);
}

}  // namespace mtcheck::detail::testing
