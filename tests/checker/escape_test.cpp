#include <mtcheck/checker/report/escape.hpp>

#include <gtest/gtest.h>

namespace mtcheck::detail {
namespace {

TEST(Escape, Xml) {
  EXPECT_EQ(escape_xml("<a b=\"c\">&'é"), "&lt;a b=&quot;c&quot;&gt;&amp;&#39;é");
  EXPECT_EQ(escape_xml("a\x01\xFF\xC3"), "a\uFFFD\uFFFD\uFFFD");
}

TEST(Escape, Csv) {
  EXPECT_EQ(escape_csv("=1+1"), "'=1+1");
  EXPECT_EQ(escape_csv(" @x"), "' @x");
  EXPECT_EQ(escape_csv("-12"), "-12");
  EXPECT_EQ(escape_csv("-1+2"), "'-1+2");
  EXPECT_EQ(escape_csv("a,\"b\""), "\"a,\"\"b\"\"\"");
}

TEST(Escape, Latex) { EXPECT_EQ(escape_latex("50%_x & \\y"), "50\\%\\_x \\& \\textbackslash{}y"); }

TEST(Escape, Github) { EXPECT_EQ(escape_github_property("a,b:\n::c%"), "a%2Cb%3A%0A%3A%3Ac%25"); }

}  // namespace
}  // namespace mtcheck::detail
