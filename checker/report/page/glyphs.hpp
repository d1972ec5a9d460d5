// The symbols of the diagram as SVG elements, and the legend that explains them. diagram.css colours them.
#pragma once

#include <mtcheck/checker/report/page/picture.hpp>

#include <set>

namespace mtcheck::detail {

struct Point {
  int x = 0;
  int y = 0;
};

// Remembers what it has drawn, so that the legend lists nothing else.
class Glyphs {
 public:
  std::string mark(Event::Mark mark, Point at);
  // A quadratic curve, whose control point lies `bow` above the middle.
  std::string arrow(Arrow::Kind kind, Point from, Point to, int bow = 0);
  std::string stretch(Stretch::Kind kind, Point from, int bottom);

  // From the top left corner, wrapped to `width`. Sets `height`.
  std::string legend(int width, int& height);

 private:
  std::set<Event::Mark> marks_;
  std::set<Arrow::Kind> arrows_;
  std::set<Stretch::Kind> stretches_;
};

}  // namespace mtcheck::detail
