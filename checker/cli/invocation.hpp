// One use of the command line: its arguments, read as values, and what it prints and writes.
#pragma once

#include <mtcheck/checker/catalog/catalog.hpp>
#include <mtcheck/checker/cli/arguments.hpp>
#include <mtcheck/checker/report/page/page.hpp>
#include <mtcheck/checker/work/crew.hpp>
#include <mtcheck/generators/scenario.hpp>
#include <mtcheck/src/resources/budget.hpp>

namespace mtcheck::detail {

ExitCode exit_code(Verdict verdict);
// The first of 2, 1, 3, 0 that occurs.
ExitCode worse(ExitCode a, ExitCode b);

// A bad value throws InputError.
class Invocation {
 public:
  // Without `crew`, the work is done by threads.
  Invocation(const Command& command, Arguments arguments, const Catalog& catalog, Crew* crew);

  [[nodiscard]] const Command& command() const { return command_; }
  [[nodiscard]] const Catalog& catalog() const { return catalog_; }
  [[nodiscard]] const std::vector<std::string>& inputs() const { return arguments_.inputs; }
  [[nodiscard]] bool has(std::string_view option) const { return arguments_.options.contains(option); }
  [[nodiscard]] std::vector<std::string> values(std::string_view option) const;
  [[nodiscard]] std::string value(std::string_view option, std::string_view fallback = {}) const;
  // Every option as a setting, for a SettingReader; and the scenario keys alone.
  [[nodiscard]] Scenario flags() const { return settings(false); }
  [[nodiscard]] Scenario scenario_flags() const { return settings(true); }

  [[nodiscard]] std::optional<double> timeout() const;
  [[nodiscard]] std::optional<std::uint64_t> max_memory() const;
  [[nodiscard]] std::size_t threads() const;
  [[nodiscard]] Budget start_budget() const { return Budget(timeout(), max_memory()); }
  Crew& crew();
  // Of several MPI ranks, only the one that leads prints and writes.
  [[nodiscard]] bool leads() const { return crew_ == nullptr || crew_->leads(); }

  void print(std::string_view text);
  void complain(std::string_view message) const;
  // Writes the file that the option names, if it is given. A failure is reported, and makes the exit code 2.
  void write(std::string_view option, const std::function<std::string()>& content);
  // Keeps a result for --html and --svg, if either is given. Returns `test`.
  TestCase exhibit(TestCase test, const std::function<Picture()>& picture);
  TestCase exhibit(TestCase test, const Report& report);
  // Runs `judge` on each input. One that is bad is reported, and the rest go on. Ends with finish().
  ExitCode for_each_input(const std::vector<std::string>& inputs,
                          const std::function<TestCase(const std::string&)>& judge);
  // Writes --junit, --html and --svg, and returns the exit code of the whole.
  ExitCode finish(const std::vector<TestCase>& cases);

 private:
  void refuse_to_overwrite() const;
  [[nodiscard]] Scenario settings(bool only_scenario_keys) const;

  const Command& command_;
  Arguments arguments_;
  const Catalog& catalog_;
  Crew* crew_;
  std::unique_ptr<Crew> threads_;
  std::vector<Exhibit> exhibits_;
  bool output_failed_ = false;
};

}  // namespace mtcheck::detail
