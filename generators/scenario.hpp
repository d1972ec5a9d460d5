// A scenario as the user gave it: keys and their values, each with the place it came from.
#pragma once

#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace mtcheck {
namespace detail {

struct Setting {
  std::vector<std::string> items;
  std::string place;  // "crash.toml:3" or "--init"
};
using Settings = std::map<std::string, Setting, std::less<>>;

struct ScenarioKey {
  std::string_view name;
  std::string_view value;  // its placeholder in the help
  std::string_view help;
  bool is_list = false;
};
std::span<const ScenarioKey> scenario_keys();

// Returns the key's entry, in any letter case and with `_` for `-`. Throws InputError if there is none.
const ScenarioKey& find_scenario_key(std::string_view name, const std::string& place);
// A flag's value: the items of a list are separated by commas.
Setting parse_setting(const ScenarioKey& key, std::string_view text, std::string place);
std::string lower_case(std::string_view text);

}  // namespace detail

// Values are checked when the scenario is run. Bad input throws InputError.
class Scenario {
 public:
  Scenario() = default;
  static Scenario from_toml(std::string_view text, const std::string& source_name = "scenario");
  static Scenario from_file(const std::string& path);

  // As the flag `--key value`.
  Scenario& set(std::string_view key, std::string_view value);

  detail::Settings& detail_settings() { return settings_; }
  [[nodiscard]] const detail::Settings& detail_settings() const { return settings_; }

 private:
  detail::Settings settings_;
};

namespace detail {
Scenario overridden(Scenario base, const Scenario& overrides);
}  // namespace detail

}  // namespace mtcheck
