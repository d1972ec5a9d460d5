#include <mtcheck/checker/cli/search_flags.hpp>

#include <mtcheck/src/text.hpp>

namespace mtcheck::detail {
namespace {

Part read_part(const SettingReader& in) {
  const std::string text = in.text("shard");
  const std::size_t slash = text.find('/');
  if (slash == std::string::npos) in.fail("shard", "cannot read '" + text + "'; write I/N, such as 2/8");
  const std::int64_t parts = in.number("shard", text.substr(slash + 1), 1, 1'000'000'000);
  return {static_cast<std::uint64_t>(in.number("shard", text.substr(0, slash), 1, parts)),
          static_cast<std::uint64_t>(parts)};
}

void switch_off(const std::string& name, const SettingReader& in, Reductions& reductions) {
  const std::map<std::string, bool*> switches{{"shards", &reductions.shards},
                                              {"symmetry", &reductions.symmetry},
                                              {"lazy-receipt", &reductions.lazy_receipt},
                                              {"anonymous-votes", &reductions.anonymous_votes},
                                              {"per-process", &reductions.per_process},
                                              {"layers", &reductions.layers},
                                              {"monitor", &reductions.monitor}};
  std::vector<std::string> known;
  for (const auto& [reduction, on] : switches) {
    if (reduction == name) return void(*on = false);
    known.push_back(reduction);
  }
  in.fail("without", "unknown name '" + name + "'; " + suggest(name, known));
}

}  // namespace

ExploreSettings explore_settings(const Invocation& invocation) {
  const Scenario flags = invocation.flags();
  const SettingReader in(flags);
  ExploreSettings settings{.engine = static_cast<EngineKind>(in.choice("engine", {"decoupled", "plain"})),
                           .count = in.has("count"),
                           .keep_going = in.has("keep-going"),
                           .resume = in.text("resume"),
                           .shrink = in.has("no-shrink") ? Shrink::no : Shrink::yes};
  if (in.has("shard")) settings.part = read_part(in);
  const Setting without = parse_setting({.is_list = true}, lower_case(join(in.items("without"), ",")), {});
  for (const std::string& name : without.items) switch_off(name, in, settings.reductions);
  return settings;
}

}  // namespace mtcheck::detail
