#include <mtcheck/checker/trace/sketch.hpp>

#include <algorithm>
#include <deque>

namespace mtcheck::detail {
namespace {

constexpr std::size_t most_unplanned_steps = 5'000;

std::uint32_t first_sent_by(const Run& run, std::uint32_t step) {
  const auto& messages = run.messages();
  const auto earlier = [&](const Run::Message& message) { return message.sent_by < step; };
  return static_cast<std::uint32_t>(std::partition_point(messages.begin(), messages.end(), earlier) -
                                    messages.begin());
}

std::uint32_t message_sent_by(const Run& run, std::uint32_t step, const Step& taker, std::uint32_t ordinal) {
  const auto& messages = run.messages();
  for (std::uint32_t m = first_sent_by(run, step); m < messages.size() && messages[m].sent_by == step; ++m) {
    if (messages[m].to == taker.process && ordinal-- == 0)
      return run.can_take(taker.input.kind, m) ? m : Run::none;
  }
  return Run::none;
}

bool take_like(const SketchedStep& sketched, const std::vector<std::uint32_t>& taken_as, Run& run) {
  Step step = sketched.step;
  if (step.cut && !run.may_cut(step.process, *step.cut)) step.cut.reset();
  if (step.input.takes_message()) {
    std::uint32_t message = Run::none;
    if (sketched.sent_by < taken_as.size() && taken_as[sketched.sent_by] != Run::none) {
      message = message_sent_by(run, taken_as[sketched.sent_by], step, sketched.ordinal);
    } else if (sketched.sent_by == Run::none || !step.input.body.empty()) {
      message = run.find_message(step);
    }
    if (message != Run::none) run.receive(message, step.cut, step.input.kind);
    return message != Run::none;
  }
  if (step.input.kind == Input::Kind::own && run.obstacle(step) != nullptr) {
    // A step that begins alike is about a transfer of the same sender.
    for (const Input& own : run.own_steps(step.process)) {
      if (own.body.substr(0, 1) == step.input.body.substr(0, 1)) step.input = own;
    }
  }
  if (run.obstacle(step) != nullptr) return false;
  run.take(step);
  return true;
}

}  // namespace

Sketch sketch_of(const Run& run) {
  Sketch sketch;
  for (std::uint32_t i = 0; i < run.length(); ++i) {
    SketchedStep& sketched = sketch.emplace_back(SketchedStep{run.step(i), i});
    sketched.settles = i >= run.settles_from();
    const std::uint32_t message = run.message_of_step(i);
    if (message == Run::none) continue;
    sketched.sent_by = run.messages()[message].sent_by;
    for (std::uint32_t m = first_sent_by(run, sketched.sent_by); m < message; ++m) {
      if (run.messages()[m].to == sketched.step.process) ++sketched.ordinal;
    }
  }
  return sketch;
}

void follow(const Sketch& sketch, bool eager, Run& run) {
  std::vector<std::uint32_t> taken_as;
  for (const SketchedStep& sketched : sketch) {
    if (run.broken()) return;
    if (!take_like(sketched, taken_as, run)) continue;
    if (sketched.label != Run::none) {
      taken_as.resize(std::max<std::size_t>(taken_as.size(), sketched.label + 1), Run::none);
      taken_as[sketched.label] = static_cast<std::uint32_t>(run.length() - 1);
    }
    const ProcessId p = sketched.step.process;
    while (eager && !run.broken() && !run.own_steps(p).empty() &&
           run.length() < sketch.size() + most_unplanned_steps) {
      run.take({p, run.own_steps(p).front(), {}});
    }
  }
}

void improvise(const Sketch& sketch, Random& random, Run& run) {
  const std::size_t n = run.system().shape().n;
  PerProcess<std::deque<Step>> planned(n);
  for (const SketchedStep& sketched : sketch) {
    const Input::Kind kind = sketched.step.input.kind;
    if (kind != Input::Kind::receive && kind != Input::Kind::own && !sketched.settles)
      planned[sketched.step.process].push_back(sketched.step);
  }
  // One process is often slow, since most faults need something to be overtaken.
  const ProcessId slow = random.member(ProcessSet::first(n));
  std::vector<Step> choices;
  while (!run.broken() && run.length() < most_unplanned_steps) {
    choices.clear();
    for (const ProcessId p : ProcessSet::first(n)) {
      if (!planned[p].empty() && run.obstacle(planned[p].front()) == nullptr)
        choices.push_back(planned[p].front());
      for (const Input& own : run.own_steps(p)) choices.push_back({p, own, {}});
    }
    for (std::uint32_t m = 0; m < run.messages().size(); ++m) {
      const Run::Message& message = run.messages()[m];
      if (run.can_receive(m))
        choices.push_back({message.to, {Input::Kind::receive, message.from, run.body(message)}, {}});
    }
    if (choices.empty()) return;
    Step step = random.one_of(choices);
    for (int retry = 0; retry < 4 && step.process == slow; ++retry) step = random.one_of(choices);
    if (!planned[step.process].empty() && step == planned[step.process].front())
      planned[step.process].pop_front();
    run.take(step);
  }
}

Sketch in_reading_order(const Sketch& sketch, std::size_t n) {
  PerProcess<std::deque<const SketchedStep*>> left(n);
  // Timers fire at rest only in the order in which they did.
  const auto settling = std::ranges::find(sketch, true, &SketchedStep::settles);
  for (const SketchedStep& sketched : std::span(sketch.begin(), settling))
    left[sketched.step.process].push_back(&sketched);
  std::vector<bool> told(sketch.size());
  const auto can_act = [&](ProcessId p) {
    return !left[p].empty() && (left[p].front()->sent_by == Run::none || told[left[p].front()->sent_by]);
  };
  // Whoever has an operation or a fault still to come carries the plot; the others only catch up.
  const auto urgency = [&](ProcessId p) {
    const auto plot = std::find_if(left[p].begin(), left[p].end(), [](const SketchedStep* s) {
      return s->step.input.kind != Input::Kind::receive && s->step.input.kind != Input::Kind::own;
    });
    return std::pair(plot == left[p].end() ? Run::none : (*plot)->label, left[p].back()->label);
  };
  Sketch ordered;
  while (std::ssize(ordered) < settling - sketch.begin()) {
    std::optional<ProcessId> next;
    for (const ProcessId p : ProcessSet::first(n)) {
      if (can_act(p) && (!next || urgency(p) < urgency(*next))) next = p;
    }
    for (; can_act(*next); left[*next].pop_front()) {
      ordered.push_back(*left[*next].front());
      told[ordered.back().label] = true;
    }
  }
  ordered.insert(ordered.end(), settling, sketch.end());
  return ordered;
}

}  // namespace mtcheck::detail
