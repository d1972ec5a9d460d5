// A search of one shard against one adversary.
#pragma once

#include <mtcheck/checker/explore/endings.hpp>

namespace mtcheck::detail {

// Counts of states outgrow 64 bits.
using Count = unsigned __int128;
Count add_counts(Count a, Count b);
Count multiply_counts(Count a, Count b);

struct FailingRun {
  BOOST_HANA_DEFINE_STRUCT(FailingRun, (std::string, property), (std::vector<Step>, steps));
};

// Filled as the search goes, so that it also tells what a search that was cut short did.
struct EngineResult {
  std::optional<FailingRun> violation;
  Count states = 0;  // only if counted
  std::uint64_t nodes = 0;
};

struct EngineTask {
  EndingOptions options;
  Endings& endings;
  EngineResult& result;
  std::size_t threads = 1;
};

// Keeps what it has worked out for the next shard.
class Engine {
 public:
  virtual ~Engine() = default;
  virtual void search(const EngineTask& task) = 0;
};

std::unique_ptr<Engine> make_plain_engine(Model& model);
std::unique_ptr<Engine> make_decoupled_engine(Model& model);

// Ends a run with the crashes that are not yet in it, and with its settling.
void append_ending(const BadState& bad, std::vector<Step>& steps);
void note_messages(Model& model, Ids outputs);

}  // namespace mtcheck::detail
