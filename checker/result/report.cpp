#include <mtcheck/checker/result/report.hpp>

#include <mtcheck/src/text.hpp>

namespace mtcheck::detail {

std::vector<std::pair<std::string, std::size_t>> Report::reached() const {
  std::vector<std::pair<std::string, std::size_t>> names;
  for (std::size_t i = 0; i < reached_names.size(); ++i) {
    if (tally.has(i)) names.emplace_back(reached_names.at(i), i);
  }
  for (std::size_t i = 0; i < goals.size(); ++i) {
    if (tally.has(Tally::first_goal + i)) names.emplace_back(goals[i], Tally::first_goal + i);
  }
  return names;
}

Report begin_report(std::string command, const Subject& subject) {
  Report report{
      .command = std::move(command), .bounds = subject.bounds, .warnings = subject.kind->warnings(subject)};
  const PropertySet selected = subject.properties();
  for (const PropertyEntry& entry : property_table) {
    const bool applies = entry.name.starts_with("broadcast-") ? abilities_of(subject).shows_broadcasts
                                                              : subject.bounds.has_accounts();
    if (applies && selected.has(entry.name) && !is_always_checked(entry.name)) {
      report.properties.emplace_back(entry.name);
    }
  }
  for (const std::string& invariant : subject.code().names_of_invariants()) {
    if (selected.has(invariant)) report.properties.push_back(invariant);
  }
  if (subject.bounds.properties.empty()) report.left_out = subject.left_out();
  for (const HistoryProperty& property : subject.catalog->detail_entries().history_properties) {
    if (subject.bounds.has_accounts() && selected.has(property.name))
      report.properties.push_back(property.name);
  }
  for (const Predicate& goal : subject.code().goals) report.goals.push_back(goal.name);
  return report;
}

void add_account(const AdversaryAccount& account, Report& report) {
  const auto add_new = [](const std::vector<std::string>& items, std::vector<std::string>& known) {
    for (const std::string& item : items) {
      if (std::ranges::find(known, item) == known.end()) known.push_back(item);
    }
  };
  add_new(account.cuts, report.forged_cuts);
  const bool is_part = report.explored && !report.explored->part.empty();
  if (!is_part && (report.verdict == Verdict::holds || report.verdict == Verdict::passed))
    add_new(account.warnings, report.warnings);
}

void disclaim_unread_views(Report& report) {
  if (!report.tally.has(Tally::unread_view)) return;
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

namespace {

// `passed` claims nothing of what was not run, but `holds` would.
void disclaim_late_timeouts(Report& report) {
  if (!report.tally.has(Tally::settled_loosely)) return;
  std::string text = "a run does not settle: after " + counted(Settling::most_idle_rounds, "idle round") +
                     " its timers still change a state, and what they do later was not checked; bound the "
                     "counters that a timeout raises";
  if (report.verdict != Verdict::holds) return report.warnings.push_back(std::move(text));
  report.verdict = Verdict::unknown;
  report.reason = "nothing was violated, but " + text;
}

}  // namespace

void warn_if_vacuous(Report& report) {
  const bool is_part = report.explored && !report.explored->part.empty();
  if (report.verdict != Verdict::holds && report.verdict != Verdict::passed) return;
  disclaim_unread_views(report);
  disclaim_late_timeouts(report);
  if (report.tally.has(Tally::timer_mattered) && report.bounds->faults.timeouts == 0) {
    report.warnings.emplace_back(
        "timers fired only while runs settled, where no fault and no operation can follow them; add "
        "--timeouts 1");
  }
  if (is_part) return;
  bool only_byzantine_pay = !report.bounds->protocol.empty();
  for (const ProcessId p : report.bounds->honest()) only_byzantine_pay &= report.bounds->transfers[p] == 0;
  if (report.bounds->has_accounts() && !report.tally.has(Reached::commit) &&
      !(report.tally.has(Reached::forgery) && (report.tally.has(Reached::delivery) || only_byzantine_pay))) {
    report.warnings.emplace_back(
        "vacuous: no transfer ever committed; raise init or transfers, or lower amounts");
  } else if (!report.bounds->has_accounts() && !report.tally.has(Reached::delivery)) {
    report.warnings.emplace_back("vacuous: nothing was ever delivered; raise transfers");
  }
  for (std::size_t i = 0; i < report.goals.size(); ++i) {
    if (!report.tally.has(Tally::first_goal + i))
      report.warnings.push_back("never reached: " + report.goals[i]);
  }
}

Report strictly(Report report) {
  if (report.warnings.empty() || (report.verdict != Verdict::holds && report.verdict != Verdict::passed))
    return report;
  report.verdict = Verdict::unknown;
  report.reason =
      "nothing was violated, but the check is strict and there is a warning: " + report.warnings[0];
  return report;
}

}  // namespace mtcheck::detail
