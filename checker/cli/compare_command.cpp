#include <mtcheck/checker/cli/specification_flags.hpp>
#include <mtcheck/checker/report/compare_report.hpp>
#include <mtcheck/checker/report/nesting_report.hpp>
#include <mtcheck/generators/bounds.hpp>
#include <mtcheck/properties/formats/json_lines.hpp>
#include <mtcheck/src/text.hpp>

#include <boost/json/serialize.hpp>

namespace mtcheck::detail {
namespace {

CompareOptions bounds_in_flags(const Invocation& invocation) {
  constexpr std::int64_t most_money = 100;
  Scenario flags = invocation.flags();
  if (invocation.has("amounts")) flags.set("amounts", invocation.value("amounts"));
  const SettingReader in(flags);
  CompareOptions bounds;
  bounds.operations = static_cast<std::uint32_t>(in.count("operations", 1, 12).value_or(bounds.operations));
  bounds.processes = static_cast<std::uint32_t>(in.count("processes", 2, 6).value_or(bounds.processes));
  bounds.money = static_cast<std::int64_t>(in.count("money", 1, most_money).value_or(bounds.money));
  bounds.crashed = invocation.has("crashed");
  bounds.byzantine = invocation.has("byzantine");
  bounds.unknown = invocation.has("unknown");
  if (!in.has("amounts")) return bounds;
  bounds.amounts.clear();
  for (const std::string& item : in.items("amounts"))
    bounds.amounts.push_back({in.number("amounts", item, 1, most_money)});
  if (bounds.amounts.empty()) in.fail("amounts", "the list is empty; write one such as 1,2");
  return bounds;
}

ExitCode print_nesting(Invocation& invocation) {
  constexpr std::size_t most_specifications = 64;
  if (invocation.inputs().size() > most_specifications)
    throw InputError("compare takes at most 64 specifications; name fewer");
  if (invocation.has("history"))
    throw InputError("--history is for one pair; name two specifications, without --svg and --format");
  std::vector<Specification> specs;
  for (const std::string& name : invocation.inputs())
    specs.push_back(chosen_specification(invocation, name, "compare"));
  const TableFormat format = table_format_in_flags(invocation);
  const Nesting nesting =
      find_nesting(bounds_in_flags(invocation), std::move(specs), invocation.start_budget());
  const std::string text = nesting_text(nesting, format);
  invocation.print(invocation.has("json") ? boost::json::serialize(nesting_json(nesting)) + "\n" : text);
  invocation.write("svg", [&] { return nesting_svg(nesting); });
  return invocation.finish({{join(invocation.inputs()), exit_code(nesting.verdict), nesting.seconds, text}});
}

}  // namespace

ExitCode compare_command(Invocation& invocation) {
  const std::vector<std::string>& names = invocation.inputs();
  if (names.size() < 2)
    throw InputError("compare needs two specifications or more, as in: mtcheck compare mt causal");
  if (names.size() > 2 || invocation.has("svg") || invocation.has("format")) return print_nesting(invocation);
  const Specification allowing = chosen_specification(invocation, names[0], "compare");
  const Specification forbidding = chosen_specification(invocation, names[1], "compare");
  const CompareResult result =
      compare(bounds_in_flags(invocation), allowing, forbidding, invocation.start_budget());
  const std::string text = to_text(result);
  invocation.print(invocation.has("json") ? boost::json::serialize(to_json(result)) + "\n" : text);
  if (result.explanation) invocation.write("history", [&] { return to_json_lines(result.history); });
  return invocation.finish(
      {{names[0] + " against " + names[1], exit_code(result.verdict), result.seconds, text}});
}

}  // namespace mtcheck::detail
