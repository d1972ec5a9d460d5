#include <mtcheck/checker/trace/story.hpp>

#include <mtcheck/src/text.hpp>

namespace mtcheck::detail {
namespace {

// By Input::Kind.
const std::vector<std::string> step_kinds{"receive", "forged", "own", "invoke", "misbehave", "crash"};

bool has_sender(Input::Kind kind) { return kind == Input::Kind::receive || kind == Input::Kind::forged; }

}  // namespace

Json step_to_json(const System& system, const Step& step) {
  boost::json::object json{{"process", to_string(step.process)},
                           {"step", step_kinds.at(static_cast<std::size_t>(step.input.kind))}};
  if (has_sender(step.input.kind)) json["from"] = to_string(step.input.from);
  if (step.input.kind != Input::Kind::crash) json["body"] = system.body_to_json(step.input);
  if (step.cut) json["crash-after-sends"] = *step.cut;
  return json;
}

Step step_from_json(const System& system, const Json& json) {
  Step step{json_process(json_field(json, "process")), {}, {}};
  const auto kind = std::find(step_kinds.begin(), step_kinds.end(), json_string(json_field(json, "step")));
  if (kind == step_kinds.end()) unexpected_json(json_field(json, "step"), "one of " + join(step_kinds));
  Input& input = step.input;
  input.kind = static_cast<Input::Kind>(kind - step_kinds.begin());
  input.from = has_sender(input.kind) ? json_process(json_field(json, "from")) : step.process;
  if (input.kind != Input::Kind::crash)
    input.body = system.body_from_json(input.kind, json_field(json, "body"));
  if (const Json* cut = json.get_object().if_contains("crash-after-sends")) from_json(step.cut, *cut);
  return step;
}

}  // namespace mtcheck::detail
