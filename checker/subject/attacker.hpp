// Plans what the Byzantine processes of one random run do.
#pragma once

#include <mtcheck/checker/system/system.hpp>

namespace mtcheck::detail {

class Attacker {
 public:
  virtual ~Attacker() = default;
  // These append to `steps`; the scheduler decides when each is taken.
  virtual void open(std::vector<Step>& /*steps*/) {}
  virtual void answer(TransferId /*instance*/, const Value& /*honest*/, std::vector<Step>& /*steps*/) {}
  // For each send of a correct process, if the system sifts forgeries.
  virtual void overhear(ProcessId /*sender*/, const Effect& /*send*/, std::vector<Step>& /*steps*/) {}
  [[nodiscard]] virtual bool equivocated() const { return false; }
};

}  // namespace mtcheck::detail
