// The space-time diagram: a lane for each process, a row for each event, and time running down.
// It comes in pieces, so that the page can show only those in sight.
#pragma once

#include <mtcheck/checker/report/page/picture.hpp>

namespace mtcheck::detail {

// SVG elements that lie between two heights.
struct DrawnPiece {
  int top = 0;
  int bottom = 0;
  std::optional<std::size_t> event;  // the one that it belongs to
  std::string markup;
};

struct Drawing {
  int width = 0;
  int head_height = 0;
  std::string head;                // the legend and the names of the lanes
  std::vector<int> row_tops;       // by event, and then the height; a folded row has no height
  std::vector<DrawnPiece> pieces;  // from back to front
};

enum class Folded : bool { no, yes };

bool can_fold(const Picture& picture);
Drawing draw(const Picture& picture, Folded folded);

}  // namespace mtcheck::detail
