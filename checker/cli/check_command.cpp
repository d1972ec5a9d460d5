#include <mtcheck/checker/cli/progress_line.hpp>
#include <mtcheck/checker/cli/specification_flags.hpp>
#include <mtcheck/checker/report/check_report.hpp>
#include <mtcheck/checker/report/witness_report.hpp>
#include <mtcheck/checker/suite/suite.hpp>
#include <mtcheck/properties/formats/json_lines.hpp>
#include <mtcheck/properties/relations/term.hpp>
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
  for (const std::string& rule : invocation.values("rename")) facts.renames.add(rule);
  facts.partial_reads = invocation.has("partial-reads");
  return facts;
}

Specification specification_in_flags(const Invocation& invocation, std::string_view name) {
  Specification spec = chosen_specification(invocation, name, "--spec");
  if (!invocation.has("max-staleness")) return spec;
  const std::string gap = invocation.value("max-staleness");
  if (!parse_gap(gap)) {
    Place{"--max-staleness"}.fail(
        excerpt(gap) + " is no length of time; write a number in the file's unit, or for dates 250ms or 2s");
  }
  spec = with_max_staleness(std::move(spec), gap);
  spec.name += " with staleness at most " + gap;
  return spec;
}

// The verdict is printed at once, since its explanation may take longer.
CheckResult check_aloud(Invocation& invocation, CheckOptions options, const Specification& spec,
                        bool prints_verdict) {
  std::optional<ProgressLine> line(std::in_place, "step", !invocation.has("json"));
  if (Progress* progress = line->progress()) {
    options.judging.watcher = [progress](std::uint64_t steps) { progress->done += steps; };
    options.judging.share = &progress->share;
  }
  options.on_verdict = [&](const CheckResult& result) {
    line.reset();
    if (prints_verdict) invocation.print(verdict_text(result));
  };
  return check(options, spec, Budget(options.seconds, invocation.max_memory()));
}

TestCase deliver_check(Invocation& invocation, const CheckResult& result) {
  const bool with_witness = invocation.has("witness");
  invocation.print(invocation.has("json") ? boost::json::serialize(to_json(result, with_witness)) + "\n"
                                          : evidence_text(result, with_witness));
  if (!result.format.empty()) invocation.write("history", [&] { return to_json_lines(result.history); });
  return invocation.exhibit(
      {result.source, exit_code(result.verdict), result.seconds, to_text(result, false)},
      [&] { return picture_of(result); });
}

std::vector<Specification> varied_specifications(const Invocation& invocation) {
  for (const char* option : {"history", "svg", "witness"}) {
    if (invocation.has(option))
      throw InputError("--" + std::string(option) +
                       " is for one specification; leave out --vary and --format");
  }
  if (!invocation.has("vary")) return {specification_in_flags(invocation, invocation.value("spec", "mt"))};
  const Variation variation = parse_variation(invocation.value("vary"));
  if (variation.key != "spec" || invocation.values("vary").size() > 1)
    throw InputError("--vary: check varies only the specification; write it once, as spec=mt,linearizable");
  std::vector<Specification> specs;
  specs.reserve(variation.values.size());
  for (const std::string& name : variation.values) specs.push_back(specification_in_flags(invocation, name));
  return specs;
}

// Those of `met` that no other plainly outdoes.
std::string strongest_of(const std::vector<Specification>& met) {
  std::vector<std::string> names;
  for (const Specification& spec : met) {
    const auto outdoes = [&](const Specification& other) {
      return plainly_implies(other, spec) && !plainly_implies(spec, other);
    };
    if (std::ranges::none_of(met, outdoes)) names.push_back(full_name(spec));
  }
  return names.empty() ? "none" : join(names);
}

// A row for each file, and a column for each specification.
ExitCode check_each_specification(Invocation& invocation, CheckOptions options) {
  const std::vector<Specification> specs = varied_specifications(invocation);
  const TableFormat format = table_format_in_flags(invocation);
  if (specs.size() > 1 && std::ranges::count(invocation.inputs(), "-") > 0)
    throw InputError("--vary: stdin can be read only once; save it to a file");
  Table table{{"file"}};
  for (const Specification& spec : specs) table.front().push_back(full_name(spec));
  table.front().emplace_back("strongest");
  std::vector<TestCase> cases;
  for (const std::string& path : invocation.inputs()) {
    options.path = path;
    table.push_back({path});
    std::vector<Specification> met;
    for (const Specification& spec : specs) {
      const std::string name = path + " under " + full_name(spec);
      try {
        const CheckResult result = check_aloud(invocation, options, spec, false);
        if (invocation.has("json")) invocation.print(boost::json::serialize(to_json(result, false)) + "\n");
        table.back().emplace_back(to_string(result.verdict));
        if (result.explanation && result.explanation->operation)
          table.back().back() +=
              " (line " + std::to_string(result.history.operations[*result.explanation->operation].line) +
              ")";
        if (result.verdict == Verdict::holds) met.push_back(spec);
        cases.push_back(
            invocation.exhibit({name, exit_code(result.verdict), result.seconds, to_text(result, false)},
                               [&] { return picture_of(result); }));
      } catch (const InputError& error) {
        invocation.complain(error.what());
        table.back().emplace_back("error");
        cases.push_back(
            invocation.exhibit({name, exit_bad_input, 0, error.what()}, [] { return Picture(); }));
      }
    }
    table.back().push_back(strongest_of(met));
  }
  if (!invocation.has("json")) invocation.print(table_text(table, format));
  return invocation.finish(cases);
}

}  // namespace

ExitCode check_command(Invocation& invocation) {
  if (invocation.inputs().empty()) throw InputError("check needs a history; name a file, or - for stdin");
  if (std::ranges::count(invocation.inputs(), "-") > 1)
    throw InputError("stdin can be read only once; give - once");
  const Specification spec = specification_in_flags(invocation, invocation.value("spec", "mt"));
  CheckOptions options{.facts = facts_in_flags(invocation),
                       .strict = invocation.has("strict"),
                       .seconds = invocation.timeout().value_or(default_check_seconds),
                       .judging = {.threads = make_thread_crew(invocation.threads())->workers()}};
  (void)invocation.max_memory();  // a bad flag is refused before any file is read
  if (invocation.has("vary") || invocation.has("format"))
    return check_each_specification(invocation, options);
  return invocation.for_each_input(invocation.inputs(), [&](const std::string& path) {
    options.path = path;
    return deliver_check(invocation, check_aloud(invocation, options, spec, !invocation.has("json")));
  });
}

}  // namespace mtcheck::detail
