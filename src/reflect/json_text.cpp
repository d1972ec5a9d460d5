// A reflected value as compact text for people.
#include <mtcheck/src/reflect/json.hpp>

#include <mtcheck/src/text.hpp>

#include <fmt/format.h>
#include <boost/json/serialize.hpp>

#include <cctype>
#include <span>

namespace mtcheck::detail {
namespace {

bool is_variant(const Json& json) {
  if (!json.is_object() || json.get_object().size() != 1) return false;
  const std::string_view key = json.get_object().begin()->key();
  return !key.empty() && std::isupper(static_cast<unsigned char>(key.front())) != 0;
}

bool is_word(std::string_view text) {
  const auto is_plain = [](char letter) {
    return std::isalnum(static_cast<unsigned char>(letter)) != 0 || letter == '_';
  };
  return !text.empty() && std::isdigit(static_cast<unsigned char>(text.front())) == 0 &&
         std::all_of(text.begin(), text.end(), is_plain);
}

bool is_signature(const Json& json) {
  return json.is_object() && json.get_object().contains(signer_tag) && json.get_object().contains("for");
}

bool is_transfer_id(const Json& json) {
  const boost::json::object* fields = json.if_object();
  return fields != nullptr && fields->size() == 2 && fields->contains("sender") && fields->contains("sn") &&
         fields->at("sender").is_string() && fields->at("sn").is_number();
}

std::vector<const Json*> parts_of_json(const Json& json) {
  std::vector<const Json*> parts;
  if (const boost::json::array* elements = json.if_array()) {
    for (const Json& element : *elements) parts.push_back(&element);
  } else if (const boost::json::object* fields = json.if_object()) {
    for (const auto& field : *fields) parts.push_back(&field.value());
  }
  return parts;
}

// Whether `whole` has the fields of `part`, outside its signatures.
bool shows(const Json& whole, const Json& part) {
  const auto is_in_whole = [&](const auto& field) {
    const Json* same = whole.get_object().if_contains(field.key());
    return same != nullptr && *same == field.value();
  };
  if (is_signature(whole)) return false;
  if (whole.is_object() && part.is_object() && std::ranges::all_of(part.get_object(), is_in_whole))
    return true;
  return whole == part ||
         std::ranges::any_of(parts_of_json(whole), [&](const Json* inner) { return shows(*inner, part); });
}

class TextWriter {
 public:
  TextWriter(const Json& whole, const Json& context) : whole_(whole), context_(context) {}

  [[nodiscard]] std::string text(const Json& json) const {
    if (json.is_null()) return "none";
    if (json.is_string() && is_word(json.get_string())) return std::string(json.get_string());
    if (is_signature(json)) return signatures_text({&json, 1});
    if (is_transfer_id(json)) return text(json.at("sender")) + "#" + text(json.at("sn"));
    if (is_variant(json)) {
      const auto& tagged = *json.get_object().begin();
      const std::string_view tag = tagged.key();
      if (tag == "Signature" && is_signature(tagged.value())) return text(tagged.value());
      return fmt::format("{}({})", tag == digest_tag ? "digest" : tag, fields_text(tagged.value()));
    }
    if (json.is_object())
      return json.get_object().size() == 1 ? text(json.get_object().begin()->value())
                                           : "{" + fields_text(json) + "}";
    return json.is_array() ? "[" + elements_text(json.get_array()) + "]" : boost::json::serialize(json);
  }

 private:
  [[nodiscard]] std::string fields_text(const Json& json) const {
    if (!json.is_object() || is_variant(json) || is_signature(json) || is_transfer_id(json))
      return text(json);
    // A lone field needs no name.
    if (json.get_object().size() == 1) return fields_text(json.get_object().begin()->value());
    std::vector<std::string> fields;
    for (const auto& field : json.get_object())
      fields.push_back(fmt::format("{}: {}", std::string_view(field.key()), text(field.value())));
    return join(fields);
  }

  [[nodiscard]] std::string elements_text(const boost::json::array& elements) const {
    std::vector<std::string> texts;
    for (const Json *first = elements.begin(), *last = first; first != elements.end(); first = last) {
      last = std::find_if_not(first + 1, elements.end(), [&](const Json& next) {
        return is_signature(*first) && is_signature(next) && next.at("for") == first->at("for");
      });
      texts.push_back(is_signature(*first) ? signatures_text({first, last}) : text(*first));
    }
    return join(texts);
  }

  // They are all for one statement.
  [[nodiscard]] std::string signatures_text(std::span<const Json> signatures) const {
    std::vector<std::string> signers;
    for (const Json& signature : signatures) signers.push_back(text(signature.at(signer_tag)));
    const Json& statement = signatures.front().at("for");
    return fmt::format("signed({}{})", join(signers), is_evident(statement) ? "" : " for " + text(statement));
  }

  [[nodiscard]] bool is_evident(const Json& statement) const {
    const auto is_shown = [this](const Json* part) { return shows(whole_, *part) || shows(context_, *part); };
    const std::vector<const Json*> parts = parts_of_json(statement);
    // Lone numbers and names may stand in the open by chance.
    const auto is_large = [](const Json* part) { return part->is_structured(); };
    return is_shown(&statement) ||
           (std::ranges::any_of(parts, is_large) && std::ranges::all_of(parts, is_shown));
  }

  const Json& whole_;
  const Json& context_;
};

}  // namespace

std::string json_text(const Json& json, const Json& context) { return TextWriter(json, context).text(json); }

}  // namespace mtcheck::detail
