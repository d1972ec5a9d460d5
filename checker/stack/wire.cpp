#include <mtcheck/checker/stack/wire.hpp>

#include <mtcheck/properties/monitors/invariants.hpp>
#include <mtcheck/src/broadcast/flooding.hpp>
#include <mtcheck/src/ledger/none.hpp>
#include <mtcheck/src/text.hpp>

#include <fmt/core.h>

#include <charconv>

namespace mtcheck::detail {

const ValueCodec& value_codec(const Subject& subject) {
  static const ValueCodec opaque{
      [](const Value& value) { return Json("v" + std::to_string(opaque_number(value))); },
      [](const Json& json) {
        const std::string name = json_string(json);
        std::int32_t number = 0;
        if (name.starts_with('v')) std::from_chars(name.data() + 1, name.data() + name.size(), number);
        if (name != "v" + std::to_string(number) || number < -255)
          unexpected_json(json, "a value such as \"v1\"");
        return opaque_value(number);
      }};
  return subject.bounds.has_accounts() ? subject.ledger->codec : opaque;
}

Json wire_to_json(const Subject& subject, const Bytes& body) {
  const FloodMessage flood = subject.bounds.links ? from_bytes<FloodMessage>(body) : FloodMessage{};
  ByteReader packet(subject.bounds.links ? flood.content.packet : body);
  TransferId id;
  decode(id, packet);
  boost::json::object json = to_json(id).as_object();
  json["message"] = subject.broadcast->to_json(packet.rest(), value_codec(subject));
  if (subject.bounds.links) {
    json["source"] = to_json(flood.content.source);
    json["destinations"] = to_json(flood.content.destinations);
    json["copy"] = flood.content.copy;
    json["path"] = to_json(flood.path);
  }
  return json;
}

Bytes wire_from_json(const Subject& subject, const Json& json) {
  const auto id = parse_json_as<TransferId>(json);
  if (!subject.bounds.init.has(id.sender)) unexpected_json(json, "a sender that the scenario has");
  Bytes packet =
      to_bytes(id) + subject.broadcast->from_json(json_field(json, "message"), value_codec(subject));
  if (!subject.bounds.links) return packet;
  FloodMessage flood{};
  from_json(flood.content.source, json_field(json, "source"));
  from_json(flood.content.destinations, json_field(json, "destinations"));
  from_json(flood.content.copy, json_field(json, "copy"));
  from_json(flood.path, json_field(json, "path"));
  flood.content.packet = std::move(packet);
  return to_bytes(flood);
}

std::string wire_text(const Subject& subject, const Bytes& body) {
  const Json json = wire_to_json(subject, body);
  std::string text = fmt::format("{} {}", to_string(parse_json_as<TransferId>(json)),
                                 json_text(json_field(json, "message"), json));
  if (!subject.bounds.links) return text;
  const auto flood = from_bytes<FloodMessage>(body);
  text += " (flooded by " + to_string(flood.content.source);
  if (flood.content.destinations != subject.bounds.everyone())
    text += " for " + names_of(flood.content.destinations);
  if (!flood.path.empty()) text += " via " + names_of(flood.path);
  return text + ")";
}

}  // namespace mtcheck::detail
