#include <mtcheck/generators/scenario.hpp>

#include <mtcheck/properties/formats/specification_file.hpp>
#include <mtcheck/properties/formats/text_file.hpp>
#include <mtcheck/src/vocabulary.hpp>

#include <fmt/core.h>
#include <toml++/toml.h>

#include <algorithm>
#include <filesystem>

namespace mtcheck {
namespace {

constexpr std::uint64_t largest_scenario_bytes = 4U << 20U;
// The TOML parser recurses on each part of a dotted key, with no limit of its own.
constexpr std::ptrdiff_t most_dots_in_a_line = 1000;

std::string scalar_text(const toml::node& node, const std::string& place, std::string_view key) {
  if (const auto* text = node.as_string()) return text->get();
  if (const auto* integer = node.as_integer()) return std::to_string(integer->get());
  if (const auto* real = node.as_floating_point()) return fmt::format("{}", real->get());
  throw InputError(fmt::format("{}: {} must be a number, a string or a flat list of them", place, key));
}

detail::Setting to_setting(const detail::ScenarioKey& key, const toml::node& node, const std::string& place) {
  const toml::array* list = node.as_array();
  if (list == nullptr) return detail::parse_setting(key, scalar_text(node, place, key.name), place);
  detail::Setting setting{{}, place};
  for (const toml::node& item : *list) setting.items.push_back(scalar_text(item, place, key.name));
  return setting;
}

toml::table parse_table(std::string_view text, const std::string& source_name) {
  if (text.starts_with('{'))
    throw InputError(source_name +
                     ": a scenario is TOML, not JSON; a trace is for replay, and a history for check");
  std::size_t line = 1;
  for (std::size_t start = 0; start < text.size(); ++line) {
    const std::string_view row = text.substr(start, text.find('\n', start) - start);
    if (std::count(row.begin(), row.end(), '.') > most_dots_in_a_line) {
      throw InputError(fmt::format("{}:{}: nested too deeply; a scenario has flat keys", source_name, line));
    }
    start += row.size() + 1;
  }
  try {
    return toml::parse(text);
  } catch (const toml::parse_error& error) {
    throw InputError(
        fmt::format("{}:{}: {}; write each line as key = value, with text in double quotes and lists "
                    "in [brackets]",
                    source_name, error.source().begin.line, error.description()));
  }
}

}  // namespace

Scenario Scenario::from_toml(std::string_view text, const std::string& source_name) {
  Scenario scenario;
  for (const auto& [name, node] : parse_table(text, source_name)) {
    const std::string place = fmt::format("{}:{}", source_name, name.source().begin.line);
    if (node.is_table()) {
      throw InputError(fmt::format("{}: a scenario has flat keys; remove the table '{}'", place, name.str()));
    }
    const detail::ScenarioKey& key = detail::find_scenario_key(name.str(), place);
    const auto [entry, is_new] = scenario.settings_.emplace(key.name, to_setting(key, node, place));
    if (!is_new) {
      throw InputError(
          fmt::format("{}: duplicate key '{}', also at {}; keep one", place, key.name, entry->second.place));
    }
  }
  return scenario;
}

Scenario Scenario::from_file(const std::string& path) {
  Scenario scenario = from_toml(detail::read_text_file(path, largest_scenario_bytes), path);
  // The defaults hold, so a file that lost its content would turn a gate green.
  if (scenario.settings_.empty())
    throw InputError(path + ": the scenario is empty; write at least one key, such as ledger = \"fifo\"");
  if (const auto spec = scenario.settings_.find("spec"); spec != scenario.settings_.end()) {
    for (std::string& name : spec->second.items) {
      if (detail::names_a_file(name)) name = (std::filesystem::path(path).parent_path() / name).string();
    }
  }
  return scenario;
}

}  // namespace mtcheck
