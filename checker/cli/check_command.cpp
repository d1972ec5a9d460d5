#include <mtcheck/checker/check/check.hpp>
#include <mtcheck/checker/cli/specification_flags.hpp>
#include <mtcheck/properties/formats/json_lines.hpp>
#include <mtcheck/src/text.hpp>

#include <boost/json/serialize.hpp>

#include <algorithm>

namespace mtcheck::detail {
namespace {

// The problem is NP-complete, and a job that never ends is worse than one that says `unknown`.
constexpr double default_check_seconds = 300;

std::vector<std::string> names_in_flag(const Invocation& invocation, std::string_view option) {
  std::vector<std::string> names;
  const std::string list = join(invocation.values(option), ",");
  for (std::size_t at = 0; at < list.size();) {
    const std::string_view item = std::string_view(list).substr(at, list.find(',', at) - at);
    at += item.size() + 1;
    if (!without_padding(item).empty()) names.emplace_back(without_padding(item));
  }
  return names;
}

HistoryFacts facts_in_flags(const Invocation& invocation) {
  HistoryFacts facts{{}, names_in_flag(invocation, "crashed"), names_in_flag(invocation, "byzantine")};
  if (invocation.has("init")) facts.init = parse_balances(invocation.value("init"), {"--init"});
  return facts;
}

TestCase deliver_check(Invocation& invocation, const CheckResult& result) {
  const bool with_witness = invocation.has("witness");
  invocation.print(invocation.has("json") ? boost::json::serialize(to_json(result, with_witness)) + "\n"
                                          : to_text(result, with_witness));
  if (!result.format.empty()) invocation.write("history", [&] { return to_json_lines(result.history); });
  return invocation.exhibit(
      {result.source, exit_code(result.verdict), result.seconds, to_text(result, false)},
      [&] { return picture_of(result); });
}

}  // namespace

ExitCode check_command(Invocation& invocation) {
  if (invocation.inputs().empty()) throw InputError("check needs a history; name a file, or - for stdin");
  if (std::ranges::count(invocation.inputs(), "-") > 1)
    throw InputError("stdin can be read only once; give - once");
  const Specification spec = chosen_specification(invocation, invocation.value("spec", "mt"), "--spec");
  const HistoryFacts facts = facts_in_flags(invocation);
  const double seconds = invocation.timeout().value_or(default_check_seconds);
  const std::optional<std::uint64_t> memory = invocation.max_memory();
  return invocation.for_each_input(invocation.inputs(), [&](const std::string& path) {
    return deliver_check(invocation, check({path, facts}, spec, Budget(seconds, memory)));
  });
}

}  // namespace mtcheck::detail
