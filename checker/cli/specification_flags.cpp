#include <mtcheck/checker/cli/specification_flags.hpp>

#include <mtcheck/generators/bounds.hpp>
#include <mtcheck/properties/formats/scalars.hpp>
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

  std::vector<std::string> known;
  for (Specification spec : invocation.catalog().detail_entries().specifications) {
    known.push_back(spec.name);
    if (spec.name != name && !equals_ignoring_case(name, spec.name)) continue;
    spec.justified_aborts |= justified;
    spec.negative_balances |= invocation.has("allow-negative-balances");
    return spec;
  }
  throw InputError(fmt::format("{}: unknown specification '{}'; {}", place, name, suggest(name, known)));
}

}  // namespace mtcheck::detail
