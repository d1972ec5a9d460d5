#include <mtcheck/checker/node/unread_views.hpp>

#include <mtcheck/src/text.hpp>

namespace mtcheck::detail {

static_assert(reached_names.size() <= unread_view_event);

void disclaim_unread_views(Report& report) {
  if (!report.tally.has(unread_view_event)) return;
  std::vector<std::string> unchecked;
  for (const Property property : {Property::agreement, Property::conservation, Property::no_overdraft}) {
    if (std::erase(report.properties, name_of(property)) > 0) unchecked.emplace_back(name_of(property));
  }
  if (unchecked.empty()) return;
  std::string text =
      "not checked: " + join(unchecked) + ", since the node did not always answer a read at once and alone";
  if (report.bounds->properties.empty()) return report.warnings.push_back(std::move(text));
  // The user asked for one of them by name.
  report.verdict = Verdict::unknown;
  report.reason = std::move(text);
}

}  // namespace mtcheck::detail
