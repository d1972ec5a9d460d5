#include <mtcheck/checker/cli/invocation.hpp>

#include <mtcheck/generators/bounds.hpp>
#include <mtcheck/properties/formats/text_file.hpp>
#include <mtcheck/src/text.hpp>

#include <fmt/core.h>
#include <boost/json/serialize.hpp>

#include <charconv>
#include <cstdio>
#include <cstring>
#include <filesystem>

namespace mtcheck::detail {
namespace {

constexpr std::int64_t most_threads = 4096;

// Returns the number at the start, if it is a positive one, and leaves the rest in `text`.
std::optional<double> take_positive(std::string& text) {
  double number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  text.erase(0, static_cast<std::size_t>(end - text.data()));
  return error == std::errc{} && number > 0 && number < 1e18 ? std::optional(number) : std::nullopt;
}

}  // namespace

ExitCode exit_code(Verdict verdict) {
  return verdict == Verdict::violated  ? exit_violated
         : verdict == Verdict::unknown ? exit_unknown
                                       : exit_success;
}

ExitCode worse(ExitCode a, ExitCode b) {
  for (const ExitCode code : {exit_bad_input, exit_violated, exit_unknown}) {
    if (a == code || b == code) return code;
  }
  return exit_success;
}

Invocation::Invocation(const Command& command, Arguments arguments, const Catalog& catalog, Crew* crew)
    : command_(command), arguments_(std::move(arguments)), catalog_(catalog), crew_(crew) {
  for (const std::string& input : inputs()) {
    std::error_code unreadable;
    if (!input.empty() && input.find_first_not_of("0123456789,") == std::string::npos &&
        !std::filesystem::exists(input, unreadable)) {
      throw InputError(
          fmt::format("'{}' is no file; write a list with commas and no spaces, as in --init 1,1,1", input));
    }
  }
  refuse_to_overwrite();
  for (const char* option : {"trace", "history", "svg", "resume"}) {
    if (has(option) && inputs().size() > 1 && command.arguments.find("...") != std::string_view::npos) {
      throw InputError(fmt::format("--{} holds one result, but there are {} inputs; give one at a time",
                                   option, inputs().size()));
    }
  }
}

void Invocation::refuse_to_overwrite() const {
  namespace fs = std::filesystem;
  std::vector<std::string> taken = inputs();
  for (const char* option : {"resume", "trace", "history", "html", "svg", "junit"}) {
    const std::string path = value(option);
    std::error_code missing;
    if (path.empty() || fs::is_other(path, missing)) continue;  // a device or a pipe can take several
    for (const std::string& other : taken) {
      if (fs::path(path).lexically_normal() == fs::path(other).lexically_normal() ||
          fs::equivalent(path, other, missing))
        throw InputError(fmt::format("--{}: this would overwrite {}; name another file", option, other));
    }
    taken.push_back(path);
  }
}

std::vector<std::string> Invocation::values(std::string_view option) const {
  return has(option) ? arguments_.options.find(option)->second : std::vector<std::string>();
}

std::string Invocation::value(std::string_view option, std::string_view fallback) const {
  return values(option).empty() ? std::string(fallback) : values(option).back();
}

Scenario Invocation::settings(bool only_scenario_keys) const {
  Scenario scenario;
  for (const Option& option : options_of(command_)) {
    if (!has(option.name)) continue;
    if (option.is_scenario_key) {
      scenario.set(option.name, join(values(option.name), ","));
    } else if (!only_scenario_keys) {
      scenario.detail_settings()[std::string(option.name)] = {values(option.name),
                                                              fmt::format("--{}", option.name)};
    }
  }
  return scenario;
}

std::optional<double> Invocation::timeout() const {
  if (!has("timeout")) return {};
  std::string rest = value("timeout");
  const std::optional<double> seconds = take_positive(rest);
  if (seconds && (rest.empty() || rest == "s")) return seconds;
  throw InputError(fmt::format("--timeout: '{}' is not a positive number of seconds; write one such as 60",
                               value("timeout")));
}

std::optional<std::uint64_t> Invocation::max_memory() const {
  if (!has("max-memory")) return {};
  std::string unit = lower_case(value("max-memory"));
  const std::optional<double> number = take_positive(unit);
  double scale = 1;
  for (const std::string prefix : {"", "k", "m", "g", "t"}) {
    const bool matches = unit == prefix || unit == prefix + "b" || unit == prefix + "ib";
    if (number && matches && *number * scale < 1e18) return static_cast<std::uint64_t>(*number * scale);
    scale *= 1024;
  }
  throw InputError(
      fmt::format("--max-memory: '{}' is not a size; write one such as 512M or 4G", value("max-memory")));
}

std::size_t Invocation::threads() const {
  const Scenario all = flags();
  return SettingReader(all).count("threads", 1, most_threads).value_or(0);
}

Crew& Invocation::crew() {
  if (crew_ == nullptr) {
    threads_ = make_thread_crew(threads());
    crew_ = threads_.get();
  }
  return *crew_;
}

void Invocation::print(std::string_view text) {
  if (!leads() ||
      (std::fwrite(text.data(), 1, text.size(), stdout) == text.size() && std::fflush(stdout) == 0))
    return;
  complain(fmt::format("standard output: {}; it was to say: {}", std::strerror(errno),
                       text.substr(0, text.find('\n'))));
  output_failed_ = true;
}

void Invocation::complain(std::string_view message) const {
  if (leads()) std::fputs(fmt::format("mtcheck: {}\n", message).c_str(), stderr);
}

void Invocation::write(std::string_view option, const std::function<std::string()>& content) {
  if (!has(option) || !leads()) return;
  try {
    write_file(value(option), content());
  } catch (const InputError& error) {
    complain(fmt::format("--{}: {}", option, error.what()));
    output_failed_ = true;
  }
}

TestCase Invocation::exhibit(TestCase test, const std::function<Picture()>& picture) {
  if ((has("html") || has("svg")) && leads())
    exhibits_.push_back({test, test.code == exit_bad_input ? Picture() : picture()});
  return test;
}

TestCase Invocation::exhibit(TestCase test, const Report& report) {
  return exhibit(std::move(test), [&] {
    Picture picture = picture_of(report, catalog_.detail_entries().specifications);
    picture.starts_folded = !has("all-steps");
    return picture;
  });
}

ExitCode Invocation::for_each_input(const std::vector<std::string>& inputs,
                                    const std::function<TestCase(const std::string&)>& judge) {
  std::vector<TestCase> cases;
  for (const std::string& input : inputs) {
    try {
      cases.push_back(judge(input));
    } catch (const InputError& error) {
      // The other ranks may be waiting in a search that this one has left.
      if (crew_ != nullptr && threads_ == nullptr) throw;
      complain(error.what());
      // With several inputs, each keeps its line.
      if (has("json") && inputs.size() > 1)
        print(boost::json::serialize(Json{{"file", input}, {"error", error.what()}}) + "\n");
      cases.push_back(exhibit({input, exit_bad_input, 0, error.what()}, [] { return Picture(); }));
    }
  }
  return finish(cases);
}

ExitCode Invocation::finish(const std::vector<TestCase>& cases) {
  const std::string title = fmt::format("mtcheck {}", command_.name);
  write("junit", [&] { return junit_xml(title, cases); });
  write("html", [&] { return html_page(title, exhibits_); });
  if (!exhibits_.empty()) write("svg", [&] { return svg_file(exhibits_.at(0)); });
  ExitCode code = output_failed_ ? exit_bad_input : exit_success;
  for (const TestCase& test : cases) code = worse(code, test.code);
  return code;
}

}  // namespace mtcheck::detail
