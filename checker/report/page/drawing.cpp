#include <mtcheck/checker/report/page/drawing.hpp>

#include <mtcheck/checker/report/escape.hpp>
#include <mtcheck/checker/report/page/glyphs.hpp>
#include <mtcheck/checker/report/page/lettering.hpp>
#include <mtcheck/src/text.hpp>

#include <fmt/core.h>

#include <algorithm>
#include <array>

namespace mtcheck::detail {
namespace {

constexpr int widest_lane = 84;
constexpr int widest_lanes = 420;
constexpr int narrowest_level_name = 44;  // in a narrower lane the name slants
constexpr int narrowest_named_lane = 14;
constexpr int widest_story = 420;
constexpr int widest_name = 110;
constexpr int widest_account_name = 76;
constexpr int row_padding = 10;
constexpr int gutter = 14;
constexpr std::size_t most_lines = 8;
constexpr std::size_t most_view_columns = 6;

struct Line {
  std::string_view style;
  std::string text;
};

std::string number_in(const std::string& label) { return label.substr(label.find(' ') + 1); }

// From left to right: the row's number, the lanes, the story, and the view of the row's process.
class Draughtsman {
 public:
  Draughtsman(const Picture& picture, Folded folded) : picture_(picture), folded_(folded == Folded::yes) {}

  Drawing draw() {
    place_rows();
    place_columns();
    draw_backgrounds();
    draw_stretches();
    draw_arrows();
    draw_events();
    draw_head();
    return std::move(drawing_);
  }

 private:
  [[nodiscard]] bool fails(std::size_t at) const { return picture_.failure && picture_.failure->event == at; }
  [[nodiscard]] int top(std::size_t at) const { return drawing_.row_tops[at]; }
  [[nodiscard]] int y_of(std::size_t at) const { return top(at) + (row_padding + line_height) / 2; }
  [[nodiscard]] int lane_count() const { return static_cast<int>(picture_.lanes.size()); }
  [[nodiscard]] int x_of(ProcessId p) const {
    return lanes_x_ + (2 * picture_.lanes[p.index].column + 1) * lanes_width_ / (2 * lane_count());
  }
  [[nodiscard]] int view_x(std::size_t column) const {
    return views_x_ + static_cast<int>(column + 1) * view_width_;
  }

  [[nodiscard]] std::vector<Line> lines_of(std::size_t at) const {
    const Event& event = picture_.events[at];
    std::vector<Line> lines;
    if (folded_ && event.folds) return lines;
    const auto add = [&](std::string_view style, const std::string& text) {
      for (std::string& line : wrapped(text, widest_story)) lines.push_back({style, std::move(line)});
    };
    const bool acts = event.mark != Event::Mark::none;
    add("action", (acts ? shortened(picture_.lanes[event.process->index].name, widest_name) + " " : "") +
                      (folded_ && !event.gist.empty() ? event.gist : event.action));
    // A result is not split if a line of its own can hold it.
    std::string results;
    for (const std::string& result : event.results) {
      if (!results.empty()) results += ';';
      if (text_width(results) + text_width(result) + gutter > widest_story)
        add("result", std::exchange(results, {}));
      results += results.empty() ? result : " " + result;
    }
    add("result", results);
    if (lines.size() > most_lines) {
      lines.resize(most_lines);
      lines.back().text = "…";
    }
    if (fails(at)) add("alarm", picture_.failure->property + " fails here");
    if (event.conflicts && !fails(at)) add("caution", "part of the conflict");
    return lines;
  }

  void place_rows() {
    int y = row_padding;
    marks_.resize(picture_.lanes.size());
    for (std::size_t at = 0; at < picture_.events.size(); ++at) {
      drawing_.row_tops.push_back(y);
      const std::vector<Line>& lines = lines_.emplace_back(lines_of(at));
      if (lines.empty()) continue;
      if (const auto& process = picture_.events[at].process) marks_[process->index].push_back(y_of(at));
      y += row_padding + line_height * static_cast<int>(lines.size());
    }
    drawing_.row_tops.push_back(y);
  }

