#include <mtcheck/checker/report/junit.hpp>

#include <mtcheck/checker/report/escape.hpp>

#include <fmt/core.h>

#include <map>

namespace mtcheck::detail {
namespace {

// GitLab shows only the first of two equal names. They are compared as a parser will read them.
std::vector<std::string> distinct_names(const std::vector<TestCase>& cases) {
  std::vector<std::string> names;
  std::map<std::string, std::size_t> uses;
  for (const TestCase& test : cases) {
    std::string name = escape_xml(escape_line(test.name));
    if (name.find_first_not_of(' ') == std::string::npos) name = "unnamed";
    uses[name] = 0;
    names.push_back(std::move(name));
  }
  for (std::string& name : names) {
    std::size_t& count = uses[name];
    if (++count == 1) continue;
    while (uses.contains(fmt::format("{} ({})", name, count))) ++count;
    name = fmt::format("{} ({})", name, count);
  }
  return names;
}

}  // namespace

std::string junit_xml(const std::string& suite_name, const std::vector<TestCase>& cases) {
  std::string body;
  std::size_t failures = 0;
  std::size_t errors = 0;
  double seconds = 0;
  const std::vector<std::string> names = distinct_names(cases);
  auto name = names.begin();
  for (const TestCase& test : cases) {
    seconds += test.seconds;
    body += fmt::format("    <testcase classname=\"{}\" name=\"{}\" time=\"{:.3f}\">\n",
                        escape_xml(suite_name), *name++, test.seconds);
    if (test.code == exit_success) {
      body += fmt::format("      <system-out>{}</system-out>\n", escape_xml(test.output));
    } else {
      // `unknown` is an error and not a skip, so that no gate passes on it.
      ++(test.code == exit_violated ? failures : errors);
      body += fmt::format("      <{0} message=\"{1}\">{2}</{0}>\n",
                          test.code == exit_violated ? "failure" : "error",
                          escape_xml(test.output.substr(0, test.output.find('\n'))), escape_xml(test.output));
    }
    body += "    </testcase>\n";
  }
  return fmt::format(
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n"
      "  <testsuite name=\"{}\" tests=\"{}\" failures=\"{}\" errors=\"{}\" time=\"{:.3f}\">\n{}  "
      "</testsuite>\n</testsuites>\n",
      escape_xml(suite_name), cases.size(), failures, errors, seconds, body);
}

}  // namespace mtcheck::detail
