#include <mtcheck/generators/bounds.hpp>

#include <mtcheck/src/text.hpp>

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

namespace mtcheck::detail {

const std::vector<std::string>& SettingReader::items(std::string_view key) const {
  static const std::vector<std::string> none;
  const auto found = settings_.find(key);
  return found == settings_.end() ? none : found->second.items;
}

std::string SettingReader::text(std::string_view key, std::string_view fallback) const {
  if (!has(key)) return std::string(fallback);
  if (items(key).size() != 1) fail(key, "takes one value, not a list");
  return items(key).front();
}

std::size_t SettingReader::choice(std::string_view key, const std::vector<std::string>& choices) const {
  const std::string value = lower_case(text(key, choices.front()));
  const auto found = std::find(choices.begin(), choices.end(), value);
  if (found == choices.end()) fail(key, fmt::format("unknown name '{}'; {}", value, suggest(value, choices)));
  return static_cast<std::size_t>(found - choices.begin());
}

std::int64_t SettingReader::number(std::string_view key, std::string_view item, std::int64_t least,
                                   std::int64_t most) const {
  std::int64_t value = 0;
  const auto [end, error] = std::from_chars(item.data(), item.data() + item.size(), value);
  const std::string_view digits = item.substr(0, static_cast<std::size_t>(end - item.data()));
  const std::string_view rest = item.substr(digits.size());
  if (item.find('=') != std::string_view::npos)
    fail(key, fmt::format("'{}' has a name; write the values alone, from p1 on, such as 3,0", item));
  if (error == std::errc::invalid_argument || !(rest.empty() || rest == ".0" || rest == ".00")) {
    fail(key, fmt::format("'{}' is not a whole number; write one such as {}", item,
                          std::max<std::int64_t>(least, 1)));
  }
  if (digits.size() > 1 && digits.front() == '0') {
    fail(key, fmt::format("'{}' is ambiguous: a comma separates values, so write 1000 and not 1,000", item));
  }
  if (error != std::errc{} || value < least || value > most) {
    fail(key, fmt::format("{} is out of range; use a number from {} to {}", item, least, most));
  }
  return value;
}

std::optional<std::uint64_t> SettingReader::count(std::string_view key, std::int64_t least,
                                                  std::int64_t most) const {
  if (!has(key)) return {};
  return static_cast<std::uint64_t>(number(key, text(key), least, most));
}

void SettingReader::fail(std::string_view key, const std::string& message) const {
  const auto found = settings_.find(key);
  const std::string flag = fmt::format("--{}", key);
  if (found == settings_.end() || found->second.place == flag) throw InputError(flag + ": " + message);
  throw InputError(fmt::format("{}: {}: {}", found->second.place, key, message));
}

}  // namespace mtcheck::detail
