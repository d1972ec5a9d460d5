#include <mtcheck/checker/system/system.hpp>

#include <mtcheck/checker/guard/handler_guard.hpp>
#include <mtcheck/src/resources/budget.hpp>

namespace mtcheck::detail {
namespace {

template <class Call>
void guarded(const Process& process, ProcessId p, StepOutput& out, Call call) {
  const auto failed = [&](Property property, const std::string& how) {
    out.threw = true;
    if (out.standing == StepOutput::Standing::unrecorded) out.standing = StepOutput::Standing::within_bounds;
    out.effects.clear();
    out.violation = {name_of(property), "A handler of " + to_string(p) + " " + how, p};
  };
  const auto threw = [&](const std::string& what) { failed(Property::no_exception, "threw: " + what); };
  out.threw = out.died = false;
  // The checker's own exceptions pass through protocol code and say nothing about it.
  try {
    if (!process.runs_handlers_here()) return call();
    if (const std::string* how = call_handler(call)) {
      // The handler may have been adding to them, so they are left as they lie.
      discard(std::make_shared<Effects>(std::move(out.effects)));
      out.died = true;
      failed(Property::handler_returns, *how + (how->ends_with('.') ? "" : "."));
    }
  } catch (const InputError&) {
    throw;
  } catch (const OutOfBudget&) {
    throw;
  } catch (const NotDeterministic&) {
    throw;
  } catch (const std::bad_alloc&) {
    throw;
  } catch (const std::exception& error) {
    threw(error.what());
  } catch (...) {
    threw("something that is not a std::exception");
  }
}

}  // namespace

void inspect(Process& process, ProcessId p, StepOutput& out) {
  guarded(process, p, out, [&] { out.violation = process.inspect(out.tally); });
}

void feed(Process& process, ProcessId p, const Input& message, StepOutput& out) {
  out.effects.clear();
  guarded(process, p, out, [&] { process.feed(message, out); });
}

bool drop_idle_steps(Process& process, ProcessId p, std::vector<Input>& inputs, StepOutput& out) {
  guarded(process, p, out, [&] { process.drop_idle_steps(inputs, out.tally); });
  return !out.threw;
}

void take_step(Process& process, const Step& step, Clock clock, StepOutput& out) {
  out.standing = StepOutput::Standing::within_bounds;
  out.effects.clear();
  out.crashed = out.restarted = false;
  guarded(process, step.process, out, [&] {
    process.handle(step.input, clock, step.cut, out);
    out.violation = process.inspect(out.tally);
  });
  if (out.crashed && !crashed_unnoticed(out)) out.tally.note(Reached::crash_mid_broadcast);
  if (out.restarted) out.tally.note(Reached::restart);
  if (step.input.kind == Input::Kind::timeout) out.tally.note(Reached::timeout);
  if (step.input.kind == Input::Kind::duplicate) out.tally.note(Reached::duplicate);
}

std::uint32_t EnvironmentFaults::* bound_of(Input::Kind kind) {
  switch (kind) {
    case Input::Kind::timeout:
      return &EnvironmentFaults::timeouts;
    case Input::Kind::restart:
      return &EnvironmentFaults::restarts;
    case Input::Kind::drop:
      return &EnvironmentFaults::drops;
    case Input::Kind::duplicate:
      return &EnvironmentFaults::duplicates;
    default:
      return nullptr;
  }
}

bool crashed_unnoticed(const StepOutput& out) {
  return out.crashed && std::all_of(out.effects.begin(), out.effects.end(), [](const Effect& effect) {
           return effect.kind == Effect::Kind::broadcast;
         });
}

bool cut_effects(Effects& effects, Cut cut, bool all_or_none) {
  for (std::size_t i = 0; i < effects.size(); ++i) {
    if (cut.restarts && effects[i].kind == Effect::Kind::write && cut.after-- == 0) {
      effects.resize(i);
      return true;
    }
    ProcessSet reached;
    for (const ProcessId receiver : effects[i].receivers) {
      if (cut.after == 0) {
        effects[i].receivers = reached;
        effects.resize(reached.empty() || all_or_none ? i : i + 1);
        return true;
      }
      reached.insert(receiver);
      --cut.after;
    }
  }
  return false;
}

std::uint32_t count_sends(const Effects& effects) {
  std::size_t sends = 0;
  for (const Effect& effect : effects) sends += effect.receivers.size();
  return static_cast<std::uint32_t>(sends);
}

bool is_return(const Effect& effect) { return effect.kind >= Effect::Kind::commit; }

}  // namespace mtcheck::detail
