// What Bracha's and Imbs and Raynal's broadcasts share.
#pragma once

#include <mtcheck/src/protocol.hpp>

#include <map>

namespace mtcheck::detail {

struct Init {
  BOOST_HANA_DEFINE_STRUCT(Init, (Value, value));
};

// Votes are counted for each value, over distinct voters.
struct Votes {
  using Voters = std::map<Value, ProcessSet>;
  BOOST_HANA_DEFINE_STRUCT(Votes, (Voters, voters));

  // Returns the votes that the value now has.
  std::size_t add(const Value& v, ProcessId voter) {
    ProcessSet& set = voters[v];
    set.insert(voter);
    return set.size();
  }
};

}  // namespace mtcheck::detail