  void place_columns() {
    int number_width = 0;
    int story_width = widest_story / 2;
    const auto fit_view = [&](const std::string& text) {
      view_width_ = std::max(view_width_, text_width(text) + gutter);
    };
    for (std::size_t at = 0; at < picture_.events.size(); ++at) {
      const Event& event = picture_.events[at];
      number_width = std::max(number_width, text_width(number_in(event.label)));
      for (const Line& line : lines_[at]) story_width = std::max(story_width, text_width(line.text));
      for (const auto& [account, amount] : event.view_changes) fit_view(std::to_string(amount.value));
    }
    const auto knows_view = [](const Lane& lane) { return !lane.view.empty(); };
    if (picture_.accounts.size() <= most_view_columns && std::ranges::any_of(picture_.lanes, knows_view))
      columns_ = picture_.accounts;
    for (const ProcessId account : columns_) {
      fit_view(shortened(picture_.lanes[account.index].name, widest_account_name));
      for (const Lane& lane : picture_.lanes) {
        if (knows_view(lane)) fit_view(std::to_string(lane.view[account.index].value));
      }
    }
    lanes_x_ = gutter + number_width + gutter;
    lanes_width_ = std::min(widest_lanes, widest_lane * lane_count());
    story_x_ = lanes_x_ + lanes_width_ + gutter;
    views_x_ = story_x_ + story_width;
    drawing_.width = views_x_ + static_cast<int>(columns_.size()) * view_width_ + gutter;
  }

  void draw_backgrounds() {
    for (std::size_t at = 0; at < picture_.events.size(); ++at) {
      if (!fails(at) && !picture_.events[at].conflicts) continue;
      drawing_.pieces.push_back({top(at), top(at + 1), at,
                                 fmt::format("<rect y='{}' width='100%' height='{}' class='{}'/>", top(at),
                                             top(at + 1) - top(at), fails(at) ? "failing" : "conflicting")});
    }
    const int height = drawing_.row_tops.back();
    std::string lanes;
    for (ProcessId p; p.index < picture_.lanes.size(); ++p.index) {
      lanes += fmt::format("<path d='M{} 0V{}' class='lane{}'/>", x_of(p), height,
                           picture_.lanes[p.index].byzantine ? " byzantine" : "");
    }
    drawing_.pieces.push_back({0, height, {}, std::move(lanes)});
  }

  void draw_stretches() {
    // Transfers that wait at one process stand side by side; each slot holds the event that frees it.
    std::vector<std::array<std::size_t, 4>> slots(picture_.lanes.size());
    for (const Stretch& stretch : picture_.stretches) {
      Point from{x_of(stretch.process), y_of(stretch.first)};
      if (stretch.kind == Stretch::Kind::waiting) {
        auto& own = slots[stretch.process.index];
        const auto is_free = [&](std::size_t freed) { return freed <= stretch.first; };
        const auto slot = std::find_if(own.begin(), own.end() - 1, is_free);
        *slot = std::max(*slot, stretch.last);
        from.x += 15 + 6 * static_cast<int>(slot - own.begin());
      }
      const int bottom = stretch.kind == Stretch::Kind::crashed ? top(stretch.last + 1) : y_of(stretch.last);
      drawing_.pieces.push_back({from.y, bottom, {}, glyphs_.stretch(stretch.kind, from, bottom)});
    }
  }

  // How near the curve comes to a mark on the lanes that it crosses.
  [[nodiscard]] int clearance(Point from, Point to, int bow) const {
    int least = line_height;
    for (ProcessId p; p.index < picture_.lanes.size(); ++p.index) {
      const double along = static_cast<double>(x_of(p) - from.x) / (to.x - from.x);
      if (along <= 0 || along >= 1) continue;
      const int y = from.y + static_cast<int>(along * (to.y - from.y - 2 * (1 - along) * bow));
      const auto below = std::lower_bound(marks_[p.index].begin(), marks_[p.index].end(), y);
      if (below != marks_[p.index].end()) least = std::min(least, *below - y);
      if (below != marks_[p.index].begin()) least = std::min(least, y - *(below - 1));
    }
    return least;
  }

  // An arrow that passed through a mark would seem to start there.
  [[nodiscard]] int clearest_bow(Point from, Point to) const {
    int best = 0;
    if (from.x == to.x || from.y == to.y) return best;
    for (const int eighths : {1, -1, 2, -2, 3, -3}) {
      const int bow = (to.y - from.y) * eighths / 8;
      if (clearance(from, to, bow) > clearance(from, to, best)) best = bow;
    }
    return best;
  }

  void draw_arrows() {
    for (const Arrow& arrow : picture_.arrows) {
      if (arrow.shown == (folded_ ? Arrow::Shown::unfolded : Arrow::Shown::folded)) continue;
      Point from{x_of(arrow.from), y_of(arrow.first)};
      Point to{x_of(arrow.to), y_of(arrow.last)};
      if (arrow.kind == Arrow::Kind::unreceived) {
        to = {to.x == from.x ? to.x : to.x + (to.x < from.x ? gutter : -gutter), to.y + line_height + gutter};
      } else if (arrow.kind == Arrow::Kind::overheard) {
        to.y += line_height;
      } else if (arrow.kind != Arrow::Kind::payment && arrow.first == arrow.last) {
        from.y -= line_height;
      }
      drawing_.pieces.push_back(
          {from.y, to.y, arrow.last, glyphs_.arrow(arrow.kind, from, to, clearest_bow(from, to))});
    }
  }

