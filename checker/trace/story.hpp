// A run, told step by step. The reports print this and nothing else of it.
#pragma once

#include <mtcheck/checker/system/run.hpp>
#include <mtcheck/src/resources/budget.hpp>

namespace mtcheck::detail {

struct StoryStep {
  Step step;
  Json content;                        // as a trace file holds it
  std::optional<std::size_t> sent_by;  // for a receipt, the step that sent the message
  std::string action;                  // "invokes transfer(p2, 1)"
  std::string message;                 // the one that arrives or is lost
  std::vector<std::string> results;    // "r-delivers p1#1", "returns commit"
  Effects effects;
  bool crashes = false;
  bool breaks = false;  // an invariant
  bool moves_view = false;
  std::vector<std::string> changes;  // "account.p1: 1 -> 0"
  std::vector<Amount> view;          // of its process, afterwards; empty if not known
  std::vector<TransferId> waiting;   // delivered there and not applied, afterwards
};

// A step that matters.
struct Beat {
  std::size_t step = 0;
  std::string action;                 // "on Echo from p1, p2 and p3"
  std::vector<std::size_t> receipts;  // the steps that it stands for, with its own
};

struct Gist {
  std::vector<Beat> beats;
  std::string rest;                // "20 other receipts lead to no action", or nothing
  std::vector<std::string> stuck;  // what the process that never gets there has, and lacks
  bool skips_broadcast = false;    // it did all it should, so its inner steps are among the rest
};

struct Story {
  std::size_t n = 0;
  ProcessSet replicas;  // for ReplicaNames
  ProcessSet byzantine;
  ProcessSet crashed;
  std::vector<std::vector<Amount>> initial_views;
  std::vector<StoryStep> steps;
  std::vector<Run::Message> never_received;
  std::optional<History> history;
  std::vector<Violation> violations;  // at the end
  Gist gist;

  // The step that could not be taken, and why.
  std::optional<std::size_t> diverged_at;
  std::string divergence;
  std::string undecided;
};

// Takes the steps exactly as given, then goes on to quiescence if nothing has failed yet.
Story tell(System& system, const std::vector<Step>& steps, const Budget& budget);
// The same, for steps that are said to violate the property.
Story tell(System& system, const std::vector<Step>& steps, const std::string& property, const Budget& budget);

// A step by its content. step_from_json() throws InputError.
Json step_to_json(const System& system, const Step& step);
Step step_from_json(const System& system, const Json& json);

bool has_effect(const StoryStep& told, Effect::Kind kind);
std::size_t count_operations(const std::vector<Step>& steps);

}  // namespace mtcheck::detail
