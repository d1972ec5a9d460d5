#include <mtcheck/checker/report/junit.hpp>

#include <mtcheck/checker/report/escape.hpp>

#include <fmt/core.h>

namespace mtcheck::detail {

std::string junit_xml(const std::string& suite_name, const std::vector<TestCase>& cases) {
  std::string body;
  std::size_t failures = 0;
  std::size_t errors = 0;
  double seconds = 0;
  for (const TestCase& test : cases) {
    seconds += test.seconds;
    body += fmt::format("    <testcase classname=\"{}\" name=\"{}\" time=\"{:.3f}\">\n",
                        escape_xml(suite_name), escape_xml(test.name), test.seconds);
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
