// The run in a Report as a picture: its timeline, where it fails, and each S_i.
#include <mtcheck/checker/check/check.hpp>
#include <mtcheck/checker/report/page/oracle_findings.hpp>
#include <mtcheck/checker/report/page/page.hpp>
#include <mtcheck/checker/report/page/story_timeline.hpp>
#include <mtcheck/checker/report/printers.hpp>
#include <mtcheck/properties/history/describe.hpp>

#include <fmt/core.h>

#include <algorithm>
#include <deque>

namespace mtcheck::detail {
namespace {

bool records(const Operation& operation, const Request& request, Effect::Kind ending) {
  if (operation.kind == OperationKind::balance)
    return ending == Effect::Kind::result && request.account == operation.account;
  return request.kind != Request::Kind::read && ending != Effect::Kind::refused &&
         request.account == operation.to && request.amount == operation.amount &&
         (ending == Effect::Kind::abort) == (operation.result == TransferResult::abort);
}

// A transfer is shown where it is invoked, and a read where it returns. The history leaves some calls out.
OperationEvents find_operations(const Story& story) {
  struct Call {
    Request request;
    std::size_t step;
    Effect::Kind ending = Effect::Kind::unknown;
  };
  PerProcess<std::deque<Call>> calls(story.n);
  for (std::size_t at = 0; at < story.steps.size(); ++at) {
    const Step& step = story.steps[at].step;
    std::deque<Call>& own = calls[step.process];
    if (step.input.kind == Input::Kind::invoke) own.push_back({from_bytes<Request>(step.input.body), at});
    for (const Effect& effect : story.steps[at].effects) {
      if (!is_return(effect) || own.empty()) continue;
      own.back().ending = effect.kind;
      if (effect.kind == Effect::Kind::result) own.back().step = at;
    }
  }
  OperationEvents events;
  for (const Operation& operation : story.history->operations) {
    std::deque<Call>& own = calls[operation.process];
    while (!own.empty() && !records(operation, own.front().request, own.front().ending)) own.pop_front();
    events.push_back(own.empty() ? std::nullopt : std::optional(own.front().step));
    if (!own.empty()) own.pop_front();
  }
  return events;
}

// The order that the proof of Theorem 1 takes for S_i.
Serializations applied_orders(const Story& story, const OperationEvents& events) {
  const History& history = *story.history;
  Serializations all{
      .origin = "The transfers in the order that each process applied them, with its reads and aborts.",
      .init = history.init};
  std::vector<const Operation*> observed(story.steps.size());
  for (std::size_t id = 0; id < events.size(); ++id) {
    if (events[id] && !moves_money(history.operations[id])) observed[*events[id]] = &history.operations[id];
  }
  for (const ProcessId p : ProcessSet::first(story.n) - story.byzantine - story.replicas) {
    Serializations::Order& order = all.orders.emplace_back(Serializations::Order{p, to_string(p)});
    const auto add = [&](const Operation& operation, std::size_t at) {
      order.entries.push_back(all.entries.size());
      all.entries.push_back({describe(history, operation), at, operation.account, operation.to,
                             moves_money(operation) ? operation.amount : Amount{0}});
    };
    for (std::size_t at = 0; at < story.steps.size(); ++at) {
      if (story.steps[at].step.process != p) continue;
      for (const Effect& effect : story.steps[at].effects) {
        const ProcessId payer = effect.id.sender;
        if (effect.kind == Effect::Kind::applied)
          add({.process = payer, .account = payer, .to = effect.payee, .amount = effect.amount}, at);
      }
      if (observed[at] != nullptr) add(*observed[at], at);
    }
  }
  return all;
}

void consult_oracle(const Story& story, const Specification& spec, Picture& picture) {
  const History& history = *story.history;
  const OperationEvents events = find_operations(story);
  const Budget budget(oracle_seconds_for_a_picture, std::nullopt);
  picture.serializations = applied_orders(story, events);
  if (picture.failure && picture.failure->property == name_of(Property::compliance)) {
    picture.serializations.origin.insert(0, "No order complies. ");
    picture.failure->event = mark_conflict(explain(history, spec, budget), events, picture);
    return;
  }
  try {
    const Judgement judgement = judge(history, spec, budget);
    if (judgement.verdict == Verdict::holds && !judgement.witness.serializations.empty())
      picture.serializations = serializations_of(history, judgement.witness, events);
  } catch (const InputError& error) {
    picture.serializations.origin += fmt::format(" The oracle refuses the history: {}.", error.what());
  }
}

// An invariant fails at the last step, and an operation that hangs where it was invoked. The other properties
// fail for want of a step, so at the end.
std::size_t failing_event(const Story& story, const Violation& violation) {
  const std::size_t end = story.steps.size();
  if (end > 0 && story.steps.back().breaks) return end - 1;
  if (violation.property != name_of(Property::termination)) return end;
  for (std::size_t at = end; at-- > 0;) {
    const Step& step = story.steps[at].step;
    if (step.process == violation.process && step.input.kind == Input::Kind::invoke) return at;
  }
  return end;
}

void mark_failure(const Story& story, const Violation& violation, Picture& picture) {
  std::optional<std::size_t>& at = picture.failure->event;
  if (!at) at = failing_event(story, violation);
  Event& event = picture.events[*at];
  event.folds = false;
  if (!event.process && violation.process.index < story.n) event.process = violation.process;
}

// A run on the wall clock is drawn as its history is.
Picture picture_of_recording(const Report& report) {
  const WallClockFacts& facts = *report.recorded;
  Picture picture = picture_of(CheckResult{.verdict = facts.judgement.verdict,
                                           .spec = facts.spec,
                                           .history = facts.history,
                                           .judgement = facts.judgement,
                                           .explanation = facts.explanation});
  picture.verdict = to_string(report.verdict);
  if (std::ranges::count(report.properties, name_of(Property::compliance)) == 0)
    picture.serializations.origin = "None was sought.";
  if (const auto& example = report.counterexample) {
    const std::optional<std::size_t> blamed = picture.failure ? picture.failure->event : std::nullopt;
    picture.failure = {example->violation.property, example->violation.reason, blamed};
  }
  return picture;
}

}  // namespace

Picture picture_of(const Report& report, std::span<const Specification> specifications) {
  if (report.recorded && !report.recorded->history.operations.empty()) return picture_of_recording(report);
  Picture picture{.verdict = to_string(report.verdict)};
  const std::optional<Counterexample>& example = report.counterexample;
  if (example) picture.failure = {example->violation.property, example->violation.reason};
  for (std::size_t i = 0; example && i < example->story.gist.stuck.size(); ++i)
    picture.failure->reason += "\n" + example->story.gist.stuck[i];
  if (example ? !report.has_trace() : !report.replayed) return picture;

  const Story& story = example ? example->story : *report.replayed;
  const std::optional<Bounds>& bounds = example ? example->bounds : report.bounds;
  const ReplicaNames names(story.replicas);
  add_timeline(story, picture);
  if (bounds) picture.caption = bounds_text(*bounds);
  if (bounds && bounds->has_accounts() && story.history) {
    const auto named = std::ranges::find(specifications, bounds->spec, &Specification::name);
    Specification spec = named == specifications.end() ? Specification{} : *named;
    if (!bounds->spec_text.empty()) spec = Specification::from_toml(bounds->spec_text, bounds->spec);
    spec.justified_aborts |= bounds->justified_aborts;
    consult_oracle(story, spec, picture);
    if (picture.serializations.entries.empty()) picture.serializations = {};
  }
  if (example) mark_failure(story, example->violation, picture);
  crop(picture);
  return picture;
}

}  // namespace mtcheck::detail
