#include <mtcheck/checker/suite/suite.hpp>

#include <mtcheck/checker/kinds/make_subject.hpp>
#include <mtcheck/src/text.hpp>

#include <fmt/core.h>

#include <filesystem>

namespace mtcheck::detail {
namespace {

constexpr std::size_t most_combinations = 100'000;

void read_expectation(const Scenario& scenario, SuiteEntry& entry) {
  const SettingReader in(scenario);
  entry.claim = in.text("claim");
  if (in.has("expect"))
    entry.expected = static_cast<Verdict>(in.choice("expect", {"holds", "passed", "violated"}));
  entry.expected_property = lower_case(in.text("expect-property"));
  if (!entry.expected_property.empty() && entry.expected.value_or(Verdict::violated) != Verdict::violated) {
    in.fail("expect-property", "only a violation has a property; remove this key, or expect \"violated\"");
  }
  if (!entry.expected_property.empty()) entry.expected = Verdict::violated;
  entry.fuzzes =
      in.has("command") ? in.choice("command", {"explore", "fuzz"}) == 1 : entry.expected == Verdict::passed;
  // A gate must not change its mind from one day to the next, so the seed has a fixed default here.
  entry.fuzzing = fuzz_settings(scenario, 1, false);
}

void run_entry(SuiteEntry& entry, const SuiteSettings& settings, std::size_t threads) {
  const Budget budget(settings.seconds_each, settings.memory_bytes);
  const auto crew = make_thread_crew(threads);
  entry.fuzzing.shrink = settings.exploring.shrink;
  try {
    entry.report = entry.fuzzes ? fuzz(*entry.subject, entry.fuzzing, budget, *crew)
                                : explore(*entry.subject, settings.exploring, budget, *crew);
  } catch (const InputError& error) {
    entry.error = error.what();
  }
}

}  // namespace

Variation parse_variation(const std::string& text) {
  const std::size_t equals = text.find('=');
  if (equals == std::string::npos || equals + 1 == text.size()) {
    throw InputError(
        fmt::format("--vary: cannot read '{}'; write KEY=A,B,C, or KEY='1,1;2,0' for lists", text));
  }
  Variation variation{std::string(find_scenario_key(text.substr(0, equals), "--vary").name), {}};
  const char separator = text.find(';') != std::string::npos ? ';' : ',';
  for (std::size_t start = equals + 1; start < text.size();) {
    const std::size_t end = std::min(text.find(separator, start), text.size());
    variation.values.push_back(text.substr(start, end - start));
    start = end + 1;
  }
  return variation;
}

std::string SuiteEntry::name() const {
  const std::string base = !claim.empty() ? claim : !file.empty() ? file : "scenario";
  return varied.empty() ? base : fmt::format("{} [{}]", base, join(varied, "; "));
}

ExitCode SuiteEntry::code() const {
  if (!error.empty()) return exit_bad_input;
  if (report.verdict == Verdict::unknown) return exit_unknown;
  if (!expected) return report.verdict == Verdict::violated ? exit_violated : exit_success;
  // A proof is more than `passed` asks for, but random runs are less than `holds` does.
  const bool agrees =
      report.verdict == expected || (report.verdict == Verdict::holds && expected == Verdict::passed);
  if (!agrees) return exit_violated;
  return expected_property.empty() || report.counterexample->violation.property == expected_property
             ? exit_success
             : exit_violated;
}

std::string SuiteEntry::outcome() const {
  if (!error.empty()) return "error";
  return to_string(report.verdict) +
         (report.counterexample ? ": " + report.counterexample->violation.property : "");
}

std::string SuiteEntry::expectation() const {
  if (!expected) return "no violation";
  return to_string(*expected) + (expected_property.empty() ? "" : ": " + expected_property);
}

std::vector<std::string> scenario_files(const std::vector<std::string>& paths) {
  namespace fs = std::filesystem;
  std::vector<std::string> files;
  for (const std::string& path : paths) {
    std::error_code error;
    if (!fs::is_directory(path, error)) {
      files.push_back(path);
      continue;
    }
    std::vector<std::string> found;
    for (fs::recursive_directory_iterator entry(path, error), end; !error && entry != end;
         entry.increment(error)) {
      if (lower_case(entry->path().extension().string()) == ".toml") found.push_back(entry->path().string());
    }
    if (error) throw InputError(fmt::format("{}: {}; give a folder that can be read", path, error.message()));
    if (found.empty())
      throw InputError(path + ": no .toml file is there; give a scenario or a folder of them");
    std::sort(found.begin(), found.end());
    files.insert(files.end(), found.begin(), found.end());
  }
  return files;
}

std::vector<SuiteEntry> make_entries(const std::string& file, const Scenario& overrides,
                                     const std::vector<Variation>& variations, const Catalog& catalog) {
  std::size_t combinations = 1;
  for (const Variation& variation : variations) {
    combinations *= variation.values.size();
    if (combinations > most_combinations) {
      throw InputError(
          fmt::format("--vary: over {}; vary fewer values", counted(most_combinations, "combination")));
    }
  }
  std::vector<SuiteEntry> entries(combinations);
  std::optional<Scenario> base;
  for (std::size_t index = 0; index < combinations; ++index) {
    SuiteEntry& entry = entries[index];
    entry.file = file;
    std::size_t stride = combinations;
    for (const Variation& variation : variations) {
      stride /= variation.values.size();
      entry.varied.push_back(variation.values[index / stride % variation.values.size()]);
    }
    try {
      if (!base) base = overridden(file.empty() ? Scenario() : Scenario::from_file(file), overrides);
      Scenario scenario = *base;
      for (std::size_t i = 0; i < variations.size(); ++i) scenario.set(variations[i].key, entry.varied[i]);
      read_expectation(scenario, entry);
      entry.subject = make_subject(scenario, catalog);
    } catch (const InputError& error) {
      entry.error = error.what();
    }
  }
  return entries;
}

void run_entries(std::vector<SuiteEntry>& entries, const SuiteSettings& settings, Progress* progress) {
  const auto crew = make_thread_crew(settings.threads);
  const std::size_t threads_each = std::max<std::size_t>(1, crew->workers() / entries.size());
  std::size_t handed_out = 0;
  std::size_t finished = 0;
  const auto worker = [&](const Bytes& task, const std::atomic<bool>& /*cancelled*/) {
    SuiteEntry& entry = entries[from_bytes<std::size_t>(task)];
    if (entry.subject) run_entry(entry, settings, threads_each);
    return Bytes();
  };
  const auto collect = [&](const Bytes& /*task*/, const Bytes& /*result*/) {
    if (progress == nullptr) return Work::Flow::go_on;
    progress->done = ++finished;
    progress->share = static_cast<double>(finished) / static_cast<double>(entries.size());
    return Work::Flow::go_on;
  };
  crew->share(
      {[&] { return handed_out < entries.size() ? std::optional(to_bytes(handed_out++)) : std::nullopt; },
       collect, [&] { return Work::Worker(worker); }});
}

}  // namespace mtcheck::detail
