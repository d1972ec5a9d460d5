#include <mtcheck/checker/report/page/glyphs.hpp>

#include <mtcheck/checker/report/page/lettering.hpp>

#include <fmt/core.h>

#include <array>
#include <cmath>

namespace mtcheck::detail {
namespace {

struct Glyph {
  std::string_view style;
  std::string_view meaning;
};

// In the order of each enumeration.
constexpr std::array<Glyph, 11> mark_glyphs{{{"dot", ""},
                                             {"dot transfer", "transfer"},
                                             {"dot read", "read"},
                                             {"dot aborted", "aborted"},
                                             {"forgery", "Byzantine step"},
                                             {"crash", "crash"},
                                             {"restart", "restart"},
                                             {"timeout", "timeout"},
                                             {"loss", ""},
                                             {"disk", "write to the disk"},
                                             {"", ""}}};
constexpr std::array<Glyph, 8> arrow_glyphs{{{"message", "message"},
                                             {"unreceived", "not received"},
                                             {"lost", "lost message"},
                                             {"duplicate", "duplicate"},
                                             {"overheard", "to a Byzantine process"},
                                             {"forged", "forged message"},
                                             {"delivery", "r-broadcast to r-delivery"},
                                             {"payment", "payer to payee"}}};
constexpr std::array<Glyph, 3> stretch_glyphs{
    {{"operation", "operation in progress"}, {"waiting", "delivered, not applied"}, {"crashed", "crashed"}}};

template <class Table, class Kind>
const Glyph& glyph_of(const Table& table, Kind kind) {
  return table.at(static_cast<std::size_t>(kind));
}

}  // namespace

std::string Glyphs::mark(Event::Mark mark, Point at) {
  marks_.insert(mark);
  const std::string_view style = glyph_of(mark_glyphs, mark).style;
  const auto path = [&](std::string_view outline) {
    return fmt::format("<path d='M{} {}{}' class='{}'/>", at.x, at.y, outline, style);
  };
  if (mark == Event::Mark::none) return {};
  if (mark == Event::Mark::crash) return path("m-6-6l12 12m0-12l-12 12");
  if (mark == Event::Mark::forgery) return path("m0-7l7 7-7 7-7-7z");
  if (mark == Event::Mark::restart) return path("m-4-6a7.2 7.2 0 1 0 8 0m-4-3v9");
  if (mark == Event::Mark::timeout) return path("m-7 0a7 7 0 1 0 14 0a7 7 0 1 0-14 0m7-4.5v4.5h3.5");
  if (mark == Event::Mark::loss) return path("m-4-4l8 8m0-8l-8 8");
  if (mark == Event::Mark::write) return path("m-5-4v8a5 2 0 0 0 10 0v-8a5 2 0 0 0-10 0a5 2 0 0 0 10 0");
  if (mark == Event::Mark::aborted) return path("m-4-4h8v8h-8z");
  return fmt::format("<circle cx='{}' cy='{}' r='4' class='{}'/>", at.x, at.y, style);
}

std::string Glyphs::arrow(Arrow::Kind kind, Point from, Point to, int bow) {
  constexpr double clearance = 7;  // for the mark at its tip
  constexpr double barb_length = 8;
  constexpr double barb_width = 3.5;
  constexpr int bulge = 44;

  arrows_.insert(kind);
  // A message to oneself bends away from the lane.
  const Point control{(from.x + to.x) / 2 - (from.x == to.x ? bulge : 0), (from.y + to.y) / 2 - bow};
  const double angle = std::atan2(to.y - control.y, to.x - control.x);
  const double dx = std::cos(angle);
  const double dy = std::sin(angle);
  const double x = to.x - clearance * dx;
  const double y = to.y - clearance * dy;
  const double base_x = x - barb_length * dx;
  const double base_y = y - barb_length * dy;
  return fmt::format(
      "<g class='arrow {}'><path d='M{} {}Q{} {} {:.1f} {:.1f}' class='shaft'/>"
      "<path d='M{:.1f} {:.1f}L{:.1f} {:.1f} {:.1f} {:.1f}z' class='tip'/></g>",
      glyph_of(arrow_glyphs, kind).style, from.x, from.y, control.x, control.y, base_x, base_y, x, y,
      base_x + barb_width * dy, base_y - barb_width * dx, base_x - barb_width * dy, base_y + barb_width * dx);
}

std::string Glyphs::stretch(Stretch::Kind kind, Point from, int bottom) {
  constexpr int reach = 8;  // of an operation's bar, around its marks
  stretches_.insert(kind);
  const std::string_view style = glyph_of(stretch_glyphs, kind).style;
  if (kind != Stretch::Kind::operation)
    return fmt::format("<path d='M{} {}V{}' class='{}'/>", from.x, from.y, bottom, style);
  return fmt::format("<rect x='{}' y='{}' width='{}' height='{}' rx='5' class='{}'/>", from.x - reach + 1,
                     from.y - reach, 2 * reach - 2, bottom - from.y + 2 * reach, style);
}

std::string Glyphs::legend(int width, int& height) {
  constexpr int margin = 14;
  constexpr int row_height = 22;
  std::string markup;
  Point next{margin, margin};
  const auto add = [&](const Glyph& glyph, int glyph_width, const auto& draw) {
    if (glyph.meaning.empty()) return;
    const int item_width = glyph_width + text_width(glyph.meaning) * 9 / 10 + margin;
    if (next.x + item_width > width) next = {margin, next.y + row_height};
    markup += draw(next) + svg_text(next.x + glyph_width, next.y + 4, "small", glyph.meaning);
    next.x += item_width;
  };
  for (const Stretch::Kind kind : stretches_) {
    const int half = kind == Stretch::Kind::operation ? 0 : 8;
    add(glyph_of(stretch_glyphs, kind), 20,
        [&](Point at) { return stretch(kind, {at.x + 7, at.y - half}, at.y + half); });
  }
  for (const Event::Mark kind : marks_)
    add(glyph_of(mark_glyphs, kind), 20, [&](Point at) { return mark(kind, {at.x + 7, at.y}); });
  for (const Arrow::Kind kind : arrows_)
    add(glyph_of(arrow_glyphs, kind), 34, [&](Point at) { return arrow(kind, at, {at.x + 35, at.y}); });
  height = next.y + margin;
  return markup;
}

}  // namespace mtcheck::detail
