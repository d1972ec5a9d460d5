// The diagram as a file of its own, between the verdict and the reason.
#include <mtcheck/checker/report/escape.hpp>
#include <mtcheck/checker/report/page/assets.hpp>
#include <mtcheck/checker/report/page/drawing.hpp>
#include <mtcheck/checker/report/page/lettering.hpp>
#include <mtcheck/checker/report/page/page.hpp>

#include <fmt/core.h>

namespace mtcheck::detail {

std::string svg_file(const Exhibit& exhibit) {
  constexpr int margin = 14;
  constexpr int least_width = 560;
  const Picture& picture = exhibit.picture;
  const std::string headline = exhibit.test.output.substr(0, exhibit.test.output.find('\n'));
  const bool folded = picture.starts_folded && can_fold(picture);
  const Drawing drawing = picture.events.empty() ? Drawing() : draw(picture, Folded{folded});
  const int width = std::max(least_width, drawing.width);

  std::string body;
  int y = margin / 2;
  const auto add_paragraph = [&](std::string_view style, const std::string& text, int room) {
    for (const std::string& line : wrapped(text, room - 2 * margin)) {
      const int indent = static_cast<int>(std::min(line.find_first_not_of(' '), line.size()));
      body += svg_text(margin + 6 * indent, y += line_height, style, line) + "\n";
    }
    y += margin / 2;
  };
  add_paragraph("headline", headline, width * 4 / 5);
  if (picture.events.empty()) {
    add_paragraph("result", "There is nothing to draw.", width);
  } else {
    add_paragraph("small", picture.caption, width * 11 / 10);
    body += fmt::format("<g transform='translate(0 {})'>{}</g>\n", y, drawing.head);
    body += fmt::format("<g transform='translate(0 {})'>\n", y += drawing.head_height);
    for (const DrawnPiece& piece : drawing.pieces) body += piece.markup + "\n";
    body += "</g>\n";
    y += drawing.row_tops.back() + margin / 2;
  }
  if (picture.failure) add_paragraph("action", picture.failure->reason, width);

  // The background is opaque, since the page around an image need not share its colour scheme.
  return fmt::format(
      "<svg xmlns='http://www.w3.org/2000/svg' width='{0}' height='{1}' viewBox='0 0 {0} {1}' role='img' "
      "class='diagram'>\n<title>{2}</title>\n<style>\n{3}</style>\n"
      "<rect width='{0}' height='{1}' rx='6' class='paper'/>\n{4}</svg>\n",
      width, y + margin / 2, escape_xml(headline), diagram_css, body);
}

}  // namespace mtcheck::detail
