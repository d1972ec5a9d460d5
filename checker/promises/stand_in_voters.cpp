// The test of `counts_votes`: a process must do the same if each vote comes from its stand-in, and so must
// the process that stands for it.
#include <mtcheck/checker/promises/promise_tests.hpp>

#include <mtcheck/checker/promises/understudy.hpp>

namespace mtcheck::detail {

std::optional<std::string> try_stand_in_voters(const Run& run, const Transcript& transcript, ProcessId p) {
  System& system = run.system();
  const SystemShape& shape = system.shape();
  const std::vector<ProcessId> stand_ins = shape.stand_in_voters();
  Understudy understudy(system, shape.stand_in_for(p));
  std::map<Bytes, ProcessSet> voters;
  for (std::size_t i = 0; i < transcript.size(); ++i) {
    Step step = run.step(i);
    if (step.process != p || step.input.kind == Input::Kind::crash) continue;
    if (step.input.is_message() && system.is_vote(step.input.body)) {
      ProcessSet& earlier = voters[step.input.body];
      const ProcessId voter = step.input.from;
      step.input.from = stand_ins[earlier.contains(voter) ? 0 : earlier.size()];
      earlier.insert(voter);
    }
    if (!understudy.take(std::move(step)) || !understudy.did_as(p, transcript[i]))
      return "it matters to " + to_string(p) + " who cast a vote";
  }
  return {};
}

}  // namespace mtcheck::detail
