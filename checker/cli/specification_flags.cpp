#include <mtcheck/checker/cli/specification_flags.hpp>

#include <mtcheck/generators/bounds.hpp>
#include <mtcheck/properties/formats/scalars.hpp>
#include <mtcheck/properties/formats/specification_file.hpp>
#include <mtcheck/src/text.hpp>

#include <fmt/core.h>

namespace mtcheck::detail {

Specification chosen_specification(const Invocation& invocation, std::string_view name,
                                   std::string_view place) {
  constexpr std::string_view suffix = "+justified";
  const Scenario flags = invocation.flags();
  const bool justified =
      SettingReader(flags).choice("aborts", {"ignored", "justified"}) == 1 || name.ends_with(suffix);
  if (name.ends_with(suffix)) name.remove_suffix(suffix.size());

  const auto with_flags = [&](Specification spec) {
    spec.justified_aborts |= justified;
    spec.negative_balances |= invocation.has("allow-negative-balances");
    return spec;
  };
  const std::vector<Specification>& catalog = invocation.catalog().detail_entries().specifications;
  if (names_a_file(name)) return with_flags(read_specification(std::string(name), catalog));
  std::vector<std::string> known;
  for (const Specification& spec : catalog) {
    if (spec.name == name || equals_ignoring_case(name, spec.name)) return with_flags(spec);
    known.push_back(spec.name);
  }
  throw InputError(fmt::format("{}: unknown specification '{}'; {}", place, name, suggest(name, known)));
}

TableFormat table_format_in_flags(const Invocation& invocation) {
  const Scenario flags = invocation.flags();
  return static_cast<TableFormat>(
      SettingReader(flags).choice("format", {"text", "markdown", "csv", "latex"}));
}

}  // namespace mtcheck::detail
