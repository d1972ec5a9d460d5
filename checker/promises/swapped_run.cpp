// The test of `symmetric`: a run in which two processes have changed places must be a run with the same
// views.
#include <mtcheck/checker/promises/promise_tests.hpp>

#include <mtcheck/checker/trace/story.hpp>

namespace mtcheck::detail {
namespace {

// The one message of a step for this receiver, or `none`. Steps have the same numbers in both runs.
std::uint32_t only_message(const Run& run, std::uint32_t step, ProcessId to) {
  const auto sent = std::ranges::equal_range(run.messages(), step, {}, &Run::Message::sent_by);
  if (std::ranges::count(sent, to, &Run::Message::to) != 1) return Run::none;
  return static_cast<std::uint32_t>(std::ranges::find(sent, to, &Run::Message::to) - run.messages().begin());
}

class SwappedRun {
 public:
  SwappedRun(const Run& run, ProcessId a, ProcessId b, System& twin) : run_(run), a_(a), b_(b), twin_(twin) {}

  bool matches(const Transcript& transcript) {
    for (std::size_t i = 0; i < run_.length(); ++i) {
      const StepOutput* out = twin_.broken() ? nullptr : take(i);
      if (out == nullptr || out->threw != (i == transcript.size())) return false;
      if (!out->threw && !looks_alike(run_.step(i).process, *out, transcript[i])) return false;
    }
    return run_.broken().has_value() == twin_.broken().has_value();
  }

 private:
  [[nodiscard]] ProcessId swapped(ProcessId p) const { return p == a_ ? b_ : p == b_ ? a_ : p; }

  // A message is known by the step that sent it where possible, since it may name a process by a plain
  // integer.
  const StepOutput* take(std::size_t index) {
    Step step = run_.step(index);
    if (step.input.kind == Input::Kind::receive) {
      const std::uint32_t message =
          only_message(twin_, run_.messages()[run_.message_of_step(index)].sent_by, swapped(step.process));
      if (message != Run::none)
        return twin_.can_receive(message) ? &twin_.receive(message, step.cut) : nullptr;
    }
    step = renamed(std::move(step));
    return twin_.obstacle(step) == nullptr ? &twin_.take(step) : nullptr;
  }

  [[nodiscard]] Step renamed(Step step) const {
    Bytes& body = step.input.body;
    if (step.input.kind == Input::Kind::own) {
      const auto id = from_bytes<TransferId>(body);
      body = to_bytes(TransferId{swapped(id.sender), id.sn});
    } else if (step.input.kind == Input::Kind::invoke) {
      auto request = from_bytes<Request>(body);
      if (request.kind != Request::Kind::broadcast) request.account = swapped(request.account);
      body = to_bytes(request);
    } else {
      const auto rename = [this](ProcessId p) { return swapped(p); };
      return step_from_json(twin_.system(), rename_processes(step_to_json(run_.system(), step), rename));
    }
    return {swapped(step.process), {step.input.kind, swapped(step.input.from), std::move(body)}, step.cut};
  }

  [[nodiscard]] bool looks_alike(ProcessId p, const StepOutput& out, const Observation& seen) const {
    const std::span<const Amount> view = twin_.process(swapped(p)).view();
    if (view.size() != seen.view.size()) return false;
    for (ProcessId j; j.index < view.size(); ++j.index) {
      if (view[swapped(j).index] != seen.view[j.index]) return false;
    }
    const auto returned = [](const Effects& effects) {
      const auto found = std::ranges::find_if(effects, is_return);
      return found == effects.end() ? Effect::Kind::send : found->kind;
    };
    return count_sends(out.effects) == count_sends(seen.effects) &&
           returned(out.effects) == returned(seen.effects) &&
           twin_.own_steps(swapped(p)).size() == seen.own_steps;
  }

  const Run& run_;
  ProcessId a_;
  ProcessId b_;
  Run twin_;
};

}  // namespace

std::optional<std::string> try_swapped(const Run& run, const Transcript& transcript, ProcessId a, ProcessId b,
                                       System& twin) {
  // A handler that dies is reported as that, and is too dear to be tried again.
  if (run.broken() && run.broken()->property == name_of(Property::handler_returns)) return {};
  if (SwappedRun(run, a, b, twin).matches(transcript)) return {};
  return "swapping " + to_string(a) + " and " + to_string(b) + " changes what it does";
}

}  // namespace mtcheck::detail
