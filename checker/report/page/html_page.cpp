// The page: its assets, and each exhibit as JSON for page.js.
#include <mtcheck/checker/report/escape.hpp>
#include <mtcheck/checker/report/page/assets.hpp>
#include <mtcheck/checker/report/page/drawing.hpp>
#include <mtcheck/checker/report/page/page.hpp>

#include <fmt/core.h>
#include <boost/json/serialize.hpp>
#include <boost/json/value.hpp>

namespace mtcheck::detail {
namespace {

using Datum = boost::json::value;
using Fields = boost::json::object;
using Tuple = boost::json::array;

template <class T>
Datum datum(const std::vector<T>& items);
template <class T>
Datum datum(const std::optional<T>& item);

Datum datum(int number) { return number; }
Datum datum(std::size_t number) { return number; }
Datum datum(const std::string& text) { return Datum(text); }
Datum datum(ProcessId p) { return p.index; }
// JavaScript's numbers would round a large amount.
Datum datum(Amount amount) { return datum(std::to_string(amount.value)); }
Datum datum(const std::pair<ProcessId, Amount>& balance) {
  return Tuple{datum(balance.first), datum(balance.second)};
}

Datum datum(const Lane& lane) {
  return Fields{
      {"name", lane.name}, {"note", lane.note}, {"column", lane.column}, {"view", datum(lane.view)}};
}

// There are many of these, so what is empty is left out.
Datum datum(const Event& event) {
  Fields fields{{"label", event.label}, {"action", event.action}};
  if (event.mark != Event::Mark::none) fields["process"] = datum(event.process);
  if (event.mark == Event::Mark::crash) fields["crashes"] = true;
  if (!event.gist.empty()) fields["gist"] = event.gist;
  if (!event.results.empty()) fields["results"] = datum(event.results);
  if (!event.changes.empty()) fields["changes"] = datum(event.changes);
  if (!event.view_changes.empty()) fields["view"] = datum(event.view_changes);
  if (!event.waiting.empty()) fields["waiting"] = event.waiting;
  if (event.conflicts) fields["conflicts"] = true;
  return fields;
}

Datum datum(const Failure& failure) {
  return Fields{{"property", failure.property}, {"reason", failure.reason}, {"event", datum(failure.event)}};
}

Datum datum(const Serializations::Entry& entry) {
  return Tuple{datum(entry.text), datum(entry.event), datum(entry.from), datum(entry.to),
               datum(entry.amount)};
}

Datum datum(const Serializations::Order& order) {
  return Fields{{"process", datum(order.process)},
                {"name", order.name},
                {"entries", datum(order.entries)},
                {"leftOut", order.left_out}};
}

Datum datum(const Serializations& all) {
  return Fields{{"origin", all.origin},
                {"init", datum(all.init)},
                {"entries", datum(all.entries)},
                {"orders", datum(all.orders)}};
}

Datum datum(const DrawnPiece& piece) {
  return Tuple{piece.top, piece.bottom, datum(piece.event), datum(piece.markup)};
}

Datum datum(const Drawing& drawing) {
  return Fields{{"width", drawing.width},
                {"head", drawing.head},
                {"headHeight", drawing.head_height},
                {"rowTops", datum(drawing.row_tops)},
                {"pieces", datum(drawing.pieces)}};
}

Datum datum(const Exhibit& exhibit) {
  const Picture& picture = exhibit.picture;
  Fields fields{{"name", exhibit.test.name},         {"succeeds", exhibit.test.code == exit_success},
                {"seconds", exhibit.test.seconds},   {"output", exhibit.test.output},
                {"verdict", picture.verdict},        {"caption", picture.caption},
                {"viewsTitle", picture.views_title}, {"startsFolded", picture.starts_folded}};
  fields["failure"] = datum(picture.failure);
  if (picture.events.empty()) return fields;
  fields["lanes"] = datum(picture.lanes);
  fields["accounts"] = datum(picture.accounts);
  fields["events"] = datum(picture.events);
  fields["serializations"] = datum(picture.serializations);
  fields["unfolded"] = datum(draw(picture, Folded::no));
  if (can_fold(picture)) fields["folded"] = datum(draw(picture, Folded::yes));
  return fields;
}

template <class T>
Datum datum(const std::vector<T>& items) {
  Tuple tuple;
  for (const T& item : items) tuple.push_back(datum(item));
  return tuple;
}

template <class T>
Datum datum(const std::optional<T>& item) {
  return item ? datum(*item) : Datum();
}

// Inside a script element, HTML gives a meaning to "</" and "<!" only.
std::string script_text(std::string_view json) {
  std::string text;
  for (const char letter : json) {
    const bool is_markup = (letter == '/' || letter == '!') && text.ends_with('<');
    text += !is_markup ? std::string_view(&letter, 1) : letter == '/' ? "\\/" : "\\u0021";
  }
  return text;
}

}  // namespace

std::string html_page(const std::string& title, const std::vector<Exhibit>& exhibits) {
  return fmt::format(fmt::runtime(page_html), fmt::arg("title", escape_xml(title)),
                     fmt::arg("page_css", page_css), fmt::arg("diagram_css", diagram_css),
                     fmt::arg("page_js", page_js),
                     fmt::arg("exhibits", script_text(boost::json::serialize(datum(exhibits)))));
}

}  // namespace mtcheck::detail
