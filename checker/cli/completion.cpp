#include <mtcheck/checker/cli/invocation.hpp>

#include <mtcheck/properties/property.hpp>
#include <mtcheck/src/text.hpp>

#include <fmt/core.h>

namespace mtcheck::detail {
namespace {

template <class Entries>
std::string names_in(const Entries& entries) {
  std::vector<std::string> names;
  names.reserve(entries.size());
  for (const auto& entry : entries) names.emplace_back(entry.name);
  return join(names, " ");
}

// The catalog allows only names that need no quoting.
std::map<std::string, std::string> option_values(const Catalog& catalog) {
  const CatalogEntries& entries = catalog.detail_entries();
  return {{"ledger", names_in(entries.ledgers)},
          {"broadcast", names_in(entries.broadcasts)},
          {"spec", names_in(entries.specifications)},
          {"property", names_in(property_table)}};
}

std::string bash_script(const Catalog& catalog) {
  std::string script =
      "_mtcheck() {\n  local word=${COMP_WORDS[COMP_CWORD]} choices=\n"
      "  case ${COMP_WORDS[COMP_CWORD-1]} in\n";
  for (const auto& [option, values] : option_values(catalog))
    script += fmt::format("    --{}) choices='{}' ;;\n", option, values);
  script += fmt::format(
      "  esac\n  if ((COMP_CWORD == 1)); then\n    choices='{}'\n  elif [[ $word == -* ]]; then\n"
      "    case ${{COMP_WORDS[1]}} in\n",
      names_in(commands()));
  for (const Command& command : commands()) {
    std::string flags = "--help";
    for (const Option& option : options_of(command)) flags += fmt::format(" --{}", option.name);
    script += fmt::format("      {}) choices='{}' ;;\n", command.name, flags);
  }
  return script +
         "    esac\n  fi\n  COMPREPLY=($(compgen -W \"$choices\" -- \"$word\"))\n}\ncomplete -o default -F "
         "_mtcheck mtcheck\n";
}

}  // namespace

ExitCode completion_command(Invocation& invocation) {
  const std::string shell = join(invocation.inputs(), " ");
  if (shell != "bash" && shell != "zsh") throw InputError("completion needs a shell; give bash or zsh");
  invocation.print((shell == "zsh" ? "autoload -U +X bashcompinit && bashcompinit\n" : "") +
                   bash_script(invocation.catalog()));
  return invocation.finish({});
}

}  // namespace mtcheck::detail
