#include <mtcheck/checker/trace/trace_file.hpp>

#include <mtcheck/generators/bounds_json.hpp>
#include <mtcheck/properties/formats/json_lines.hpp>
#include <mtcheck/properties/formats/text_file.hpp>
#include <mtcheck/src/text.hpp>

#include <fmt/core.h>
#include <boost/json/parser.hpp>
#include <boost/json/serialize.hpp>

#include <sstream>

namespace mtcheck::detail {
namespace {

constexpr std::string_view trace_format = "mt-trace/1";
constexpr std::uint64_t largest_trace_bytes = std::uint64_t{256} << 20U;
constexpr std::size_t deepest_trace_nesting = 200;

// The colons outside strings. A duplicate key has one that the parsed value lacks.
std::size_t count_keys(std::string_view text) {
  std::size_t keys = 0;
  bool quoted = false;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (quoted && text[i] == '\\') {
      ++i;
    } else if (text[i] == '"') {
      quoted = !quoted;
    } else if (!quoted && text[i] == ':') {
      ++keys;
    }
  }
  return keys;
}

Json parse_document(std::string_view text, const std::string& source) {
  boost::json::parse_options options;
  options.max_depth = deepest_trace_nesting;
  boost::json::parser parser({}, options);
  boost::json::error_code error;
  const std::size_t read = parser.write(text, error);
  if (error) {
    const auto line = 1 + std::count(text.begin(), text.begin() + static_cast<std::ptrdiff_t>(read), '\n');
    throw InputError(
        fmt::format("{}:{}: not a whole JSON trace ({}); it may be truncated, so write it again with "
                    "--trace. A scenario is for explore, and a history for check",
                    source, line, error.message()));
  }
  Json json = parser.release();
  if (count_keys(text) != count_keys(boost::json::serialize(json))) {
    throw InputError(source + ": an object has a duplicate key; keep one of the two");
  }
  return json;
}

}  // namespace

std::string trace_text(const Counterexample& example) {
  std::vector<std::string> steps;
  steps.reserve(example.story.steps.size());
  for (const StoryStep& told : example.story.steps) steps.push_back(boost::json::serialize(told.content));
  std::vector<std::string> history;
  std::istringstream lines(to_json_lines(*example.story.history));
  for (std::string line; std::getline(lines, line);) history.push_back(line);
  // One step to a line, so that a person can read it and a diff is small.
  return fmt::format(
      "{{\n\"format\": \"{}\",\n\"scenario\": {},\n\"property\": {},\n\"reason\": {},\n\"steps\": [\n  "
      "{}\n],\n"
      "\"history\": [\n  {}\n]\n}}\n",
      trace_format, boost::json::serialize(bounds_to_json(*example.bounds)),
      boost::json::serialize(Json(example.violation.property)),
      boost::json::serialize(Json(example.violation.reason)), join(steps, ",\n  "), join(history, ",\n  "));
}

TraceFile parse_trace(std::string_view text, const std::string& source) {
  const Json json = parse_document(text, source);
  const Json* scenario = nullptr;
  TraceFile trace{.source = source};
  try {
    if (const std::string format = json_string(json_field(json, "format")); format != trace_format) {
      throw InputError(
          fmt::format("the format is '{}', and this mtcheck reads {}; {}", format, trace_format,
                      format.starts_with("mt-trace/") ? "use a newer mtcheck" : "it is not a trace"));
    }
    scenario = &json_field(json, "scenario");
    if (!scenario->is_object()) unexpected_json(*scenario, "an object of scenario keys");
    trace.property = json_string(json_field(json, "property"));
    trace.steps = json_array(json_field(json, "steps"));
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}; give a file that --trace wrote", source, error.what()));
  }
  trace.scenario = scenario_from_json(*scenario, source + ": scenario");
  trace.scenario.detail_settings()["property"] = {{trace.property}, source};
  return trace;
}

TraceFile read_trace(const std::string& path, const Scenario& overrides) {
  TraceFile trace = parse_trace(read_text_file(path, largest_trace_bytes), path);
  trace.scenario = overridden(trace.scenario, overrides);
  return trace;
}

}  // namespace mtcheck::detail