  void draw_events() {
    std::vector<std::vector<Amount>> views;
    views.reserve(picture_.lanes.size());
    for (const Lane& lane : picture_.lanes) views.push_back(lane.view);
    for (std::size_t at = 0; at < picture_.events.size(); ++at) {
      if (lines_[at].empty()) continue;
      const Event& event = picture_.events[at];
      const int baseline = y_of(at) + 4;
      std::string markup = svg_text(lanes_x_ - gutter, baseline, "number", number_in(event.label));
      int y = baseline - line_height;
      for (const Line& line : lines_[at])
        markup += svg_text(story_x_, y += line_height, line.style, line.text);
      if (event.process) {
        const Point spot{x_of(*event.process), y_of(at)};
        markup += glyphs_.mark(event.mark, spot);
        if (fails(at)) markup += fmt::format("<circle cx='{}' cy='{}' r='11' class='ring'/>", spot.x, spot.y);
        if (!folded_ || !event.view_changes.empty() || fails(at))
          markup += draw_view(event, views[event.process->index], baseline);
      }
      drawing_.pieces.push_back({top(at), top(at + 1), at, std::move(markup)});
    }
  }

  std::string draw_view(const Event& event, std::vector<Amount>& view, int baseline) const {
    std::string markup;
    for (std::size_t column = 0; column < columns_.size() && !view.empty(); ++column) {
      const ProcessId account = columns_[column];
      const auto change =
          std::ranges::find(event.view_changes, account, &std::pair<ProcessId, Amount>::first);
      const bool changed = change != event.view_changes.end();
      if (changed) view[account.index] = change->second;
      markup += svg_text(view_x(column), baseline, changed ? "amount changed" : "amount",
                         std::to_string(view[account.index].value));
    }
    return markup;
  }

  void draw_head() {
    constexpr int slanted_name_width = 76;
    const int lane_width = lanes_width_ / lane_count();
    const bool slants = lane_width < narrowest_level_name;
    std::string& head = drawing_.head;
    head = glyphs_.legend(drawing_.width, drawing_.head_height);
    drawing_.head_height += slants ? slanted_name_width : 2 * line_height + 4;
    const int baseline = drawing_.head_height - 6;
    for (ProcessId p; p.index < picture_.lanes.size() && lane_width >= narrowest_named_lane; ++p.index) {
      const Lane& lane = picture_.lanes[p.index];
      const std::string style = lane.byzantine ? " hostile" : "";
      const std::string title = escape_xml(lane.note.empty() ? lane.name : lane.name + ", " + lane.note);
      head += fmt::format("<g transform='translate({} {}){}'><title>{}</title>", x_of(p), baseline,
                          slants ? " rotate(-60)" : "", title);
      head += slants ? svg_text(0, 3, "small" + style, shortened(lane.name, slanted_name_width))
                     : svg_text(0, 0, "name" + style, shortened(lane.name, lane_width * 7 / 8));
      if (!slants && !lane.note.empty()) head += svg_text(0, -line_height, "small note" + style, lane.note);
      head += "</g>";
    }
    if (columns_.empty()) return;
    head += svg_text(view_x(columns_.size() - 1), baseline - line_height, "small amount", "its view of");
    for (std::size_t column = 0; column < columns_.size(); ++column) {
      head += svg_text(view_x(column), baseline, "amount changed",
                       shortened(picture_.lanes[columns_[column].index].name, widest_account_name));
    }
  }

  const Picture& picture_;
  bool folded_;
  Glyphs glyphs_;
  Drawing drawing_;
  std::vector<std::vector<Line>> lines_;  // by event
  std::vector<ProcessId> columns_;        // the accounts whose balances are drawn
  std::vector<std::vector<int>> marks_;   // by process: their heights
  int lanes_x_ = 0;
  int lanes_width_ = 0;
  int story_x_ = 0;
  int views_x_ = 0;
  int view_width_ = 0;
};

}  // namespace

bool can_fold(const Picture& picture) {
  return std::ranges::any_of(picture.events,
                             [](const Event& event) { return event.folds || !event.gist.empty(); });
}

Drawing draw(const Picture& picture, Folded folded) { return Draughtsman(picture, folded).draw(); }

}  // namespace mtcheck::detail
