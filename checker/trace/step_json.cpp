#include <mtcheck/checker/trace/story.hpp>

#include <mtcheck/src/text.hpp>

namespace mtcheck::detail {
namespace {

// By Input::Kind.
const std::vector<std::string> step_kinds{"receive", "forged",  "own",     "invoke", "misbehave",
                                          "crash",   "timeout", "restart", "drop",   "duplicate"};

bool has_sender(const Input& input) { return input.is_message() || input.takes_message(); }
bool has_body(const Input& input) {
  return input.kind != Input::Kind::crash && input.kind != Input::Kind::restart;
}
const char* key_of_cut(bool restarts) {
  return restarts ? "restart-after-sends-and-writes" : "crash-after-sends";
}

}  // namespace

Json step_to_json(const System& system, const Step& step) {
  boost::json::object json{{"process", to_string(step.process)},
                           {"step", step_kinds.at(static_cast<std::size_t>(step.input.kind))}};
  if (has_sender(step.input)) json["from"] = to_string(step.input.from);
  if (has_body(step.input)) json["body"] = system.body_to_json(as_receipt(step.input));
  if (step.cut) json[key_of_cut(step.cut->restarts)] = step.cut->after;
  return json;
}

Step step_from_json(const System& system, const Json& json) {
  Step step{json_process(json_field(json, "process")), {}, {}};
  const auto kind = std::find(step_kinds.begin(), step_kinds.end(), json_string(json_field(json, "step")));
  if (kind == step_kinds.end()) unexpected_json(json_field(json, "step"), "one of " + join(step_kinds));
  Input& input = step.input;
  input.kind = static_cast<Input::Kind>(kind - step_kinds.begin());
  input.from = has_sender(input) ? json_process(json_field(json, "from")) : step.process;
  if (has_body(input)) input.body = system.body_from_json(as_receipt(input).kind, json_field(json, "body"));
  for (const bool restarts : {false, true}) {
    const Json* cut = json.get_object().if_contains(key_of_cut(restarts));
    if (cut != nullptr && !cut->is_null()) step.cut = Cut{parse_json_as<std::uint32_t>(*cut), restarts};
  }
  return step;
}

}  // namespace mtcheck::detail
