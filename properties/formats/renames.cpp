#include <mtcheck/properties/formats/renames.hpp>

#include <fmt/core.h>

#include <algorithm>

namespace mtcheck::detail {

void Renames::add(std::string_view rule) {
  const auto bare = [](std::string_view name) {
    name = without_padding(name);
    return folded(name.substr(name.starts_with(':') ? 1 : 0));
  };
  const std::size_t equals = rule.rfind('=');
  std::string old_name = bare(rule.substr(0, equals));
  std::string new_name = equals == std::string_view::npos ? "" : bare(rule.substr(equals + 1));
  if (old_name.empty() || new_name.empty())
    Place{"--rename"}.fail(excerpt(rule) + " is not OLD=NEW; write it as debit-acct=from");
  if (std::ranges::any_of(rules_, [&](const auto& other) { return other.first == old_name; }))
    Place{"--rename"}.fail(excerpt(old_name) + " is renamed twice; keep one");
  rules_.emplace_back(std::move(old_name), std::move(new_name));
}

std::string_view Renames::operator()(std::string_view name) const {
  if (rules_.empty()) return name;
  const std::string plain = folded(name);
  for (const auto& [old_name, new_name] : rules_) {
    if (plain == old_name) return new_name;
  }
  return name;
}

std::string suggest_renames(const std::vector<std::string_view>& missing,
                            const std::vector<std::string_view>& unused) {
  const std::initializer_list<std::pair<std::string_view, std::string_view>> signs{
      {"from", "from"},  {"from", "debit"},  {"from", "src"}, {"from", "source"},   {"from", "sender"},
      {"from", "payer"}, {"to", "credit"},   {"to", "dst"},   {"to", "dest"},       {"to", "target"},
      {"to", "rec"},     {"to", "payee"},    {"to", "to"},    {"amount", "amount"}, {"amount", "amt"},
      {"amount", "sum"}, {"amount", "value"}};
  std::string flags;
  for (const std::string_view field : missing) {
    const auto likely = std::ranges::find_if(unused, [&](std::string_view name) {
      const bool fits_a_command =
          folded(name).find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789-_./") == std::string::npos;
      return fits_a_command && name.size() < 60 &&
             std::ranges::any_of(
                 signs,
                 [&](const auto& sign) {
                   return sign.first == field && folded(name).starts_with(sign.second);
                 });
    });
    flags += fmt::format("{}--rename {}={}", flags.empty() ? "" : " ",
                         likely == unused.end() ? "NAME" : folded(*likely), field);
  }
  return flags;
}

}  // namespace mtcheck::detail
