#pragma once

#include <mtcheck/checker/explore/explore.hpp>
#include <mtcheck/checker/fuzz/fuzz.hpp>
#include <mtcheck/checker/kinds/make_subject.hpp>
#include <mtcheck/checker/report/printers.hpp>

#include <gmock/gmock.h>

#include <sstream>

namespace mtcheck::detail::testing {

// From "ledger=no-wait transfers=2,1,0".
inline Scenario scenario_of(const std::string& keys) {
  Scenario scenario;
  std::istringstream words(keys);
  for (std::string word; words >> word;)
    scenario.set(word.substr(0, word.find('=')), word.substr(word.find('=') + 1));
  return scenario;
}

inline Subject subject_of(const std::string& keys) {
  static const Catalog catalog;
  return make_subject(scenario_of(keys), catalog);
}

// With no second opinion, which would hide what the search misses.
inline Report explored(const std::string& keys, ExploreSettings settings = {}) {
  settings.live_runs = 0;
  return explore(subject_of(keys), settings, Budget(), *make_thread_crew(1));
}

}  // namespace mtcheck::detail::testing
